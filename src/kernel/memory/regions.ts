import type { PageSource } from "./page-source.js";

/** A run of pages with one purpose and one protection. It says what may be there, not what is resident. */
export interface Region {
  readonly first: number;
  /** One past the last page. */
  readonly end: number;
  /** "text", "heap", "stack" and so on. */
  readonly name: string;
  readonly readable: boolean;
  readonly writable: boolean;
  readonly executable: boolean;
  /** Whether stores reach `source`. If not, the first store to a page copies it. */
  readonly shared: boolean;
  /** False for a shared mapping of a file that was not opened for writing. */
  readonly mayBecomeWritable: boolean;
  /** What a child gets, as `madvise` sets it: the pages, a range of zeros, or nothing. */
  readonly onFork: "share" | "wipe" | "omit";
  /** Where its pages come from. With none, they start as zeros. */
  readonly source: PageSource | undefined;
  /** Page p shows page `p + sourceOffset` of the source. */
  readonly sourceOffset: number;
}

export function anonymousRegion(name: string, first: number, end: number): Region {
  const rights = {
    readable: true,
    writable: true,
    executable: false,
    shared: false,
    mayBecomeWritable: true,
  };
  return { first, end, name, ...rights, onFork: "share", source: undefined, sourceOffset: 0 };
}
