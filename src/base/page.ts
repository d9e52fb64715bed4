export const PAGE_BITS = 12;
export const PAGE_SIZE = 4096;
export const OFFSET_MASK = 0xfff;

/** The page of a virtual address, or the frame of a physical one. */
export function pageOf(address: number): number {
  return address >>> PAGE_BITS;
}

export function pagesFor(bytes: number): number {
  return Math.ceil(bytes / PAGE_SIZE);
}

export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}
