/**
 * Reads `.debug_frame` and `.eh_frame`. For each function they have a program for a small machine, whose state
 * says, at each instruction, where the caller's stack pointer and registers are.
 */
import type { FrameSection } from "./executable.js";
import { Cursor } from "./line-table.js";

/** The caller's stack pointer is a register plus an offset. Each saved register is at an offset from that. */
export interface FrameRule {
  register: number;
  offset: number;
  /** Null says that the caller has no such value, as when there is no caller. */
  saved: Map<number, number | null>;
}

/** What many functions' programs have in common. */
interface Common {
  readonly codeUnit: number;
  readonly dataUnit: number;
  readonly hasExtraData: boolean;
  readonly program: Uint8Array;
}

interface Description {
  readonly start: number;
  readonly end: number;
  readonly common: Common;
  readonly program: Uint8Array;
}

// biome-ignore format: a table
const OP = {
  nop: 0, advance1: 2, advance2: 3, advance4: 4, offsetExtended: 5, restoreExtended: 6, undefined: 7, sameValue: 8,
  remember: 10, recall: 11, frame: 12, frameRegister: 13, frameOffset: 14, argumentsSize: 0x2e,
  // These three have an operand in their low six bits.
  advance: 0x40, offset: 0x80, restore: 0xc0,
};

export class CallFrames {
  /** In order of address. They are read when they are first needed. */
  private descriptions: Description[] | undefined;
  private readonly rules = new Map<number, FrameRule | undefined>();

  constructor(private readonly sections: readonly FrameSection[]) {}

  /** Undefined if no section describes the instruction, or one is damaged. */
  ruleAt(pc: number): FrameRule | undefined {
    if (!this.rules.has(pc))
      this.rules.set(
        pc,
        orUndefined(() => this.findRule(pc)),
      );
    return this.rules.get(pc);
  }

  private findRule(pc: number): FrameRule | undefined {
    this.descriptions ??= this.sections.flatMap(descriptionsIn).sort((a, b) => a.start - b.start);
    const description = this.descriptions.findLast(({ start }) => start <= pc);
    if (!description || pc >= description.end) return undefined;
    const { common, program, start } = description;
    const initial = run(common, common.program, Infinity, { register: 0, offset: 0, saved: new Map() });
    return run(common, program, pc - start, initial);
  }
}

function orUndefined<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function descriptionsIn({ bytes, address, isForExceptions }: FrameSection): Description[] {
  const descriptions: Description[] = [];
  const commons = new Map<number, Common>();
  const section = new Cursor(bytes);
  // What was read before any damage is kept.
  orUndefined(() => {
    while (section.at < bytes.length) {
      const offset = section.at;
      const entry = new Cursor(section.take(section.fixed(4)));
      const id = entry.fixed(4);
      if (id === (isForExceptions ? 0 : 0xffffffff)) {
        commons.set(offset, readCommon(entry));
        continue;
      }
      // In `.eh_frame`, both the common part and the function are found by their distance from here.
      const common = commons.get(isForExceptions ? offset + 4 - id : id);
      const start = (entry.fixed(4) + (isForExceptions ? address + offset + 8 : 0)) >>> 0;
      const end = start + entry.fixed(4);
      if (common?.hasExtraData) entry.take(entry.varying());
      // The linker leaves a function that it has dropped at address 0.
      if (common && start !== 0)
        descriptions.push({ start, end, common, program: entry.bytes.subarray(entry.at) });
    }
  });
  return descriptions;
}

function readCommon(entry: Cursor): Common {
  const version = entry.fixed(1);
  const hasExtraData = entry.string().startsWith("z");
  // The sizes of an address and of a segment.
  if (version >= 4) entry.take(2);
  const codeUnit = entry.varying();
  const dataUnit = entry.varying(true);
  // The register with the return address, which is always ra.
  entry.varying();
  if (hasExtraData) entry.take(entry.varying());
  return { codeUnit, dataUnit, hasExtraData, program: entry.bytes.subarray(entry.at) };
}

const copyOf = (rule: FrameRule): FrameRule => ({ ...rule, saved: new Map(rule.saved) });

/** Runs the program as far as the instruction that is `distance` bytes into its function. */
function run(
  { codeUnit, dataUnit }: Common,
  program: Uint8Array,
  distance: number,
  initial: FrameRule,
): FrameRule {
  const cursor = new Cursor(program);
  const remembered: FrameRule[] = [];
  let rule = copyOf(initial);
  let reached = 0;
  while (cursor.at < program.length && reached <= distance) {
    const byte = cursor.fixed(1);
    const op = byte < OP.advance ? byte : byte & 0xc0;
    const operand = (): number => (byte < OP.advance ? cursor.varying() : byte & 0x3f);
    if (op === OP.advance) reached += operand() * codeUnit;
    else if (op >= OP.advance1 && op <= OP.advance4)
      reached += cursor.fixed(2 ** (op - OP.advance1)) * codeUnit;
    else if (op === OP.offset || op === OP.offsetExtended)
      rule.saved.set(operand(), cursor.varying() * dataUnit);
    else if (op === OP.restore || op === OP.restoreExtended || op === OP.sameValue)
      rule.saved.delete(operand());
    else if (op === OP.undefined) rule.saved.set(operand(), null);
    else if (op === OP.remember) remembered.push(copyOf(rule));
    else if (op === OP.recall) rule = remembered.pop() ?? rule;
    else if (op === OP.frame) Object.assign(rule, { register: operand(), offset: cursor.varying() });
    else if (op === OP.frameRegister) rule.register = operand();
    else if (op === OP.frameOffset) rule.offset = operand();
    else if (op === OP.argumentsSize) operand();
    else if (op !== OP.nop) throw new RangeError("an instruction that compilers do not use for RISC-V");
  }
  return rule;
}
