import { PAGE_BITS } from "../../base/page.js";

//  A page-table entry (PTE) or page-directory entry (PDE), as on IA32:
//
//   31          12 11   9   8     7    6   5    4     3    2   1   0
//  |    frame     |  OS  |  G | PS/PAT | D | A | PCD | PWT | U | W | P |
//
//  Under PAE this is the low word of 64 bits. The high word has more of the address, and XD at its top.
//
//  With P = 0 the MMU ignores the rest, and the kernel keeps a swap slot there. Slots count from 1,
//  so an entry of all zeros means "nothing here":
//
//   31                                                           1   0
//  |                         swap slot                            | 0 |
export const PRESENT = 1 << 0;
export const WRITABLE = 1 << 1;
export const USER = 1 << 2;
export const WRITE_THROUGH = 1 << 3;
export const CACHE_DISABLED = 1 << 4;
export const ACCESSED = 1 << 5;
export const DIRTY = 1 << 6;
/** PS in a PDE, PAT in a PTE. */
export const LARGE_PAGE = 1 << 7;
/** The TLB keeps the entry across a CR3 load. */
export const GLOBAL = 1 << 8;
/** The first of the three bits that are left to the OS. */
export const COPY_ON_WRITE = 1 << 9;

/** XD, in the high word. */
export const NO_EXECUTE = 1 << 31;

export const ENTRY_BYTES = 4;

//  The error code of a page fault:
//
//      4        3        2      1        0
//  | fetch | reserved | user | write | present |
export const FAULT_PRESENT = 1;
export const FAULT_WRITE = 2;
export const FAULT_USER = 4;
export const FAULT_RESERVED = 8;
export const FAULT_FETCH = 16;

/** An entry for showing: a bigint if it has a high word. */
export type WholeEntry = number | bigint;

export function wholeEntry(low: number, high: number | undefined): WholeEntry {
  return high === undefined ? low : (BigInt(high >>> 0) << 32n) | BigInt(low);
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
  return entry & PRESENT ? 0 : entry >>> 1;
}

/**
 * IA32's protection rule. `rights` holds the W and U bits of every level, ANDed together. `access` is
 * FAULT_WRITE, FAULT_USER and FAULT_FETCH as they apply. With CR0.WP, the supervisor too cannot write a read-only page.
 */
export function permits(rights: number, access: number, writeProtect: boolean, high = 0): boolean {
  if (access & FAULT_FETCH && high & NO_EXECUTE) return false;
  const user = (access & FAULT_USER) !== 0;
  if (user && !(rights & USER)) return false;
  return !(access & FAULT_WRITE) || (rights & WRITABLE) !== 0 || !(user || writeProtect);
}
