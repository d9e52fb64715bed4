/**
 * Turns code that runs often, within one frame, into a JavaScript function, which does exactly what
 * `interpret` would, several times faster. It is an optimisation, and nothing that a guest can see.
 * Only numbers from decoded instructions go into the function's text.
 */
import { PAGE_SIZE } from "../../base/page.js";
import type { Cpu } from "../cpu/cpu.js";
import {
  type Compiled,
  type DecodedFrame,
  type Entrance,
  type Instruction,
  WORDS_PER_PAGE,
} from "../cpu/decoded.js";
import { BLOCKED, type Ending, JUMPED, SPENT } from "../cpu/interpreter.js";
import { ATOMICS, CONDITIONS, indirectTarget, LOADS, RESULTS, STORES } from "../cpu/semantics.js";
import { FRAME_SHIFT, MAX_TLB_ENTRIES, MAY_LOAD, MAY_STORE, SLOT_SHIFT } from "./shortcuts.js";

/** A jump's target is compiled along with hot code if it has had this many. */
const WARM = 16;
/** Beyond this, V8 stops inlining the semantics. */
const MAX_INSTRUCTIONS = 160;
const MAX_FUNCTIONS = 512;

export class Compiler {
  /** Compiling, and waiting for V8 to optimise, costs about as much as interpreting this many arrivals. */
  hot = 10_000;
  /** By text, so that code which is evicted and read back finds its function already optimised. */
  private readonly functions = new Map<string, Compiled>();

  constructor(private readonly core: Cpu) {}

  /** Counts a jump's arrival at that word, and gives the compiled code for it once there is some. */
  entranceAt(code: DecodedFrame, index: number): Entrance | undefined {
    const known = code.entrances?.[index];
    if (known || this.core.ending !== JUMPED) return known;
    code.arrivals ??= new Uint16Array(WORDS_PER_PAGE);
    code.arrivals[index] = (code.arrivals[index] ?? 0) + 1;
    if (code.arrivals[index] !== this.hot) return undefined;

    const blocks = findBlocks(code, index);
    const run = this.functionFor(
      new Writer(code, blocks, this.core.cache?.shape.line, this.core.counter?.hears === "totals").text(),
    );
    code.entrances ??= new Array(WORDS_PER_PAGE).fill(undefined);
    for (const [block, { first }] of blocks.entries()) code.entrances[first] ??= { run, block };
    return code.entrances[index];
  }

  private functionFor(text: string): Compiled {
    const { core, functions } = this;
    const scope = {
      core,
      x: core.registers,
      memory: core.memory,
      shortcuts: core.shortcuts.byPage,
      lastUsed: core.tlb.lastUsed,
      timesUsed: core.shortcuts.timesUsed,
      cache: core.cache,
    };
    const names = { ...scope, RESULTS, CONDITIONS, LOADS, STORES, ATOMICS, indirectTarget };
    const compiled: Compiled =
      functions.get(text) ??
      new Function("names", `const { ${Object.keys(names)} } = names;\n${text}`)(names);
    if (functions.size === MAX_FUNCTIONS) functions.clear();
    functions.set(text, compiled);
    return compiled;
  }
}

/** Instructions that are entered only at the first, and jump only at the last. `end` is one past that. */
interface Block {
  readonly first: number;
  readonly end: number;
}

const JUMPS = ["branch", "jump", "indirect"];

