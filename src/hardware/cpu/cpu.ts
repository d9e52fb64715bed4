import { OFFSET_MASK, PAGE_SIZE, pageOf } from "../../base/page.js";
import { Op } from "../../isa/instructions.js";
import type { Cache } from "../cache.js";
import type { Clock } from "../clock.js";
import { DecodedFrame, DISCARD } from "../fast/decoded-frames.js";
import { type Core, type Ending, interpret, JUMPED } from "../fast/interpreter.js";
import { Shortcuts } from "../fast/shortcuts.js";
import { FAULT_FETCH, FAULT_USER, FAULT_WRITE } from "../mmu/entry.js";
import type { Mmu } from "../mmu/mmu.js";
import type { Tlb } from "../mmu/tlb.js";
import type { Probes } from "../probes.js";
import type { Ram } from "../ram.js";
import type { Activities, Activity } from "../timing.js";
import { COUNTERS, NO_RESERVATION } from "./semantics.js";

/** Why an instruction traps to the kernel. Only a system call has retired by then. */
export type Exception =
  "page-fault" | "tlb-miss" | "system-call" | "illegal" | "breakpoint" | "misaligned" | "misaligned-atomic";

export type AccessKind = "fetch" | "load" | "store";

/** Told of each access, for a replacement policy that needs more than the A bit. */
export interface AccessCounter {
  /**
   * What the counter must be told about many accesses in a row: each one, each frame's total, or only
   * the order of each frame's last.
   */
  readonly hears: "each" | "totals" | "order";
  noteAccess(frame: number, times?: number): void;
}

export const ACCESS_BITS = {
  fetch: FAULT_USER | FAULT_FETCH,
  load: FAULT_USER,
  store: FAULT_USER | FAULT_WRITE,
} as const;

const MAX_DECODED_FRAMES = 2048;

/** The part of an access that lies in one page. */
interface Part {
  virtual: number;
  physical: number;
  size: number;
  /** The flags of the entry that translated this part. */
  flags: number;
}

/**
 * Takes an instruction through the MMU a step at a time: translate and fetch it, translate each
 * page that it touches, access them, execute. Nothing changes before the last step, so a fault is precise.
 */
export class Cpu implements Core {
  readonly registers = new Int32Array(DISCARD + 1);
  readonly memory: DataView;
  pc = 0;
  /** How many instructions it has finished. */
  retired = 0;
  /** Fetches, loads and stores that reached memory, counted once for each page touched. */
  accesses = 0;
  /** The address that `lr.w` has reserved. */
  reservation = NO_RESERVATION;
  /** Why the last instruction has to trap, until the machine takes that trap. */
  exception: Exception | undefined;
  counter: AccessCounter | undefined;

  // These serve only `hardware/fast`, and `Core` describes them.
  readonly tlb: Tlb;
  readonly shortcuts: Shortcuts;
  readonly cache: Cache | undefined;
  codeBase = 0;
  shortcutsTaken = 0;
  lastShortcut = 0;
  ending: Ending = JUMPED;

  // The present instruction.
  stage: "between" | "translate" | "access" | "execute" = "between";
  /** The kind of the access that is being translated or made. */
  kind: AccessKind = "fetch";
  /** The instruction's 32 bits. */
  word = 0;
  /** The address of `word`, or undefined until it has been fetched. */
  fetchedFrom: number | undefined;
  /** The parts of the access. The second has size 0 unless the access straddles two pages. */
  readonly parts: readonly [Part, Part] = [
    { virtual: 0, physical: 0, size: 0, flags: 0 },
    { virtual: 0, physical: 0, size: 0, flags: 0 },
  ];
  /** Which of `parts` is being translated or accessed. */
  private part: 0 | 1 = 0;
  /** The frame that the instruction was fetched from. */
  private codeFrame = 0;

  constructor(
    private readonly clock: Clock,
    private readonly ram: Ram,
    private readonly mmu: Mmu,
    private readonly activities: Activities,
    private readonly probes: Probes,
  ) {
    this.memory = ram.view;
    this.tlb = mmu.tlb;
    this.shortcuts = new Shortcuts(mmu.tlb);
    this.cache = mmu.cache;
  }

  /** `ACCESS_BITS[kind]` would be a slow lookup by name. */
  private get accessBits(): number {
    if (this.kind === "fetch") return ACCESS_BITS.fetch;
    return this.kind === "load" ? ACCESS_BITS.load : ACCESS_BITS.store;
  }

  beginInstruction(): void {
    this.fetchedFrom = undefined;
    if (this.pc & 3) this.raise("misaligned");
    else this.beginAccess("fetch", this.pc, 4);
  }

