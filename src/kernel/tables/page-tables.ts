import type { BitSet } from "../../base/bit-set.js";
import { PAGE_SIZE } from "../../base/page.js";
import { panic } from "../../base/panic.js";
import { isPresent, LARGE_PAGE, makeEntry, PRESENT, WRITABLE } from "../../hardware/mmu/entry.js";
import type { EntryFormat, RawEntry } from "../../hardware/modes/mode.js";
import type { Ram } from "../../hardware/ram.js";
import type { Asleep } from "../process/scheduler.js";

/** All that the tables know of an address space. */
export interface PagedSpace {
  readonly pid: number;
  /** The ordinary pages whose entries are not zero: an index, so that nobody has to scan a million entries. */
  readonly pages: BitSet;
  /** What CR3 holds while it runs. `create` sets it. */
  root: number;
}

/** A fault's wait for the page's table: the disk request, or 0 before there is one. */
export interface TableWait {
  tableRequest: number;
}

export interface ChainStatistics {
  readonly anchors: number;
  readonly aliases: number;
  readonly aliasesDropped: number;
  /** The longest that any chain has been. */
  readonly longestChain: number;
  /** How many chains have each length now: `chainLengths[2]` have two entries. */
  readonly chainLengths: readonly number[];
}

/** In all address spaces together. It keeps a fork bomb with a large heap from exhausting the host. */
const MAX_ENTRIES = 2 ** 20;

/**
 * How the rest of the kernel reads and writes entries, whatever the shape of the tables in RAM. An entry
 * is in the form that `hardware/mmu/entry.ts` draws. Nothing here touches the page's entry in the TLB.
 */
export abstract class PageTables {
  /** The size of what the MMU can walk. */
  bytes = 0;
  peakBytes = 0;
  /** The kernel's own page is the first frame of the pool. It is present, but has U = 0. */
  protected readonly kernelEntry: RawEntry;
  private entries = 0;
  private nextFrame: number;
  private readonly freedRuns: number[] = [];

  constructor(
    protected readonly ram: Ram,
    readonly format: EntryFormat,
  ) {
    this.kernelEntry = format.encode(makeEntry(ram.userFrames, PRESENT | WRITABLE));
    this.nextFrame = ram.userFrames + 1;
  }

  abstract create(space: PagedSpace): void;
  /** All its entries are zero by now. */
  abstract destroy(space: PagedSpace): void;
  /** Where the entry is, as narration calls it: "PTE[17]". */
  abstract entryName(space: PagedSpace, page: number): string;
  /** The entry as it lies in RAM. Any page of a huge page gives that page's entry. */
  abstract readRaw(space: PagedSpace, page: number): RawEntry;
  /** Replaces an entry whose table is in memory, as that of a present entry always is. */
  abstract rewriteRaw(space: PagedSpace, page: number, raw: RawEntry): void;

  /** The page's entry, or 0 if it has none. Reading changes nothing. */
  read(space: PagedSpace, page: number): number {
    return this.format.decode(this.readRaw(space, page));
  }

  /**
   * The same, but it first makes the page's table or brings it back from swap, as `write` would. That
   * may evict another table, with its pages, so this is for whoever decides on an entry from what it finds.
   */
  readForUpdate(space: PagedSpace, page: number, pagesPerEntry = 1): number {
    this.openTable(space, page, pagesPerEntry > 1);
    return this.read(space, page);
  }

  write(space: PagedSpace, page: number, entry: number): void {
    this.openTable(space, page, isPresent(entry) && (entry & LARGE_PAGE) !== 0);
    this.rewrite(space, page, entry);
  }

  /** Replaces an entry that is present. Unlike `write`, that does not count as a use of its table. */
  rewrite(space: PagedSpace, page: number, entry: number): void {
    this.rewriteRaw(space, page, this.format.encode(entry >>> 0));
  }

  /** For an entry with bits that the common form lacks. */
  writeRaw(space: PagedSpace, page: number, raw: RawEntry): void {
    this.openTable(space, page, false);
    this.rewriteRaw(space, page, raw);
  }

  /** Whether there is room for that many more entries, and for tables that map these pages. */
  hasRoomFor(entries: number, _pages: Iterable<number>): boolean {
    return this.entries + entries <= MAX_ENTRIES;
  }

  /** Making an entry is never refused, so this may be true. The next fault checks it. */
  get isOverfull(): boolean {
    return this.entries > MAX_ENTRIES;
  }

  // The rest matter only to some kinds of table.

  /** Whether the page's table is in swap. */
  isPagedOut(_space: PagedSpace, _page: number): boolean {
    return false;
  }

  /** If the page's table is in swap, sleeps until it has been read. */
  pageIn(_space: PagedSpace, _page: number, _wait: TableWait): Asleep | undefined {
    return undefined;
  }

  /** Whether locking these pages too would leave enough tables that can be evicted. */
  canLock(_space: PagedSpace, _first: number, _end: number): boolean {
    return true;
  }

  /** The first page of each part of the address space that has an entry above the last level, in order. */
  spansInUse(_space: PagedSpace): number[] {
    return [];
  }

  /** The size of the tables that are the address space's own. */
  bytesOf(_space: PagedSpace): number {
    return 0;
  }

  chainStatistics(): ChainStatistics | null {
    return null;
  }

  /** Makes sure that the table for the page's entry exists, and is in memory. */
  protected openTable(_space: PagedSpace, _page: number, _isHuge: boolean): void {}

  /** Keeps `space.pages` true when an ordinary page's entry changes. */
  protected countEntry(space: PagedSpace, page: number, old: RawEntry, raw: RawEntry): void {
    if (old.value === 0 && raw.value !== 0) {
      space.pages.add(page);
      this.entries++;
    } else if (old.value !== 0 && raw.value === 0) {
      space.pages.delete(page);
      this.entries--;
    }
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

export function recordOf<T>(records: ReadonlyMap<PagedSpace, T>, space: PagedSpace): T {
  return records.get(space) ?? panic(`pid ${space.pid} has no page tables`);
}
