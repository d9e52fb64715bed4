/** The calls that change an address space's regions. */

import { alignUp, OFFSET_MASK, PAGE_SIZE, pageOf, pagesFor } from "../../base/page.js";
import type { Descriptors } from "../lifecycle/descriptors.js";
import type { AddressSpace } from "../memory/address-space.js";
import type { MemoryParts } from "../memory/memory.js";
import { SharedMemory } from "../memory/page-source.js";
import { anonymousRegion, type Region } from "../memory/regions.js";
import { fail, MAPPINGS_FIRST_PAGE, STACK_LIMIT_PAGE, USER_END_PAGE } from "../records/abi.js";
import type { Handlers } from "./handler.js";

const PROT = { WRITE: 2, ALL: 7 };
const MAP = { TYPE: 0xf, SHARED: 1, PRIVATE: 2, VALIDATE: 3, FIXED: 0x10, ANON: 0x20, NOREPLACE: 0x100000 };
const MS = { ASYNC: 1, SYNC: 4, ALL: 7 };
const MAX_REGIONS = 8192;

export function memoryCalls(
  { cache, ranges }: MemoryParts<"cache" | "ranges">,
  descriptors: Descriptors,
): Handlers {
  function moveBreak(space: AddressSpace, address: number): boolean {
    const [oldEnd, newEnd] = [pagesFor(space.break), pagesFor(address)];
    if (address < space.heapStart || newEnd > STACK_LIMIT_PAGE) return false;
    if (newEnd > oldEnd && !space.regions.isFree(oldEnd, newEnd)) return false;
    if (newEnd > oldEnd) space.addRegion(anonymousRegion("heap", oldEnd, newEnd));
    if (newEnd < oldEnd) ranges.unmap(space, newEnd, oldEnd);
    space.break = address;
    return true;
  }

  return {
    mmap2({ process, space }, address, length, protection, flags, number, pageOffset) {
      const type = flags & MAP.TYPE;
      const open = flags & MAP.ANON ? undefined : descriptors.lookUp(process, number);
      if (length === 0 || type < MAP.SHARED || type > MAP.VALIDATE) fail("EINVAL");
      const [shared, rights] = [type !== MAP.PRIVATE, rightsOf(protection)];
      if (open && open.kind !== "file") fail("ENODEV");
      const mayBecomeWritable = !open || !shared || open.writable;
      if ((open && !open.readable) || (rights.writable && !mayBecomeWritable)) fail("EACCES");
      checkRegionCount(space);

      const first = placeMapping(space, address, pagesFor(length), flags);
      const end = first + pagesFor(length);
      const source = open?.file ?? (shared ? new SharedMemory() : undefined);
      const name = open ? "mapped file" : shared ? "shared memory" : "anonymous";
      const sourceOffset = source ? (open ? pageOffset : 0) - first : 0;
      ranges.unmap(space, first, end);
      space.addRegion({ first, end, name, ...rights, shared, mayBecomeWritable, source, sourceOffset });
      return first * PAGE_SIZE;
    },

    munmap({ space }, address, length) {
      const [first, end] = alignedRange(address, length);
      if (length === 0 || end > USER_END_PAGE) fail("EINVAL");
      const around = space.regions.at(first);
      if (around && around.first < first && around.end > end) checkRegionCount(space);
      ranges.unmap(space, first, end);
      return 0;
    },

    /** As on Linux, the pages before a hole or a refusal keep their new protection. */
    mprotect({ space }, address, length, protection) {
      const [[first, end], rights] = [alignedRange(address, length), rightsOf(protection)];
      if (protection & ~PROT.ALL) fail("EINVAL");
      let next = first;
      for (const part of space.regions.within(first, end)) {
        if (part.first !== next) break;
        if (rights.writable && !part.mayBecomeWritable) fail("EACCES");
        checkRegionCount(space);
        ranges.protect(space, { ...part, ...rights });
        next = part.end;
      }
      return next === end ? 0 : fail("ENOMEM");
    },

    msync({ process, space }, address, length, flags) {
      const [first, end] = alignedRange(address, length);
      if (flags & ~MS.ALL || (flags & MS.ASYNC && flags & MS.SYNC)) fail("EINVAL");
      const requests = space.regions.within(first, end).map((part) => cache.writeBack(part));
      if (flags & MS.SYNC) process.awaitedRequest = Math.max(process.awaitedRequest, ...requests);
      return space.regions.cover(first, end) ? 0 : fail("ENOMEM");
    },

    /** Returns the break, whether or not it has moved. */
    brk: ({ space }, address) => (moveBreak(space, address) ? address : space.break),

    /** RARS's: returns the start of that many new bytes, on a word boundary. */
    sbrk({ space }, bytes) {
      const start = alignUp(space.break, 4);
      return moveBreak(space, start + alignUp(bytes | 0, 4)) ? start : fail("ENOMEM");
    },
  };
}

/** IA32 has no execute bit, and no way to allow writes without reads: any right at all includes reading. */
function rightsOf(protection: number): Pick<Region, "readable" | "writable"> {
  return { readable: (protection & PROT.ALL) !== 0, writable: (protection & PROT.WRITE) !== 0 };
}

export function alignedRange(address: number, length: number): [first: number, end: number] {
  return address & OFFSET_MASK ? fail("EINVAL") : [pageOf(address), pagesFor(address + length)];
}

function checkRegionCount(space: AddressSpace): void {
  if (space.regions.all.length >= MAX_REGIONS) fail("ENOMEM");
}

function placeMapping({ regions }: AddressSpace, address: number, pages: number, flags: number): number {
  const wanted = pageOf(address);
  const isFree = regions.isFree(wanted, wanted + pages);
  if (flags & (MAP.FIXED | MAP.NOREPLACE)) {
    if (address & OFFSET_MASK) fail("EINVAL");
    if (wanted + pages > USER_END_PAGE) fail("ENOMEM");
    if (wanted === 0) fail("EPERM");
    return flags & MAP.NOREPLACE && !isFree ? fail("EEXIST") : wanted;
  }
  if (wanted > 0 && wanted + pages <= STACK_LIMIT_PAGE && isFree) return wanted;
  const gapFrom = (page: number): number | undefined => regions.findGap(pages, page, STACK_LIMIT_PAGE);
  return gapFrom(MAPPINGS_FIRST_PAGE) ?? gapFrom(1) ?? fail("ENOMEM");
}
