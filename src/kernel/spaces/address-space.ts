import { BitSet } from "../../base/bit-set.js";
import { Intervals, keysBetween } from "../../base/intervals.js";
import { PAGE_SIZE, pageOf } from "../../base/page.js";
import { panic } from "../../base/panic.js";
import type { InitialStack } from "../../elf/initial-stack.js";
import type { Process } from "../process/process.js";
import type { PagedSpace } from "../tables/page-tables.js";
import type { File, PageSource } from "./page-source.js";
import { isStack, type Region } from "./regions.js";

/** One process's view of memory. Its entries are in simulated RAM: see `PageTables`. */
export class AddressSpace implements PagedSpace {
  /** Of the process that it was made for. */
  readonly pid: number;
  readonly regions = new Intervals<Region>();
  // These two are for `PageTables`, and `PagedSpace` describes them.
  readonly pages = new BitSet();
  root = 0;

  /** The pages under `mlock`. */
  readonly locked = new Set<number>();
  /** After `mlockall(MCL_FUTURE)`: new mappings are locked too, either at once or as they fault. */
  locksNewPages: false | "now" | "on fault" = false;
  /** How many of its entries are present. */
  residentPages = 0;
  /** The processes that have lent it, with the latest last. */
  readonly lenders: Process[] = [];
  /** Whether the program has moved the break itself. See `brk`. */
  ownsBreak = false;
  /** The addresses at which the heap starts and ends. */
  heapStart = 0;
  break = 0;

  constructor(
    /** Whose it is. A child of `vfork` borrows it until that child calls `exec` or exits. */
    public process: Process,
    readonly programFile: File,
    readonly initialStack: InitialStack,
  ) {
    this.pid = process.pid;
  }

  /** How many pages its regions have, or those of them that pass the test. */
  countPages(test: (region: Region) => boolean = () => true): number {
    return this.regions.all.filter(test).reduce((pages, { first, end }) => pages + end - first, 0);
  }

  /** No entry is made, and no frame is taken, until a page is touched. */
  addRegion(region: Region): void {
    this.regions.put(region);
    region.source?.mappedBy.add(this.pid);
  }

  countResident(change: number): void {
    const { usage } = this.process;
    this.residentPages += change;
    if (change > 0) usage.peakPages = Math.max(usage.peakPages, this.residentPages);
  }

  hasLocksIn(first: number, end: number): boolean {
    return keysBetween(this.locked, first, end).length > 0;
  }

  unlock(first: number, end: number): void {
    for (const page of this.locked) if (page >= first && page < end) this.locked.delete(page);
  }

  /** What the page starts with, if it is one of those that hold argv. */
  argumentsOn(page: number): Uint8Array | undefined {
    const offset = (page - pageOf(this.initialStack.pointer)) * PAGE_SIZE;
    const region = this.regions.at(page);
    if (offset < 0 || !region || !isStack(region)) return undefined;
    return this.initialStack.bytes.subarray(offset, offset + PAGE_SIZE);
  }

  /** A copy, in order, so the entries may be changed while it is walked. */
  pagesIn(first: number, end: number): number[] {
    return keysBetween(this.pages, first, end);
  }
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
    for (const pid of [...file.mappedBy]) {
      const space = this.of({ pid });
      for (const { source, sourceOffset, first, end } of space.regions.all) {
        if (source !== file) continue;
        for (const page of space.pagesIn(Math.max(first, file.pages - sourceOffset), end))
          yield { space, page };
      }
    }
  }

  /** The process gives up its address space. Returns it, unless it has gone back to a lender. */
  leave(process: Process): AddressSpace | undefined {
    const space = this.of(process);
    const lender = space.lenders.pop();
    if (lender) space.process = lender;
    return lender ? undefined : space;
  }
}
