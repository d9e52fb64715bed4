import { PAGE_SIZE, pageOf } from "../base/page.js";
import type { Segment } from "./executable.js";

/**
 * The pages of a program that are not a whole page of its file, and so cannot be mapped straight from
 * it. Both maps are by virtual page. `origins` says which page of the file each one comes from.
 */
export function partialPagesOf(elf: Uint8Array, segments: readonly Segment[]) {
  const pages = new Map<number, Uint8Array>();
  const origins = new Map<number, number>();
  for (const { address, fileSize, fileOffset } of segments) {
    const isAligned = (fileOffset - address) % PAGE_SIZE === 0;
    for (let start = address; start < address + fileSize; ) {
      const page = pageOf(start);
      const end = Math.min(address + fileSize, (page + 1) * PAGE_SIZE);
      if (!isAligned || end - start < PAGE_SIZE) {
        const bytes = pages.get(page) ?? new Uint8Array(PAGE_SIZE);
        const offset = fileOffset + start - address;
        bytes.set(elf.subarray(offset, offset + end - start), start % PAGE_SIZE);
        pages.set(page, bytes);
        origins.set(page, pageOf(offset));
      }
      start = end;
    }
  }
  return { pages, origins };
}
