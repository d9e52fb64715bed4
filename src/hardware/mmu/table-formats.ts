/** The shapes of page table, as the MMU sees them: where a walk starts, and where each word leads. */
import { OFFSET_MASK } from "../../base/page.js";
import { ENTRY_BYTES, LARGE_PAGE, NO_EXECUTE, PRESENT } from "./entry.js";

export const TABLE_KINDS = ["two-level", "flat", "inverted", "pae"] as const;
export type TableKind = (typeof TABLE_KINDS)[number];

export interface WordMemory {
  readWord(physical: number): number;
  writeWord(physical: number, value: number): void;
}

/** One read of a table. */
export interface TableRead {
  readonly level: "pde" | "pte" | "anchor" | "chain";
  /** Which entry of its table it is. */
  readonly index: number;
  /** The physical address of `value`. */
  readonly address: number;
  readonly value: number;
  /** Under PAE: the entry's high word, and for a PDE which of the four directories it is in. */
  readonly high?: number;
  readonly directory?: number;
  /** Whether `value` is an entry whose bits apply to the page. An anchor or another page's entry is not. */
  readonly governs: boolean;
  /** Whose page a chain entry describes. */
  readonly space?: number;
  readonly page?: number;
}

/** The bits of the control registers that change what a walk does. */
export interface Controls {
  /** CR0.WP: W binds the supervisor too. */
  writeProtect: boolean;
  /** CR4.PSE: PS in a 32-bit PDE makes a large page. Under PAE it always does. */
  pse: boolean;
  /** CR4.PGE: G counts. */
  pge: boolean;
  /** EFER.NXE: XD counts, and is otherwise a reserved bit. */
  nxe: boolean;
}

/** What a read means for the walk. A page is at the end, present or not. A malformed entry has a reserved bit set. */
export type Verdict = "go on" | "page" | "large page" | "malformed";

export interface TableFormat {
  /** Whether entries have 64 bits, and a walk starts from one of four registers that are loaded with CR3. */
  readonly isPae: boolean;
  /** How many bits of a page's number one directory entry spans, or 0 if there is no directory. */
  readonly largeBits: number;
  /** Makes the read that follows `previous`. */
  read(memory: WordMemory, root: number, page: number, previous: TableRead | undefined): TableRead;
  judge(memory: WordMemory, read: TableRead, controls: Controls): Verdict;
}

export const KERNEL_FIRST_PAGE = 0xc0000;

/** Physical addresses have 40 bits, so these bits of a high word are address, and the rest are reserved or XD. */
export const HIGH_ADDRESS = 0xff;

/** The physical address that an entry points at. */
export function addressIn(low: number, high = 0): number {
  const below4G = (low & ~OFFSET_MASK) >>> 0;
  return high & HIGH_ADDRESS ? (high & HIGH_ADDRESS) * 2 ** 32 + below4G : below4G;
}

/** Tables in levels, each indexed by some bits of the page's number. */
export class TreeFormat implements TableFormat {
  readonly isPae: boolean;
  readonly largeBits: number;

  constructor(
    readonly entryBytes: 4 | 8,
    /** How many bits index the directory, if there is one, and how many a table. */
    readonly directoryBits: number,
    readonly tableBits: number,
    /** The bits that must be 0 in the low word of a large page's entry. */
    private readonly reservedIfLarge = 0,
  ) {
    this.isPae = entryBytes === 8;
    this.largeBits = directoryBits > 0 ? tableBits : 0;
    Object.freeze(this);
  }

  read(memory: WordMemory, root: number, page: number, pde: TableRead | undefined): TableRead {
    const level = pde || this.directoryBits === 0 ? "pte" : "pde";
    const index =
      level === "pte"
        ? page & ((1 << this.tableBits) - 1)
        : (page >> this.tableBits) & ((1 << this.directoryBits) - 1);
    const address =
      (pde ? addressIn(pde.value, pde.high) : root - (root & OFFSET_MASK)) + index * this.entryBytes;
    const read = { level, index, address, value: memory.readWord(address), governs: true } as const;
    if (!this.isPae) return read;
    return {
      ...read,
      high: memory.readWord(address + 4),
      ...(pde ? {} : { directory: page >> DIRECTORY_SPAN }),
    };
  }

