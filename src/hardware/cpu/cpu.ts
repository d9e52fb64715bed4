import { OFFSET_MASK, PAGE_SIZE, pageOf } from "../../base/page.js";
import { Op } from "../../isa/instructions.js";
import type { AccessKind } from "../bus.js";
import type { Clock } from "../clock.js";
import { FAULT_FETCH, FAULT_USER, FAULT_WRITE } from "../mmu/entry.js";
import type { Mmu } from "../mmu/mmu.js";
import type { Probes } from "../probes.js";
import type { Ram } from "../ram.js";
import type { Activities, Activity } from "../timing.js";
import { type DecodedInstruction, DISCARD, type decodeWord, ILLEGAL } from "./decode.js";
import { addressOf, type Core, executeAccess, executeInRegisters } from "./execute.js";
import { COUNTERS, NO_RESERVATION } from "./semantics.js";

/** Why an instruction traps to the kernel. Only a system call has retired by then. */
export type Exception =
  "page-fault" | "tlb-miss" | "system-call" | "illegal" | "breakpoint" | "misaligned" | "misaligned-atomic";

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

/** The part of an access that lies in one page. */
interface Part {
  virtual: number;
  physical: number;
  size: number;
  /** The flags of the entry that translated this part. */
  flags: number;
}

/**
 * Runs one instruction, a step at a time. The fetch goes through the MMU, and so does a load or a store:
 *
 *     fetch ─▶ translate ─▶ access ─▶ decode ─────────────────────────▶ execute ─▶ retire
 *                  │                     └─▶ translate ─▶ access ───────────▲
 *                  └─────────────────────────────┴─▶ raiseException
 *
 * Only `execute` changes a register or memory, and only `retire` moves the PC. So an instruction that
 * faults has done nothing, and can simply run again.
 */
export class Cpu implements Core {
  readonly registers = new Int32Array(DISCARD + 1);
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

  // The present instruction.
  stage: "between" | "translate" | "access" | "decode" | "execute" = "between";
  /** The kind of the access that is being translated or made. */
  kind: AccessKind = "fetch";
  /** The instruction's 32 bits, or 0 until they have been fetched. */
  word = 0;
  /** The address of `word`, or undefined until it has been fetched. */
  fetchedFrom: number | undefined;
  /** `word` once it is decoded. */
  private instruction: DecodedInstruction = ILLEGAL;
  /** The parts of the access. The second has size 0 unless the access straddles two pages. */
  readonly parts: readonly [Part, Part] = [
    { virtual: 0, physical: 0, size: 0, flags: 0 },
    { virtual: 0, physical: 0, size: 0, flags: 0 },
  ];
  /** Which of `parts` is being translated or accessed. */
  private part: 0 | 1 = 0;

  constructor(
    private readonly clock: Clock,
    private readonly ram: Ram,
    private readonly mmu: Mmu,
    private readonly activities: Activities,
    private readonly probes: Probes,
    private readonly decoder: typeof decodeWord,
  ) {}

  get memory(): DataView {
    return this.ram.view;
  }

  /** Begins the instruction at the PC. After a fault, that is the same instruction again. */
  fetch(): void {
    this.word = 0;
    this.fetchedFrom = undefined;
    this.instruction = ILLEGAL;
    if (this.pc & 3) this.raiseException("misaligned");
    else this.beginAccess("fetch", this.pc, 4);
  }

  /** Takes the next step of the present instruction. Returns the step's activity, if it takes time. */
  step(): Activity | undefined {
    if (this.stage === "translate") return this.mmu.busy ? this.mmu.step() : this.finishTranslation();
    if (this.stage === "access") return this.access();
    return this.stage === "decode" ? this.decode() : this.execute();
  }

  private decode(): Activity | undefined {
    this.instruction = this.decoder(this.word);
    const { size, writes, isAtomic } = this.instruction;
    const isLoadOrStore = size > 0;
    if (!isLoadOrStore) return this.execute();
    const virtual = addressOf(this.instruction, this.registers);
    if (isAtomic && virtual & 3) return this.raiseException("misaligned-atomic");
    this.beginAccess(writes ? "store" : "load", virtual, size);
    return undefined;
  }

