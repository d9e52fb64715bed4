import { pageOf } from "../../base/page.js";
import type { PageSource } from "./page-source.js";

/** A run of pages with one purpose and one protection. It says what may be there, not what is resident. */
export interface Region {
  readonly first: number;
  /** One past the last page. */
  readonly end: number;
  /** "text", "heap", "stack" and so on. It is only for showing. */
  readonly name: string;
  readonly readable: boolean;
  readonly writable: boolean;
  readonly executable: boolean;
  /** Whether stores reach `source`. If not, the first store to a page copies it. */
  readonly shared: boolean;
  /** False for a shared mapping of a file that was not opened for writing. */
  readonly mayBecomeWritable: boolean;
  /** What a child gets, as `madvise` sets it: the pages, a range of zeros, or nothing. */
  readonly onFork: "inherit" | "wipe" | "omit";
  /** Whether an access below it makes it grow down, as the stack does, or a MAP_GROWSDOWN mapping. */
  readonly growth: "none" | "to the stack's limit" | "by one page";
  /** 1, or the size of a huge page. A region of huge pages has no source. */
  readonly pagesPerEntry: number;
  /** Where its pages come from. With none, they start as zeros. */
  readonly source: PageSource | undefined;
  /** Page p shows page `p + sourceOffset` of the source. */
  readonly sourceOffset: number;
}

export function anonymousRegion(name: string, first: number, end: number): Region {
  return {
    first,
    end,
    name,
    readable: true,
    writable: true,
    executable: false,
    shared: false,
    mayBecomeWritable: true,
    onFork: "inherit",
    growth: "none",
    pagesPerEntry: 1,
    source: undefined,
    sourceOffset: 0,
  };
}

export function isHuge({ pagesPerEntry }: Region): boolean {
  return pagesPerEntry > 1;
}

export function isStack({ growth }: Region): boolean {
  return growth === "to the stack's limit";
}

/** The page that has the address. A huge page goes by the number of its first ordinary page. */
export function pageToMap({ pagesPerEntry }: Region, address: number): number {
  const page = pageOf(address);
  return page - (page % pagesPerEntry);
}
