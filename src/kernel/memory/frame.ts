import { removeAt } from "../../base/lists.js";
import { PAGE_SIZE } from "../../base/page.js";
import { makeEntry } from "../../hardware/mmu/entry.js";
import type { Process } from "../process/process.js";
import type { PageIdentity } from "../records/events.js";
import type { AddressSpace } from "../spaces/address-space.js";
import type { PageSource } from "../spaces/page-source.js";

/** One page of one address space, and so one entry. */
export interface Mapping {
  readonly space: AddressSpace;
  readonly page: number;
}

/** What the kernel knows about one frame. */
export class Frame {
  /** Whether it holds a page, or is being filled with one. */
  inUse = false;
  /** The file or shared memory that the page belongs to. With none, it is private. */
  source: PageSource | undefined;
  /** Which page of the source it is. */
  index = 0;
  /** The swap slot of a private page, or 0 if it has never been written out. */
  slot = 0;
  /** The reverse map: every entry that points here. */
  readonly mappings: Mapping[] = [];

  // A and D, saved from entries that have since been changed or removed.
  accessed = false;
  dirty = false;

  /** How many processes are waiting for this page, or about to copy it. */
  holds = 0;
  /** The disk request that fills the frame, and the last one that involves it at all. */
  readRequest = 0;
  lastRequest = 0;
  /** Rises with each page that is loaded, so a lower number means an older page. */
  loadOrder = 0;
  /** The process that it is counted against, and a number that rises with each change of owner. */
  owner: Process | undefined;
  ownedSince = 0;

  constructor(
    readonly number: number,
    /** How many pages it holds: 1, but for the huge frames of `apart/`. */
    readonly size = 1,
  ) {}

  /** An entry that points at this frame. */
  entryWith(flags: number): number {
    return makeEntry(this.number, flags);
  }

  /** Takes the entry out of the reverse map. */
  forget({ space, page }: Mapping): void {
    const index = this.mappings.findLastIndex((each) => each.space === space && each.page === page);
    removeAt(this.mappings, index);
  }

  /** The swap slot that has, or had, a copy of the page: `slot`, or the one that shared memory keeps for it. */
  get swapSlot(): number | null {
    if (this.source?.kind === "shared") return this.source.blocks.get(this.index) ?? null;
    return this.slot === 0 ? null : this.slot;
  }

  identity(): PageIdentity {
    const { source } = this;
    const origin = source?.kind === "file" ? source.origins?.get(this.index) : undefined;
    return {
      kind: source?.kind ?? "private",
      file: source?.kind === "file" ? source.name : null,
      ...(source?.kind === "file" && source.isCompiledProgram && { isProgram: true }),
      index: source ? (origin ?? this.index) : null,
      mappings: this.mappings.map(({ space, page }) => ({ pid: space.pid, address: page * PAGE_SIZE })),
    };
  }
}
