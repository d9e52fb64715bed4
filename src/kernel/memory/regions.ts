import { COPY_ON_WRITE, NO_EXECUTE, USER, WRITABLE } from "../../hardware/mmu/entry.js";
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
  /** Whether its pages come from the pool of huge pages. Then it has no source. */
  readonly isHuge: boolean;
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
  return { first, end, name, ...rights, onFork: "share", isHuge: false, source: undefined, sourceOffset: 0 };
}

/** The rights in the low and the high word of an entry for one of the region's pages, which others may be using too. */
export function entryRights(
  { readable, writable, executable, shared }: Region,
  hasOtherUsers: boolean,
): [low: number, high: number] {
  const forWriting = !writable ? 0 : hasOtherUsers && !shared ? COPY_ON_WRITE : WRITABLE;
  // IA32 has no bit that forbids reading, so PROT_NONE is a page that only the kernel may use.
  return [(readable ? USER : 0) | forWriting, executable ? 0 : NO_EXECUTE];
}
