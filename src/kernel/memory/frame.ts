import { PAGE_SIZE } from "../../base/page.js";
import type { PageIdentity } from "../events.js";
import type { File } from "../files/file.js";
import type { Process } from "../process.js";
import type { AddressSpace } from "./address-space.js";

export interface Mapping {
  readonly space: AddressSpace;
  readonly page: number;
}

/** Numbered pages that are found by number, and not through any one process's entries. */
export abstract class PageSource {
  /** Its part of the page cache. */
  readonly frames = new Map<number, Frame>();
  /** Where each page is on the disk. A page with no block is all zeros. */
  readonly blocks = new Map<number, number>();
  /** The address spaces that map any of it. */
  readonly spaces = new Set<AddressSpace>();
}

/** MAP_SHARED | MAP_ANONYMOUS: like a file with no name, whose blocks are swap slots. */
export class SharedMemory extends PageSource {
  readonly kind = "shared";
}

/** What the kernel knows about one frame. */
export class Frame {
  inUse = false;
  /** The file or shared memory that the page belongs to. With none, it is private. */
  source: File | SharedMemory | undefined;
  index = 0;
  /** The swap slot of a private page, or 0 if it has never been written out. */
  slot = 0;
  /** The reverse map: every entry that points here. */
  mappings: Mapping[] = [];

  // A and D as gathered from entries that have since been changed or removed.
  accessed = false;
  dirty = false;

  /** How many processes are waiting for this page, or about to copy it. */
  holds = 0;
  /** The disk request that fills the frame, and the last one that involves it at all. */
  readRequest = 0;
  lastRequest = 0;
  loadOrder = 0;
  owner: Process | undefined;
  /** Read ahead of need, and not yet seen in use. */
  prefetched = false;

  constructor(readonly number: number) {}

  identity(): PageIdentity {
    const { source } = this;
    return {
      kind: source?.kind ?? "private",
      file: source?.kind === "file" ? source.name : null,
      index: source?.kind === "file" ? source.pageNumber(this.index) : source ? this.index : null,
      mappings: this.mappings.map(({ space, page }) => ({ pid: space.pid, address: page * PAGE_SIZE })),
    };
  }
}
