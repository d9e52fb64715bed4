/** What is in the page tables of a process that has an address space. */
import { PAGE_SIZE } from "../../base/page.js";
import type { RawEntry, TableRead } from "../../hardware/modes/mode.js";
import { USER_END_PAGE } from "../../kernel/records/abi.js";
import type { System } from "../system.js";

export interface PageView {
  readonly address: number;
  readonly entry: number;
  /** Its high word, if it has 64 bits. */
  readonly high?: number;
  /** For a huge page, whose entry is in the directory: how many pages it covers. */
  readonly pages?: number;
}

/** An entry above the last level, as a walk would read it. `page` is the first page under it. */
export interface UpperEntry {
  readonly page: number;
  readonly depth: number;
  readonly read: TableRead;
}

/** The entry that maps the page, at whichever level, as it lies in RAM. */
export function pageView({ kernel }: System, pid: number, page: number): PageView {
  const space = kernel.spaces.of({ pid });
  const { value: entry, ...high } = kernel.memory.tables.readRaw(space, page);
  const pages = space.regions.at(page)?.pagesPerEntry ?? 1;
  return { address: page * PAGE_SIZE, entry, ...high, ...(pages > 1 && { pages }) };
}

/** The same entry in the form that `hardware/mmu/entry.ts` draws, whatever the paging mode. */
export function commonEntry({ kernel }: System, pid: number, page: number): number {
  return kernel.memory.tables.read(kernel.spaces.of({ pid }), page);
}

/** Where the page's entry is, as narration calls it: "PTE[17]". */
export function nameOfEntry({ kernel }: System, pid: number, page: number): string {
  return kernel.memory.tables.entryName(kernel.spaces.of({ pid }), page);
}

/** The pages whose entries are not zero. A huge page is known by its first page. */
export function pagesWithEntries({ kernel }: System, pid: number): { ordinary: number[]; huge: number[] } {
  const { tables, extras } = kernel.memory;
  const space = kernel.spaces.of({ pid });
  const reserved = extras.hugePages?.startsIn(space, 0, USER_END_PAGE) ?? [];
  return {
    ordinary: [...space.pages.keys()],
    huge: reserved.filter((page) => tables.read(space, page) !== 0),
  };
}

/** Those that are not zero. */
export function upperEntriesOf({ kernel, machine, mode }: System, pid: number): UpperEntry[] {
  const space = kernel.spaces.of({ pid });
  const lastLevel = mode.levels.at(-1)?.name;
  const byAddress = new Map<number, UpperEntry>();
  for (const page of kernel.memory.tables.spansInUse(space)) {
    const { reads } = machine.mmu.look(space.root, page * PAGE_SIZE, 0);
    for (const [depth, read] of reads.entries()) {
      if (read.level !== lastLevel && !byAddress.has(read.address))
        byAddress.set(read.address, { page, depth, read });
    }
  }
  return [...byAddress.values()];
}

/** The entry that a view or an event has, as it lies in RAM. */
export function rawEntryOf({
  entry,
  high,
}: {
  readonly entry: number;
  readonly high?: number | undefined;
}): RawEntry {
  return high === undefined ? { value: entry } : { value: entry, high };
}
