import type { BitSet } from "../../base/bit-set.js";
import { PAGE_SIZE } from "../../base/page.js";
import { panic } from "../../base/panic.js";
import { makeEntry, PRESENT, WRITABLE } from "../../hardware/mmu/entry.js";
import type { Ram } from "../../hardware/ram.js";

/** All that the tables know of an address space. */
export interface PagedSpace {
  readonly pid: number;
  /** The pages whose entries are not zero: an index, so that nobody has to scan a million entries. */
  readonly pages: BitSet;
  /** What CR3 holds while it runs. `create` sets it. */
  root: number;
}

/** In all address spaces together. It keeps a fork bomb with a large heap from exhausting the host. */
const MAX_ENTRIES = 2 ** 20;

/** How the rest of the kernel reads and writes entries, whatever the shape of the tables in RAM. */
export abstract class PageTables {
  /** The size of what the MMU can walk. */
  bytes = 0;
  peakBytes = 0;
  /** The kernel's own page is the first frame of the pool. It is present, but has U = 0. */
  protected readonly kernelEntry: number;
  private entries = 0;
  private nextFrame: number;
  private readonly freedRuns: number[] = [];

  constructor(protected readonly ram: Ram) {
    this.kernelEntry = makeEntry(ram.userFrames, PRESENT | WRITABLE);
    this.nextFrame = ram.userFrames + 1;
  }

  abstract create(space: PagedSpace): void;
  /** All its entries are zero by now. */
  abstract destroy(space: PagedSpace): void;
  /** The page's entry, or 0 if it has none. */
  abstract read(space: PagedSpace, page: number): number;
  /** Where the entry is, as narration calls it: "PTE[17]". */
  abstract entryName(space: PagedSpace, page: number): string;
  protected abstract store(space: PagedSpace, page: number, entry: number, old: number, high: number): void;

  /** Call `reserve` first, unless the entry is present now. Only PAE has a high word, and the others drop it. */
  write(space: PagedSpace, page: number, entry: number, high = 0): void {
    const old = this.read(space, page);
    this.entries += Number(entry !== 0) - Number(old !== 0);
    if (entry === 0) space.pages.delete(page);
    else if (old === 0) space.pages.add(page);
    this.store(space, page, entry >>> 0, old, high);
  }

  /** Changes only the flags of a present entry, and leaves it where it is. */
  rewrite(space: PagedSpace, page: number, entry: number): void {
    this.write(space, page, entry, this.readHigh(space, page));
  }

  /** The high word of the page's entry, if entries have one. */
  readHigh(_space: PagedSpace, _page: number): number | undefined {
    return undefined;
  }

  hasRoomFor(entries: number, _tables: number): boolean {
    return this.entries + entries <= MAX_ENTRIES;
  }

  // Only tables under a directory are made on demand or paged out, so the other kinds do nothing here.

  /** Makes sure that the page's table exists and is in memory. That may evict another table. */
  reserve(_space: PagedSpace, _page: number): void {}

  isPagedOut(_space: PagedSpace, _page: number): boolean {
    return false;
  }

  /** Zeroed frames in a row, from the pool. Each kind of table always asks for the same number. */
  protected takeFrames(count: number): number {
    this.countBytes(count * PAGE_SIZE);
    const first = this.freedRuns.pop() ?? this.nextFrame;
    this.nextFrame = Math.max(this.nextFrame, first + count);
    return first;
  }

  protected returnFrames(first: number, count: number): void {
    this.countBytes(-count * PAGE_SIZE);
    for (let frame = first; frame < first + count; frame++) this.ram.zero(frame);
    this.freedRuns.push(first);
  }

  protected countBytes(bytes: number): void {
    this.bytes += bytes;
    this.peakBytes = Math.max(this.peakBytes, this.bytes);
  }
}

export function tablesOf<T>(spaces: ReadonlyMap<PagedSpace, T>, space: PagedSpace): T {
  return spaces.get(space) ?? panic(`pid ${space.pid} has no page tables`);
}
