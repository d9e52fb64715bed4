import { PAGE_BITS } from "../../base/page.js";

//  A page-table entry (PTE), as IA32 lays it out:
//
//   31          12  11   10    9    8    7    6   5    4     3    2   1   0
//  |    frame     | NX | NR | COW | G | PS | D | A | PCD | PWT | U | W | P |
//
//  The walker and the kernel work with entries in this form under every paging mode. A mode whose bits lie
//  elsewhere turns them into this form and back: see `modes/mode.ts`. IA32 itself has no NX and no NR.
//
//  With P = 0 the MMU ignores the rest, and the kernel keeps a swap slot there. Slots count from 1,
//  so an entry of all zeros means "nothing here":
//
//   31                                                                1   0
//  |                            swap slot                              | 0 |
export const PRESENT = 1 << 0;
export const WRITABLE = 1 << 1;
export const USER = 1 << 2;
export const WRITE_THROUGH = 1 << 3;
export const CACHE_DISABLED = 1 << 4;
/** The MMU sets A when it uses the entry, and D at the first store through it. Only the kernel clears them. */
export const ACCESSED = 1 << 5;
export const DIRTY = 1 << 6;
/** In an entry above the last level: it maps one large page, and no table. */
export const LARGE_PAGE = 1 << 7;
/** The TLB keeps the entry when another address space is loaded. */
export const GLOBAL = 1 << 8;
/** The MMU ignores this bit. The kernel sets it where it has taken W away from a page that is shared. */
export const COPY_ON_WRITE = 1 << 9;
export const NO_READ = 1 << 10;
export const NO_EXECUTE = 1 << 11;

//  What an access is, and why it faults. On x86 these bits are the error code itself.
//
//      4        3        2      1        0
//  | fetch | reserved | user | write | present |
export const FAULT_PRESENT = 1;
export const FAULT_WRITE = 2;
export const FAULT_USER = 4;
export const FAULT_RESERVED = 8;
export const FAULT_FETCH = 16;

export function isPresent(entry: number): boolean {
  return (entry & PRESENT) !== 0;
}

export function frameOf(entry: number): number {
  return entry >>> PAGE_BITS;
}

export function makeEntry(frame: number, flags: number): number {
  return ((frame << PAGE_BITS) | flags) >>> 0;
}

export function swapEntry(slot: number): number {
  return (slot << 1) >>> 0;
}

/** The swap slot of an entry that is not present, or 0. */
export function slotOf(entry: number): number {
  return isPresent(entry) ? 0 : entry >>> 1;
}