/** The often-run code that can be reached from `entry` without leaving the page, in order of address. */
function findBlocks(code: DecodedFrame, entry: number): Block[] {
  const reached = new Set<number>();
  // A Set visits what is added while it is being walked.
  const starts = new Set([entry]);
  for (const start of starts) {
    for (
      let index = start;
      code.hasRun(index) && !reached.has(index) && reached.size < MAX_INSTRUCTIONS;
      index++
    ) {
      const { format, imm } = code.at(index);
      if (format === "system" || format === "counter") break;
      reached.add(index);
      if ((code.arrivals?.[index] ?? 0) >= WARM) starts.add(index);
      if (format === "branch") starts.add(index + 1);
      const target = format === "branch" || format === "jump" ? index + imm / 4 : -1;
      if ((code.arrivals?.[target] ?? 0) >= WARM || reached.has(target)) starts.add(target);
      if (JUMPS.includes(format)) break;
    }
  }
  return [...starts]
    .filter((first) => reached.has(first))
    .sort((a, b) => a - b)
    .map((first) => {
      let end = first + 1;
      while (reached.has(end) && !starts.has(end)) end++;
      return { first, end };
    });
}

/**
 * JavaScript has no goto. A jump forward breaks out of the label that ends where its target begins,
 * and a jump back goes round through the switch:
 *
 *     run: for (;;) { b1: { b0: { switch (block) { case 0: break b0; case 1: break b1; } } …block 0… } …block 1… }
 */
class Writer {
  private readonly meanings = new Set<string>();
  /** Registers are local variables while it runs. These are loaded at the start, and these stored at the end. */
  private readonly used = new Set<number>();
  private readonly changed = new Set<number>();
  /** The block being written, and how many of its instructions and accesses come before this point. */
  private block = 0;
  private ran = 0;
  private accesses = 0;
  /** The line of code that the cache saw last, if nothing else has come since. */
  private lastLine: number | undefined;

  constructor(
    private readonly code: DecodedFrame,
    private readonly blocks: readonly Block[],
    /** In bytes, if there is a cache. */
    private readonly line: number | undefined,
    private readonly countsUses: boolean,
  ) {}

