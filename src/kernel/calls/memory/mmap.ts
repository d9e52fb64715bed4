/** The calls that make, remove and protect an address space's regions. */

import { alignUp, PAGE_SIZE, pageOf, pagesFor } from "../../../base/page.js";
import { hasPages, type OpenFile } from "../../files/open-file.js";
import { checkFlags, fail, USER_END_PAGE } from "../../records/abi.js";
import type { AddressSpace } from "../../spaces/address-space.js";
import { SharedMemory } from "../../spaces/page-source.js";
import { anonymousRegion, isHuge, type Region } from "../../spaces/regions.js";
import type { Handlers, Parts } from "../handler.js";
import type { Caller } from "../user-memory.js";
import { populateLocked, replaceWith } from "./locks.js";
import {
  alignedRange,
  checkRegionCount,
  fitsLimit,
  isData,
  mayGrow,
  PROT,
  placeAnywhere,
  placeExactly,
  rightsOf,
} from "./placement.js";
import { populate } from "./populate.js";

// biome-ignore format: the flags of `mmap2`
const MAP = {
  TYPE: 0xf, SHARED: 1, PRIVATE: 2, VALIDATE: 3, FIXED: 0x10, ANON: 0x20, GROWSDOWN: 0x100, LOCKED: 0x2000,
  NORESERVE: 0x4000, POPULATE: 0x8000, NONBLOCK: 0x10000, HUGETLB: 0x40000, NOREPLACE: 0x100000,
  /** All that MAP_SHARED_VALIDATE lets through. Those with no name above change nothing on Linux either. */
  KNOWN: 0xfc17f93f,
};
const MAP_HUGE_SHIFT = 26;
/** A huge page has 2 MiB or 4 MiB, by the paging mode. */
const HUGE_SIZE_BITS = [21, 22];
const MS = { ASYNC: 1, INVALIDATE: 2, SYNC: 4 };

