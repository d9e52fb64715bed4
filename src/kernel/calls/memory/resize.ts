/** The calls that make a region longer or shorter. */

import { alignUp, PAGE_SIZE, pagesFor } from "../../../base/page.js";
import { checkFlags, fail, OWN_BREAK, STACK_LIMIT_PAGE } from "../../records/abi.js";
import type { AddressSpace, Lock } from "../../spaces/address-space.js";
import type { PageRange } from "../../spaces/memory.js";
import { anonymousRegion, isHuge, type Region } from "../../spaces/regions.js";
import type { Handlers, Parts } from "../handler.js";
import type { Caller } from "../user-memory.js";
import { lockRanges, populateLocked, replaceWith } from "./locks.js";
import { alignedRange, checkRegionCount, mayGrow, placeAnywhere, placeExactly } from "./placement.js";
import { populate } from "./populate.js";

const MREMAP = { MAYMOVE: 1, FIXED: 2, DONTUNMAP: 4 };

export function resizeCalls(parts: Parts): Handlers {
  const { memory, ranges, scheduler, user } = parts;

  function moveBreak(space: AddressSpace, address: number): boolean {
    const oldEnd = pagesFor(space.break);
    const newEnd = pagesFor(address);
    if (address < space.heapStart || newEnd > STACK_LIMIT_PAGE) return false;
    if (newEnd > oldEnd) {
      const hasGrown = extend(space, anonymousRegion("heap", oldEnd, newEnd), space.locksNewPages);
      if (!hasGrown) return false;
    }
    if (newEnd < oldEnd) ranges.unmap(space, newEnd, oldEnd);
    space.break = address;
    return true;
  }

  function extend(space: AddressSpace, more: Region, lock: Lock | false): boolean {
    if (more.end > STACK_LIMIT_PAGE || !space.regions.isFree(more.first, more.end)) return false;
    if (!mayGrow(space, more.end - more.first, more)) return false;
    if (lock && !lockRanges(parts, space, [more], lock)) return false;
    space.addRegion(more);
    return true;
  }

  /** `old` is the part of a region that moves. Its entries go with it, so no page is copied. */
  function move(space: AddressSpace, old: Region, first: number, pages: number, keepsOld: boolean): void {
    const count = old.end - old.first;
    const lock = space.lockOn(old.first, old.end);
    const peak = Math.max(space.peakPages, space.countPages());
    const target = {
      ...old,
      first,
      end: first + pages,
      sourceOffset: old.source ? old.sourceOffset + old.first - first : 0,
    };
    checkRegionCount(space);
    const growth = keepsOld ? pages : pages - count;
    if (!mayGrow(space, growth, old) || !memory.extras.canMove(old, target)) fail("ENOMEM");
    replaceWith(parts, space, target, lock);
    memory.extras.move(space, old, target);
    // The lock goes with the pages.
    if (keepsOld) space.unlock(old.first, old.end);
    else ranges.unmap(space, old.first, old.end);
    // The program never had both regions at once.
    space.peakPages = peak;
  }

  /** Gives the range that the mapping has afterwards. */
  function remap(
    space: AddressSpace,
    address: number,
    oldLength: number,
    newLength: number,
    flags: number,
    newAddress: number,
  ): PageRange {
    const [first, end] = alignedRange(address, oldLength);
    const pages = pagesFor(newLength);
    const mayMove = (flags & MREMAP.MAYMOVE) !== 0;
    const mustMove = (flags & ~MREMAP.MAYMOVE) !== 0;
    const keepsOld = (flags & MREMAP.DONTUNMAP) !== 0;
    checkFlags(flags, MREMAP.MAYMOVE | MREMAP.FIXED | MREMAP.DONTUNMAP);
    if (pages === 0) fail("EINVAL");
    if (mustMove && !mayMove) fail("EINVAL");
    if (keepsOld && oldLength !== newLength) fail("EINVAL");
    const region = space.regions.at(first) ?? fail("EFAULT");
    if (isHuge(region)) fail("EINVAL", "huge pages cannot be remapped here");
    const kept = { ...region, first, end: Math.min(end, first + pages) };
    if (first === end && !region.shared) fail("EINVAL");
    if (kept.end > region.end && (mustMove || kept.end < first + pages)) fail("EFAULT");

    // To Linux, a range that is partly locked is several mappings, and only one can grow.
    if (first + pages > end && space.isPartlyLocked(first, end)) fail("EFAULT");

    let to = first;
    const more = { ...region, first: end, end: first + pages };
    let moves = mustMove;
    if (!mustMove && more.end > end) {
      const hasGrownInPlace = extend(space, more, space.lockOn(first, end));
      moves = !hasGrownInPlace;
    }
    if (moves) {
      if (!mayMove) fail("ENOMEM");
      to = flags & MREMAP.FIXED ? placeExactly(newAddress, pages) : placeAnywhere(space, pages);
      const overlapsOld = to < end && first < to + pages;
      if (overlapsOld) fail("EINVAL");
      move(space, kept, to, pages, keepsOld);
    }
    ranges.unmap(space, kept.end, end);
    return { first: to, end: to + pages };
  }

  /** A course's program may call `sbrk(0)` to watch `malloc` move the break, as glibc's does. */
  function noteBreakSeen({ process, space }: Caller): void {
    const { breakSeen } = space;
    if (breakSeen === "warned") return;
    const isMisled = breakSeen?.hasMallocMapped && breakSeen.address === space.break;
    space.breakSeen = isMisled ? "warned" : { address: space.break, hasMallocMapped: false };
    if (isMisled)
      scheduler.warn(
        process,
        "the break has not moved, since this malloc takes its memory from mmap, and not from the break as glibc's does",
      );
  }

  return {
    /**
     * Returns the break, whether or not it has moved. musl's malloc keeps its own records above the
     * break, and believes that nobody else moves it. So once a C program's own `brk` or `sbrk` has,
     * which they show by OWN_BREAK in a1, the library's requests are refused, and it turns to `mmap`.
     */
    brk(caller, address) {
      const { space, call } = caller;
      const first = pagesFor(call.once(() => space.break));
      call.once(() => {
        const isFromProgram = call.args[1] === OWN_BREAK;
        if (isFromProgram) space.ownsBreak = true;
        if (isFromProgram && address === 0) noteBreakSeen(caller);
        if (isFromProgram || !space.ownsBreak) moveBreak(space, address);
      });
      if (space.locksNewPages === "now") populate(user, caller, { first, end: pagesFor(space.break) });
      return space.break;
    },

    /** RARS's: returns the start of that many new bytes, on a word boundary. */
    sbrk({ space }, bytes) {
      const start = alignUp(space.break, 4);
      const hasMoved = moveBreak(space, start + alignUp(bytes | 0, 4));
      return hasMoved ? start : fail("ENOMEM");
    },

    mremap(caller, address, oldLength, newLength, flags, newAddress) {
      const { space, call } = caller;
      const { first, end } = call.once(() => remap(space, address, oldLength, newLength, flags, newAddress));
      populateLocked(user, caller, { first, end });
      return first * PAGE_SIZE;
    },
  };
}
