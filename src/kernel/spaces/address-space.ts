import { BitSet } from "../../base/bit-set.js";
import { Intervals, keysBetween } from "../../base/intervals.js";
import { PAGE_SIZE, pageOf, pagesFor } from "../../base/page.js";
import { panic } from "../../base/panic.js";
import type { InitialStack } from "../../elf/initial-stack.js";
import type { Process } from "../process/process.js";
import { MAPPINGS_FIRST_PAGE } from "../records/abi.js";
import type { PagedSpace } from "../tables/page-tables.js";
import type { File, PageSource } from "./page-source.js";
import type { Region } from "./regions.js";

/** Whether locked pages are brought in at once, or only kept once they have faulted. */
export type Lock = "now" | "on fault";

/** One process's view of memory. Its entries are in simulated RAM: see `PageTables`. */
export class AddressSpace implements PagedSpace {
  /** Of the process that it was made for. It is only a name: after `vfork`, the space may outlive that process. */
  readonly pid: number;
  readonly regions = new Intervals<Region>();
  // These two are for `PageTables`, and `PagedSpace` describes them.
  readonly pages = new BitSet();
  root = 0;

  /** The pages under `mlock`. */
  readonly locked = new Set<number>();
  readonly lockedOnFault = new Set<number>();
  /** After `mlockall(MCL_FUTURE)`: new mappings are locked too, either at once or as they fault. */
  locksNewPages: Lock | false = false;
  /** How many of its entries are present. */
  residentPages = 0;
  /** The processes that run in it, by their leaders. There is more than one only after `vfork`. */
  readonly users = new Set<Process>();
  /** Whether the program has moved the break itself. See `brk`. */
  ownsBreak = false;
  /** The break that the program itself saw last, and whether `malloc` has mapped memory since. It is only for a warning. */
  breakSeen: { readonly address: number; hasMallocMapped: boolean } | "warned" | undefined;
  /** The most pages that its regions had at any time when some were unmapped. */
  peakPages = 0;
  /** The pages that get a part of argv when they are first touched. */
  argumentPages = new Set<number>();
  /** Where `mmap` starts to look for room. */
  mappingsStart = MAPPINGS_FIRST_PAGE;
  /** The addresses at which the heap starts and ends. */
  heapStart = 0;
  break = 0;

  constructor(
    /** The thread that ran in it last. While the kernel works for a thread, this is that thread. */
    public process: Process,
    readonly programFile: File,
    readonly initialStack: InitialStack,
  ) {
    this.pid = process.pid;
  }

  /** One past the stack's top page. */
  get stackEnd(): number {
    return pageOf(this.initialStack.pointer) + pagesFor(this.initialStack.bytes.length);
  }

  enter(thread: Process): void {
    this.process = thread;
  }

  /** How many pages its regions have, or those of them that pass the test. */
  countPages(test: (region: Region) => boolean = () => true): number {
    return this.regions.all.filter(test).reduce((pages, { first, end }) => pages + end - first, 0);
  }

  /** No entry is made, and no frame is taken, until a page is touched. */
  addRegion(region: Region): void {
    this.regions.put(region);
    region.source?.mappedBy.add(this);
  }

  /** For `getrusage`. */
  notePeakOfResidentPages(): void {
    const { usage } = this.process.leader;
    usage.peakPages = Math.max(usage.peakPages, this.residentPages);
  }

  hasLocksIn(first: number, end: number): boolean {
    return keysBetween(this.locked, first, end).length > 0;
  }

  isPartlyLocked(first: number, end: number): boolean {
    const count = keysBetween(this.locked, first, end).length;
    return count > 0 && count < end - first;
  }

  /** How the range is locked, if any of it is. */
  lockOn(first: number, end: number): Lock | false {
    const [page] = keysBetween(this.locked, first, end);
    if (page === undefined) return false;
    return this.lockedOnFault.has(page) ? "on fault" : "now";
  }

  noteLock(first: number, end: number, lock: Lock): void {
    for (const page of keysBetween(this.locked, first, end)) {
      if (lock === "on fault") this.lockedOnFault.add(page);
      else this.lockedOnFault.delete(page);
    }
  }

  unlock(first: number, end: number): void {
    this.noteLock(first, end, "now");
    for (const page of keysBetween(this.locked, first, end)) this.locked.delete(page);
  }

  /** The pages have been given up, so from now on they start as zeros like any other. */
  forgetArguments(first: number, end: number): void {
    for (const page of keysBetween(this.argumentPages, first, end)) this.argumentPages.delete(page);
  }

  /** What the page starts with, if it is one of those that hold argv. */
  argumentsOn(page: number): Uint8Array | undefined {
    if (!this.argumentPages.has(page)) return undefined;
    const offset = (page - pageOf(this.initialStack.pointer)) * PAGE_SIZE;
    return this.initialStack.bytes.subarray(offset, offset + PAGE_SIZE);
  }

  /** The pages that have an entry, in order. One whose entry is emptied before its turn comes is passed over. */
  *pagesStillIn(first: number, end: number): Generator<number> {
    for (const page of this.pagesIn(first, end)) if (this.pages.has(page)) yield page;
  }

  /** A copy, in order, so the entries may be changed while it is walked. */
  pagesIn(first: number, end: number): number[] {
    return keysBetween(this.pages, first, end);
  }
}

/** The tables, and the pages of files, know only a part of an address space. This gives the whole. */
export function wholeSpace(space: PagedSpace): AddressSpace {
  return space instanceof AddressSpace ? space : panic(`pid ${space.pid} has no address space`);
}

/** The address space of each living process, by pid. */
export class AddressSpaces extends Map<number, AddressSpace> {
  of({ pid }: { readonly pid: number }): AddressSpace {
    return this.get(pid) ?? panic(`pid ${pid} has no address space`);
  }

  /** Each once, even if it is lent. */
  get all(): AddressSpace[] {
    return [...new Set(this.values())];
  }

  /** The pages with entries that show a part of the file which it no longer has. */
  *pagesPastEndOf(file: PageSource): Generator<{ space: AddressSpace; page: number }> {
    for (const space of Array.from(file.mappedBy, wholeSpace)) {
      for (const { source, sourceOffset, first, end } of space.regions.all) {
        if (source !== file) continue;
        for (const page of space.pagesIn(Math.max(first, file.pages - sourceOffset), end))
          yield { space, page };
      }
    }
  }

  join(process: Process, space: AddressSpace): void {
    this.set(process.pid, space);
    space.users.add(process);
  }

  /** The process gives up its address space. Returns it, unless another process still runs in it. */
  leave(process: Process): AddressSpace | undefined {
    const space = this.of(process);
    space.users.delete(process);
    const remaining = [...space.users].at(-1);
    if (!remaining) return space;
    if (space.process.leader === process) space.process = remaining;
    return undefined;
  }
}