  /** Takes the next step of the present instruction. Returns the step's activity, if it takes time. */
  step(): Activity | undefined {
    if (this.stage === "translate") return this.mmu.busy ? this.mmu.step() : this.finishTranslation();
    return this.stage === "access" ? this.access() : this.execute();
  }

  private beginAccess(kind: AccessKind, virtual: number, size: number): void {
    const first = this.parts[0];
    const second = this.parts[1];
    first.virtual = virtual;
    first.size = Math.min(size, PAGE_SIZE - (virtual & OFFSET_MASK));
    second.virtual = (virtual + first.size) >>> 0;
    second.size = size - first.size;
    this.kind = kind;
    this.translate(0);
  }

  private translate(part: 0 | 1): void {
    this.part = part;
    this.stage = "translate";
    this.mmu.begin(this.parts[part].virtual, this.accessBits);
  }

  private finishTranslation(): undefined {
    const { mmu } = this;
    this.probes.onTranslation?.();
    if (mmu.phase !== "translated") return this.raise(mmu.phase === "faulted" ? "page-fault" : "tlb-miss");
    this.parts[this.part].physical = mmu.physical;
    this.parts[this.part].flags = mmu.leaf?.flags ?? 0;
    this.counter?.noteAccess(pageOf(mmu.physical));
    if (this.part === 0 && this.parts[1].size > 0) {
      this.translate(1);
      return;
    }
    this.part = 0;
    this.stage = "access";
  }

  private access(): Activity {
    const { virtual, physical, size, flags } = this.parts[this.part];
    this.mmu.virtual = virtual;
    this.mmu.physical = physical;
    this.accesses++;
    if (this.part === 0 && this.parts[1].size > 0) this.part = 1;
    else this.stage = "execute";
    if (this.kind === "fetch") {
      this.codeFrame = pageOf(physical);
      this.word = this.ram.readWord(physical);
      this.fetchedFrom = virtual;
    }
    const { access } = this.activities;
    return this.cache?.charge(access, physical, size, this.kind === "store", flags) ?? access;
  }

  private execute(): Activity | undefined {
    const code = this.fetchedCode();
    const { op, format, rd, rs1, imm, size, writes, isAtomic } = code.at((this.pc & OFFSET_MASK) >> 2);
    if (this.kind === "fetch" && size > 0) {
      const virtual = ((this.registers[rs1] ?? 0) + imm) >>> 0;
      if (isAtomic && virtual & 3) return this.raise("misaligned-atomic");
      this.beginAccess(writes ? "store" : "load", virtual, size);
      return undefined;
    }
    if (op === Op.Illegal) return this.raise("illegal");
    if (op === Op.Ebreak) return this.raise("breakpoint");
    if (op === Op.Ecall) {
      this.pc = (this.pc + 4) >>> 0;
      this.exception = "system-call";
    } else if (format === "counter") {
      this.registers[rd] = COUNTERS[op]?.(this.clock.now, this.retired) ?? 0;
      this.pc = (this.pc + 4) >>> 0;
    } else {
      this.commit(code);
    }
    this.retired++;
    this.stage = "between";
    return this.activities.execute;
  }

  private fetchedCode(): DecodedFrame {
    const { decoded } = this.ram;
    let code = decoded.get(this.codeFrame);
    if (code) return code;
    if (decoded.size === MAX_DECODED_FRAMES) decoded.clear();
    code = new DecodedFrame(this.memory, this.codeFrame);
    decoded.set(this.codeFrame, code);
    // A shortcut may allow stores into this frame, and those would not drop the decoded instructions.
    this.shortcuts.forgetAll();
    return code;
  }

  private commit(code: DecodedFrame): void {
    const { bytes, straddleBuffer } = this.ram;
    const first = this.parts[0];
    const second = this.parts[1];
    const straddles = second.size > 0;
    if (straddles) {
      bytes.copyWithin(straddleBuffer, first.physical, first.physical + first.size);
      bytes.copyWithin(straddleBuffer + first.size, second.physical, second.physical + second.size);
    }
    interpret(this, code, 1, straddles ? straddleBuffer : first.physical);
    if (this.kind !== "store") return;
    this.ram.noteStore(first.physical, first.size);
    if (straddles) {
      this.ram.noteStore(second.physical, second.size);
      bytes.copyWithin(first.physical, straddleBuffer, straddleBuffer + first.size);
      bytes.copyWithin(
        second.physical,
        straddleBuffer + first.size,
        straddleBuffer + first.size + second.size,
      );
    }
  }

  private raise(exception: Exception): undefined {
    this.exception = exception;
    this.stage = "between";
  }
}