export function mmapCalls(parts: Parts): Handlers {
  const { memory, ranges, descriptors, scheduler, user } = parts;
  const { hugePages } = memory.extras;

  /** The size of a huge page, in pages. The top six bits of the flags may name the size, as a power of two. */
  function hugeSize(flags: number): number {
    const sizeBits = flags >>> MAP_HUGE_SHIFT;
    if (sizeBits !== 0 && !HUGE_SIZE_BITS.includes(sizeBits)) fail("EINVAL");
    const { size } =
      hugePages ?? fail("ENOMEM", "MAP_HUGETLB needs a pool of huge pages, which --huge-pages gives");
    if (sizeBits !== 0 && 2 ** sizeBits !== size * PAGE_SIZE) fail("EINVAL");
    return size;
  }

  /** Those that are free, and those that a new mapping of the range would free. */
  function hugePagesFor(space: AddressSpace, first: number, end: number): number {
    if (!hugePages) return 0;
    const replaced = hugePages
      .startsIn(space, first, end)
      .filter((page) => hugePages.usersAt(space, page) === 1);
    return hugePages.free + replaced.length;
  }

  /** For `brk`'s warning, to a program that expects `malloc` to move the break. */
  function noteMappingByMalloc({ process, space: { breakSeen } }: Caller): void {
    if (typeof breakSeen !== "object" || breakSeen.hasMallocMapped) return;
    breakSeen.hasMallocMapped = /alloc|^operator new/.test(scheduler.locate(process).called ?? "");
  }

  return {
    mmap2(caller, address, length, protection, flags, number, pageOffset) {
      const { process, space, call } = caller;
      const region = call.once(() => {
        const open = flags & MAP.ANON ? undefined : descriptors.lookUp(process, number);
        if (length === 0) fail("EINVAL");
        const described = describeMapping(open, pagesFor(length), protection, flags);
        const unit = flags & MAP.HUGETLB ? hugeSize(flags) : 1;
        const pages = alignUp(pagesFor(length), unit);
        const wanted = { ...described, pagesPerEntry: unit };
        checkRegionCount(space);
        const first =
          flags & (MAP.FIXED | MAP.NOREPLACE)
            ? placeExactly(address, pages, unit)
            : placeAnywhere(space, pages, address, unit);
        const reserves = isHuge(wanted) && (wanted.shared || !(flags & MAP.NORESERVE));
        const end = first + pages;
        if (reserves && hugePagesFor(space, first, end) < pages / unit) fail("ENOMEM");
        const replaced = space.regions
          .within(first, end)
          .reduce((sum, part) => sum + part.end - part.first, 0);
        if (flags & MAP.NOREPLACE && replaced > 0) fail("EEXIST");
        if (!mayGrow(space, pages - replaced, wanted)) fail("ENOMEM");

        const firstIndex = hasPages(open?.target) ? pageOffset : 0;
        const sourceOffset = wanted.source ? firstIndex - first : 0;
        const placed = { ...wanted, first, end, sourceOffset };
        const lock = flags & MAP.LOCKED ? "now" : space.locksNewPages;
        replaceWith(parts, space, placed, !isHuge(wanted) && lock);
        if (reserves) hugePages?.reserve(space, placed);
        return placed;
      });
      const isEager =
        flags & MAP.LOCKED ||
        (flags & MAP.POPULATE && !(flags & MAP.NONBLOCK)) ||
        space.locksNewPages === "now";
      if (isEager) populate(user, caller, region);
      noteMappingByMalloc(caller);
      return region.first * PAGE_SIZE;
    },

    /** Makes a part of a shared mapping show other pages of its file. As on Linux, that is a new mapping. */
    remap_file_pages(caller, address, size, protection, index, flags) {
      const { space, call } = caller;
      const region = call.once(() => {
        const first = pageOf(address);
        const end = first + pageOf(size);
        const old = space.regions.at(first);
        if (protection !== 0 || first === end || !old?.shared || !old.source) fail("EINVAL");
        const isAlike = ({ source, shared, writable }: Region): boolean =>
          source === old.source && shared && writable === old.writable;
        if (!space.regions.cover(first, end) || !space.regions.within(first, end).every(isAlike))
          fail("EINVAL");
        checkRegionCount(space);
        const placed = { ...old, first, end, sourceOffset: index - first };
        replaceWith(parts, space, placed, space.lockOn(first, end));
        return placed;
      });
      if (!(flags & MAP.NONBLOCK)) populate(user, caller, region);
      return 0;
    },

    munmap({ space }, address, length) {
      const [first, end] = alignedRange(address, length);
      if (length === 0 || end > USER_END_PAGE) fail("EINVAL");
      const around = space.regions.at(first);
      const splitsRegion = around && around.first < first && around.end > end;
      if (splitsRegion) checkRegionCount(space);
      ranges.unmap(space, first, end);
      return 0;
    },

    /** As on Linux, the pages before a hole or a refusal keep their new protection. */
    mprotect(caller, address, length, protection) {
      const { space } = caller;
      const [first, end] = alignedRange(address, length);
      const rights = rightsOf(protection);
      const gainsWrites = caller.call.once(() =>
        space.regions.within(first, end).some((part) => rights.writable && !part.writable && !part.shared),
      );
      checkFlags(protection, PROT.ALL | PROT.SEM | PROT.GROWSDOWN);
      let next = first;
      if (protection & PROT.GROWSDOWN) {
        const stack = space.regions.at(first) ?? fail("ENOMEM");
        if (stack.growth === "none") fail("EINVAL");
        next = stack.first;
      }
      for (const part of space.regions.within(next, end)) {
        if (part.first !== next) break;
        if (rights.writable && !part.mayBecomeWritable) fail("EACCES");
        const changed = { ...part, ...rights };
        const becomesData = isData(changed) && !isData(part);
        if (becomesData && !fitsLimit(space, "DATA", part.end - part.first)) fail("ENOMEM");
        checkRegionCount(space);
        ranges.protect(space, changed);
        next = part.end;
      }
      // No store to a locked page may fault, so the pages are brought in, and copied, now.
      if (gainsWrites) populateLocked(user, caller, { first, end: next });
      return next === end ? 0 : fail("ENOMEM");
    },

    /** Every mapping of a page shows the same frame, so MS_INVALIDATE finds nothing stale. */
    msync({ process, space }, address, length, flags) {
      const [first, end] = alignedRange(address, length);
      checkFlags(flags, MS.ASYNC | MS.INVALIDATE | MS.SYNC);
      if (flags & MS.ASYNC && flags & MS.SYNC) fail("EINVAL");
      if (flags & MS.INVALIDATE && space.hasLocksIn(first, end)) fail("EBUSY");
      const requests = space.regions.within(first, end).map((part) => ranges.writeBack(part));
      if (flags & MS.SYNC) process.awaitedRequest = Math.max(process.awaitedRequest, ...requests);
      return space.regions.cover(first, end) ? 0 : fail("ENOMEM");
    },

    /** The CPU always fetches what was last stored. */
    riscv_flush_icache: () => 0,
  };
}

/** The region that `mmap` is asked for, as yet at no address. */
function describeMapping(
  open: OpenFile | undefined,
  pages: number,
  protection: number,
  flags: number,
): Region {
  const type = flags & MAP.TYPE;
  const rights = rightsOf(protection);
  const target = open?.target;
  const shared = type !== MAP.PRIVATE;
  const lastType = open ? MAP.VALIDATE : MAP.PRIVATE;
  if (type < MAP.SHARED || type > lastType) fail("EINVAL");
  if (flags & MAP.HUGETLB && (open || flags & MAP.GROWSDOWN)) fail("EINVAL");
  if (type === MAP.VALIDATE && flags & ~MAP.KNOWN) fail("EOPNOTSUPP");
  if (flags & MAP.GROWSDOWN && (open || shared)) fail("EINVAL");
  const isDevZero = target?.kind === "device" && target.name === "zero";
  if (target && !hasPages(target) && !isDevZero) fail("ENODEV");
  const mayBecomeWritable = !open || !shared || open.writable;
  if ((open && !open.readable) || (rights.writable && !mayBecomeWritable)) fail("EACCES");

  const named = (name: string): Region => ({
    ...anonymousRegion(name, 0, pages),
    ...rights,
    shared,
    mayBecomeWritable,
  });
  if (flags & MAP.HUGETLB) return named("huge pages");
  if (flags & MAP.GROWSDOWN) return { ...named("growing"), growth: "by one page" };
  if (hasPages(target))
    return { ...named(target.kind === "file" ? "mapped file" : "shared memory"), source: target };
  if (!shared) return named("anonymous");
  return { ...named("shared memory"), source: SharedMemory.ofSize("dev/zero (deleted)", pages * PAGE_SIZE) };
}