  /** `now` and `taken` carry a quarter, which makes V8 keep them in floating-point registers and leaves the others to the guest. */
  text(): string {
    const numbers = [...this.blocks.keys()];
    const bodies = this.blocks.map((block, number) => `}\n${this.blockText(block, number)}`);
    return `${[...this.meanings].join("\n")}
      return function compiled(start, page, most, time) {
        const base = page | 0, codeBase = core.codeBase | 0;
        const began = time - 0.25, end = began + most;
        let block = start | 0, now = began, taken = 0.25, virtual = 0, shortcut = 0;
        let ran = 0, accesses = 0, offset = 0, ending = ${SPENT};
        ${Array.from(this.used, (number) => `let x${number} = x[${number}];`).join(" ")}
        run: for (;;) {
          ${numbers
            .map((number) => `b${number}: {`)
            .reverse()
            .join(" ")}
          switch (block) { ${numbers.map((number) => `case ${number}: break b${number};`).join(" ")} default: break run; }
          ${bodies.join("\n")}
        }
        ${Array.from(this.changed, (number) => `x[${number}] = x${number};`).join(" ")}
        core.pc = (base + offset) >>> 0;
        core.ending = ending;
        core.shortcutsTaken = (taken + accesses) | 0;
        return (now - began - (taken | 0) + ran) | 0;
      }`;
  }

  private blockText({ first, end }: Block, number: number): string {
    this.block = number;
    this.ran = 0;
    this.accesses = 0;
    this.lastLine = undefined;
    const lines: string[] = [];
    for (let index = first; index < end; index++) {
      const instruction = this.code.at(index);
      if (JUMPS.includes(instruction.format)) this.ran++;
      if (instruction.size === 0) lines.push(this.fetchText(4 * index));
      lines.push(this.instructionText(instruction, 4 * index));
      if (!JUMPS.includes(instruction.format)) this.ran++;
    }
    const onwards = this.goTo(4 * end);
    const cost = this.ran + this.accesses;
    this.ran = this.accesses = 0;
    const check = `if (now + ${cost} > end) { ${this.leave(4 * first, SPENT)} }`;
    return [check, ...lines, onwards].join("\n");
  }

  private fetchText(offset: number): string {
    if (!this.line || this.lastLine === Math.floor(offset / this.line)) return "";
    this.lastLine = Math.floor(offset / this.line);
    return `cache.touch(codeBase | ${offset});`;
  }

  private instructionText(instruction: Instruction, offset: number): string {
    const { op, format, rd, rs1, rs2, imm } = instruction;
    const link = (): string => this.assign(rd, addressAt(offset + 4));
    switch (format) {
      case "load":
      case "store":
      case "reserve":
      case "atomic":
        return this.accessText(instruction, offset);
      case "branch":
        return `if (${this.meaning("CONDITIONS", op)}(${this.read(rs1)}, ${this.read(rs2)})) { ${this.goTo(offset + imm)} }`;
      case "jump":
        return `${link()} ${this.goTo(offset + imm)}`;
      case "indirect":
        return `virtual = (indirectTarget(${this.read(rs1)}, ${imm}) - base) | 0; ${link()} ${this.leave("virtual", JUMPED)}`;
      case "fence":
        return "";
      default: {
        const a = format === "upper" ? addressAt(offset) : this.read(rs1);
        return this.assign(
          rd,
          `${this.meaning("RESULTS", op)}(${a}, ${format === "register" ? this.read(rs2) : imm})`,
        );
      }
    }
  }

  private accessText({ op, rd, rs1, rs2, imm, size, writes, isAtomic }: Instruction, offset: number): string {
    const unit = this.line ?? PAGE_SIZE;
    const needsSlowPath = `(virtual & ${size - 1}) !== 0${isAtomic ? "" : ` && (virtual & ${unit - 1}) > ${unit - size}`}`;
    const physical = `((shortcut >>> ${FRAME_SHIFT}) << 12) | (virtual & 0xfff)`;
    const slot = `(shortcut >> ${SLOT_SHIFT}) & ${MAX_TLB_ENTRIES - 1}`;
    const text = `virtual = (${this.read(rs1)} + ${imm}) | 0;
      shortcut = shortcuts[virtual >>> 12];
      if ((shortcut & ${writes ? MAY_STORE : MAY_LOAD}) === 0 || ${needsSlowPath}) { ${this.leave(offset, BLOCKED)} }
      lastUsed[${slot}] = now + ${this.ran + this.accesses + 2};
      ${this.countsUses ? `timesUsed[${slot}]++;` : ""}
      ${this.line ? `${this.fetchText(offset)} cache.touch(${physical});` : ""}`;
    this.lastLine = undefined;
    this.accesses++;
    if (isAtomic)
      return text + this.assign(rd, `${this.meaning("ATOMICS", op)}(core, ${physical}, ${this.read(rs2)})`);
    if (writes) return `${text} ${this.meaning("STORES", op)}(memory, ${physical}, ${this.read(rs2)});`;
    return text + this.assign(rd, `${this.meaning("LOADS", op)}(memory, ${physical})`);
  }

  private read(register: number): string {
    if (register === 0) return "0";
    this.used.add(register);
    return `x${register}`;
  }

  private assign(register: number, value: string): string {
    this.changed.add(register);
    return `${this.read(register)} = (${value}) | 0;`;
  }

  private meaning(table: string, op: number): string {
    this.meanings.add(`const op${op} = ${table}[${op}];`);
    return `op${op}`;
  }

  private goTo(offset: number): string {
    const target = this.blocks.findIndex(({ first }) => 4 * first === offset);
    if (target < 0) return this.leave(offset, JUMPED);
    const tally = `now += ${this.ran + this.accesses}; ${this.accesses > 0 ? `taken += ${this.accesses};` : ""}`;
    return `${tally} ${target > this.block ? `break b${target};` : `block = ${target}; continue run;`}`;
  }

  /** There is no arithmetic here: V8 throws optimised code away when it meets some that has never run. */
  private leave(offset: number | string, ending: Ending): string {
    return `ran = ${this.ran}; accesses = ${this.accesses}; offset = ${offset}; ending = ${ending}; break run;`;
  }
}

function addressAt(offset: number): string {
  return `(base + ${offset}) | 0`;
}
