/** The three shapes of page table, as the MMU sees them: where a walk starts, and where each word leads. */
import { PAGE_SIZE } from "../../base/page.js";
import { ENTRY_BYTES, frameOf, PRESENT } from "./entry.js";

export const TABLE_KINDS = ["two-level", "flat", "inverted"] as const;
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
  /** Whether `value` is an entry whose bits apply to the page. An anchor or another page's entry is not. */
  readonly governs: boolean;
  /** Whose page a chain entry describes. */
  readonly space?: number;
  readonly page?: number;
}

export interface TableFormat {
  /** Makes the read that follows `previous`. */
  read(memory: WordMemory, root: number, page: number, previous: TableRead | undefined): TableRead;
  /** Whether the walk goes no further. */
  endsAt(memory: WordMemory, read: TableRead): boolean;
}

export const ENTRIES_PER_TABLE = PAGE_SIZE / ENTRY_BYTES;
export const KERNEL_FIRST_PAGE = 0xc0000;

function readEntry(memory: WordMemory, level: "pde" | "pte", table: number, index: number): TableRead {
  const address = frameOf(table) * PAGE_SIZE + index * ENTRY_BYTES;
  return { level, index, address, value: memory.readWord(address), governs: true };
}

//   31       22 21       12 11         0
//  | directory |   table   |   offset   |      CR3 → directory → table → frame
export const TWO_LEVEL: TableFormat = Object.freeze<TableFormat>({
  read: (memory, root, page, pde) =>
    pde ? readEntry(memory, "pte", pde.value, page & 0x3ff) : readEntry(memory, "pde", root, page >> 10),
  endsAt: (_, { level, value }) => level === "pte" || !(value & PRESENT),
});

//   31                   12 11         0
//  |         page          |   offset   |      CR3 → one array of 2^20 entries → frame
export const FLAT: TableFormat = Object.freeze<TableFormat>({
  read: (memory, root, page) => readEntry(memory, "pte", root, page),
  endsAt: () => true,
});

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

  endsAt(memory: WordMemory, read: TableRead): boolean {
    return read.governs || linkAfter(memory, read) === 0;
  }
}

function linkAfter(memory: WordMemory, { level, address, value }: TableRead): number {
  return level === "anchor" ? value : memory.readWord(address - Chain.pte + Chain.link);
}