  private execute(): Activity | undefined {
    const { instruction, registers } = this;
    const { op, format, rd, size } = instruction;
    if (op === Op.Illegal) return this.raiseException("illegal");
    if (op === Op.Ebreak) return this.raiseException("breakpoint");

    let nextPc = this.pc + 4;
    if (size > 0) this.loadOrStore();
    else if (op === Op.Ecall) this.raiseException("system-call");
    else if (format === "counter") registers[rd] = COUNTERS[op]?.(this.clock.now, this.retired) ?? 0;
    else nextPc = executeInRegisters(instruction, registers, this.pc | 0);
    return this.retire(nextPc);
  }

  private retire(nextPc: number): Activity {
    this.pc = nextPc >>> 0;
    this.retired++;
    this.stage = "between";
    return this.activities.execute;
  }

  /** `Machine.takeTrap` enters the kernel next. The PC stays as it is. */
  private raiseException(exception: Exception): undefined {
    this.exception = exception;
    this.stage = "between";
  }

  // The steps of one access: translate each page that it touches, and then spend the time to reach each.

  private beginAccess(kind: AccessKind, virtual: number, size: number): void {
    const sizeInFirstPage = Math.min(size, PAGE_SIZE - (virtual & OFFSET_MASK));
    beginPart(this.parts[0], virtual, sizeInFirstPage);
    beginPart(this.parts[1], (virtual + sizeInFirstPage) >>> 0, size - sizeInFirstPage);
    this.kind = kind;
    this.translate(0);
  }

  private translate(part: 0 | 1): void {
    this.part = part;
    this.stage = "translate";
    this.mmu.begin(this.parts[part].virtual, accessBitsOf(this.kind));
  }

  private finishTranslation(): undefined {
    const { mmu } = this;
    this.probes.onTranslation?.();
    if (mmu.phase === "faulted") return this.raiseException("page-fault");
    if (mmu.phase === "missed") return this.raiseException("tlb-miss");
    this.parts[this.part].physical = mmu.physical;
    this.parts[this.part].flags = mmu.leaf?.flags ?? 0;
    this.counter?.noteAccess(pageOf(mmu.physical));
    if (this.hasAnotherPart) {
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
    if (this.kind === "fetch") {
      this.word = this.ram.readWord(physical);
      this.fetchedFrom = virtual;
      this.stage = "decode";
    } else if (this.hasAnotherPart) {
      this.part = 1;
    } else {
      this.stage = "execute";
    }
    return this.mmu.bus.timeAccess(this.activities.access, this.kind, physical, size, flags);
  }

  private get hasAnotherPart(): boolean {
    return this.part === 0 && this.parts[1].size > 0;
  }

  private loadOrStore(): void {
    const { physical, size } = this.parts[0];
    if (this.parts[1].size > 0) {
      this.loadOrStoreInTwoPages();
      return;
    }
    executeAccess(this.instruction, this, this.memory, physical);
    if (this.kind === "store") this.ram.noteStore(physical, size);
  }

  /** The two parts may lie far apart in RAM, so the instruction works on a copy that has them side by side. */
  private loadOrStoreInTwoPages(): void {
    const { ram } = this;
    const [first, second] = this.parts;
    const joined = new Uint8Array(first.size + second.size);
    joined.set(ram.read(first.physical, first.size));
    joined.set(ram.read(second.physical, second.size), first.size);
    executeAccess(this.instruction, this, new DataView(joined.buffer), 0);
    if (this.kind !== "store") return;
    ram.store(first.physical, joined.subarray(0, first.size));
    ram.store(second.physical, joined.subarray(first.size));
  }
}

function beginPart(part: Part, virtual: number, size: number): void {
  part.virtual = virtual;
  part.size = size;
  part.physical = 0;
  part.flags = 0;
}

function accessBitsOf(kind: AccessKind): number {
  if (kind === "fetch") return ACCESS_BITS.fetch;
  return kind === "load" ? ACCESS_BITS.load : ACCESS_BITS.store;
}
