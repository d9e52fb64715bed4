import { PAGE_BITS, PAGE_SIZE } from "../../base/page.js";
// biome-ignore format: one import
import {
  type Controls, type FaultCause, levelNamed, type PagingMode, type RawEntry, type Root, type TableRead, type WordMemory,
} from "../modes/mode.js";
import { ACCESSED, DIRTY, FAULT_WRITE, GLOBAL, isPresent, NO_EXECUTE, USER, WRITABLE } from "./entry.js";

/** What a walk finds, and a TLB keeps. */
export interface Leaf {
  /** The page's frame. A large page has the first of its frames here. */
  readonly frame: number;
  /** The flags of the last entry as the walk left it, less any right that a level above it denies. */
  readonly flags: number;
  /** The same in the mode's own format, for showing. */
  readonly raw: RawEntry;
  /** How many bits of the page's number are part of the offset: 0 unless it is a large page. */
  readonly largeBits: number;
  readonly isGlobal: boolean;
}

export function physicalAddress({ frame, largeBits }: Leaf, virtual: number): number {
  const offsetMask = (1 << (PAGE_BITS + largeBits)) - 1;
  return frame * PAGE_SIZE + (virtual & offsetMask);
}

/** An entry that a walk has been through, with its flags less any right that a level above it denies. */
export interface WalkStep {
  readonly read: TableRead;
  readonly flags: number;
}

export interface TableWrite {
  readonly address: number;
  /** A, D or both. */
  readonly bits: number;
}

const FLAGS_MASK = PAGE_SIZE - 1;

/** An access must be allowed at every level. */
export function narrowed(flags: number, above: Pick<WalkStep, "flags"> | undefined): number {
  if (!above) return flags;
  const denied = ~above.flags & (WRITABLE | USER);
  return (flags & ~denied) | (above.flags & NO_EXECUTE);
}

/**
 * One walk of the tables, an entry at a time. The hardware walker, the kernel's refill and the
 * debugger all use it. It first reads, then checks the rights, and only then writes, so a walk that faults
 * changes nothing, and so does one that stops before `write`.
 */
export class Walk {
  readonly reads: TableRead[] = [];
  /** Those of the reads whose bits apply to the page. */
  readonly steps: WalkStep[] = [];
  /** The A and D bits that this access has to set, once the reading is over, and how many are set so far. */
  readonly writes: TableWrite[] = [];
  written = 0;
  reading = true;
  /** When the reading is over, one of these two says how it ended. */
  errorCode: number | null = null;
  leaf: Leaf | undefined;

  constructor(
    readonly mode: PagingMode,
    private readonly controls: Controls,
    readonly root: Root,
    readonly page: number,
    /** FAULT_WRITE, FAULT_USER and FAULT_FETCH, as they apply. */
    private readonly access: number,
    /** What the walk cache has. The walk starts below that entry. */
    readonly cached?: WalkStep,
  ) {
    if (!isPresent(mode.firstPointer(root, page))) this.fault("absent");
  }

  get writing(): boolean {
    return this.written < this.writes.length;
  }

  /** Reads the next entry. The walk ends if that is the page's own, or if it leads nowhere. */
  read(memory: WordMemory): TableRead {
    const { mode } = this;
    const read = this.nextRead(memory);
    this.reads.push(read);
    const flags = narrowed(mode.format.decode(read) & FLAGS_MASK, this.steps.at(-1) ?? this.cached);
    if (read.governs) this.steps.push({ read, flags });

    const verdict = mode.judge(memory, read, this.controls);
    if (verdict === "malformed") this.fault("malformed");
    else if (verdict === "page") this.finishReading(read, flags);
    return read;
  }

  /** The entry that comes next. The walk stays where it is. */
  nextRead(memory: WordMemory): TableRead {
    const previous = this.reads.at(-1) ?? this.cached?.read;
    return this.mode.read(memory, this.root, this.page, previous);
  }

  readAll(memory: WordMemory): this {
    while (this.reading) this.read(memory);
    return this;
  }

  /** Sets bits in the next entry that needs them, and returns that entry's address. */
  write(memory: WordMemory): number {
    const { format } = this.mode;
    const { address, bits } = this.writes[this.written++] as TableWrite;
    const raw = format.load(memory, address);
    format.store(memory, address, format.withFlags(raw, format.decode(raw) | bits));
    return address;
  }

  /** The flags of whatever points at the table that has this entry. */
  flagsAbove(address: number): number {
    const depth = this.steps.findIndex(({ read }) => read.address === address);
    const above = depth > 0 ? this.steps[depth - 1] : this.cached;
    return above ? above.flags : this.mode.firstPointer(this.root, this.page);
  }

  private finishReading(last: TableRead, flags: number): void {
    // P = 0, or the table has no entry for the page. The page may be untouched, on the disk or forbidden:
    // only the kernel can tell.
    if (!last.governs || !isPresent(flags)) this.fault("absent");
    // The page is there, but a bit forbids this access, as W = 0 forbids a store: see `modes/rights.ts`.
    else if (this.mode.format.refusal(flags, this.access, this.controls)) this.fault("refused");
    else this.succeed(last, flags);
  }

  /** Every entry on the way gets A. After a store, the page's own entry gets D too. */
  private succeed(last: TableRead, flags: number): void {
    const { mode, controls } = this;
    const marks = this.access & FAULT_WRITE ? ACCESSED | DIRTY : ACCESSED;
    for (const step of this.steps) {
      const missing = (step.read === last ? marks : ACCESSED) & ~step.flags;
      if (missing !== 0) this.writes.push({ address: step.read.address, bits: missing });
    }
    const largeBits = levelNamed(mode, last.level).shift;
    this.reading = false;
    this.leaf = {
      frame: mode.format.frameIn(last, largeBits),
      flags: flags | marks,
      raw: mode.format.withFlags(last, flags | marks),
      largeBits,
      isGlobal: controls.pge && (flags & GLOBAL) !== 0,
    };
  }

  /** The CPU sees the error code, and traps to the kernel's fault handler. */
  private fault(cause: FaultCause): void {
    this.reading = false;
    this.errorCode = this.mode.format.errorCode(this.access, cause, this.controls);
  }
}