  judge(_: WordMemory, { level, value, high = 0 }: TableRead, { pse, nxe }: Controls): Verdict {
    if (!(value & PRESENT)) return "page";
    const isLarge = level === "pde" && value & LARGE_PAGE && (pse || this.isPae);
    if (high & ~(HIGH_ADDRESS | (nxe ? NO_EXECUTE : 0)) || (isLarge && value & this.reservedIfLarge))
      return "malformed";
    return isLarge ? "large page" : level === "pte" ? "page" : "go on";
  }
}

//   31       22 21       12 11         0
//  | directory |   table   |   offset   |      CR3 → directory → table → frame
export const TWO_LEVEL = new TreeFormat(4, 10, 10, 1 << 21);

//   31                   12 11         0
//  |         page          |   offset   |      CR3 → one array of 2^20 entries → frame
export const FLAT = new TreeFormat(4, 0, 20);

//   31 30 29      21 20    12 11         0
//  |  PDPTE | directory | table |  offset  |   one of four registers → directory → table → frame
export const PAE = new TreeFormat(8, 9, 9, 0xff << 13);

/** How many bits of a page's number one of PAE's directories spans. */
export const DIRECTORY_SPAN = 18;

//  One table for the whole machine. CR3 holds the number of an address space, not an address.
//
//   hash(space, page) → anchor → entry → entry → 0          A link is an entry's physical address.
//
//   an entry:  | space << 20 | page |  PTE  |  link  | unused |
export const Chain = { tag: 0, pte: 4, link: 8, bytes: 16 } as const;

/** Every address space sees the kernel's pages, which are entered once, under space 0. */
export function tagOf(space: number, page: number): number {
  return page >= KERNEL_FIRST_PAGE ? page : ((space << 20) | page) >>> 0;
}

export const HASH_MULTIPLIER = 97;

export class InvertedFormat implements TableFormat {
  readonly isPae = false;
  readonly largeBits = 0;
  /** The physical address of entry 0. The anchors lie before it. */
  readonly entries: number;

  constructor(
    readonly base: number,
    readonly anchors: number,
  ) {
    this.entries = base + Math.ceil((anchors * ENTRY_BYTES) / Chain.bytes) * Chain.bytes;
    Object.freeze(this);
  }

  anchorOf(tag: number): number {
    return this.base + (((tag & 0xfffff) + HASH_MULTIPLIER * (tag >>> 20)) % this.anchors) * ENTRY_BYTES;
  }

  read(memory: WordMemory, space: number, page: number, previous: TableRead | undefined): TableRead {
    if (!previous) {
      const address = this.anchorOf(tagOf(space, page));
      const index = (address - this.base) / ENTRY_BYTES;
      return { level: "anchor", index, address, value: memory.readWord(address), governs: false };
    }
    const entry = linkAfter(memory, previous);
    const tag = memory.readWord(entry + Chain.tag);
    return {
      level: "chain",
      index: (entry - this.entries) / Chain.bytes,
      address: entry + Chain.pte,
      value: memory.readWord(entry + Chain.pte),
      governs: tag === tagOf(space, page),
      space: tag >>> 20,
      page: tag & 0xfffff,
    };
  }

  judge(memory: WordMemory, read: TableRead): Verdict {
    return read.governs || linkAfter(memory, read) === 0 ? "page" : "go on";
  }
}

function linkAfter(memory: WordMemory, { level, address, value }: TableRead): number {
  return level === "anchor" ? value : memory.readWord(address - Chain.pte + Chain.link);
}
