import { PRESENT } from "../mmu/entry.js";
// biome-ignore format: one import
import { KERNEL_FIRST_PAGE, type Level, type PagingMode, type ReadVerdict, type Root, type TableRead, type WordMemory } from "./mode.js";
import { IA32_ENTRIES } from "./x86-entries.js";

//  One table for the whole machine. CR3 holds the number of an address space, not an address.
//
//   hash(space, page) → anchor → entry → entry → 0          A link is an entry's physical address.
//
//   an entry:  | space << 20 | page |  PTE  |  link  | unused |
export const Chain = { tag: 0, pte: 4, link: 8, bytes: 16 } as const;
export const ANCHOR_BYTES = 4;

const HASH_MULTIPLIER = 97;
const PAGE_MASK = 0xfffff;

/** Every address space sees the kernel's pages, which are entered once, under space 0. */
export function tagOf(space: number, page: number): number {
  return page >= KERNEL_FIRST_PAGE ? page : ((space << 20) | page) >>> 0;
}

/** The inverted table. */
export class HashedMode implements PagingMode {
  readonly format = IA32_ENTRIES;
  readonly levels: readonly Level[];
  readonly directory = undefined;
  /** The physical address of entry 0. The anchors lie before it, from `base` on. */
  readonly firstEntry: number;

  constructor(
    readonly base: number,
    readonly anchors: number,
  ) {
    const both = { entries: anchors, shift: 0, pages: 1, isInRegisters: false };
    this.levels = [
      {
        ...both,
        name: "anchor",
        label: "anchor",
        title: "hash anchors",
        field: "",
        bits: 0,
        mapsPages: false,
        holdsLinks: true,
        isSearched: false,
        activity: "read-anchor",
      },
      {
        ...both,
        name: "chain",
        label: "entry",
        title: "chain (space:page)",
        field: "page",
        bits: 20,
        mapsPages: true,
        holdsLinks: false,
        isSearched: true,
        activity: "read-chain",
      },
    ];
    this.firstEntry = base + Math.ceil((anchors * ANCHOR_BYTES) / Chain.bytes) * Chain.bytes;
    Object.freeze(this);
  }

  anchorOf(tag: number): number {
    const hash = (tag & PAGE_MASK) + HASH_MULTIPLIER * (tag >>> 20);
    return this.base + (hash % this.anchors) * ANCHOR_BYTES;
  }

  loadRoot(_memory: WordMemory, cr3: number): Root {
    return { cr3, registers: [] };
  }

  firstPointer(): number {
    return PRESENT;
  }

  describeRoot({ cr3 }: Root): readonly string[] {
    return ["hash", `space ${cr3}`, "+ page"];
  }

  read(memory: WordMemory, { cr3: space }: Root, page: number, previous: TableRead | undefined): TableRead {
    if (!previous) {
      const address = this.anchorOf(tagOf(space, page));
      const index = (address - this.base) / ANCHOR_BYTES;
      return { level: "anchor", index, address, value: memory.readWord(address), governs: false };
    }
    const entry = linkAfter(memory, previous);
    const tag = memory.readWord(entry + Chain.tag);
    return {
      level: "chain",
      index: (entry - this.firstEntry) / Chain.bytes,
      address: entry + Chain.pte,
      value: memory.readWord(entry + Chain.pte),
      governs: tag === tagOf(space, page),
      space: tag >>> 20,
      page: tag & PAGE_MASK,
    };
  }

  judge(memory: WordMemory, read: TableRead): ReadVerdict {
    return read.governs || linkAfter(memory, read) === 0 ? "page" : "go on";
  }
}

function linkAfter(memory: WordMemory, { level, address, value }: TableRead): number {
  return level === "anchor" ? value : memory.readWord(address - Chain.pte + Chain.link);
}
