/** What the calls that move or change a locked range have to do, so that its lock is carried along. */
import { keysBetween } from "../../../base/intervals.js";
import { fail } from "../../records/abi.js";
import type { AddressSpace, Lock } from "../../spaces/address-space.js";
import type { PageRange } from "../../spaces/memory.js";
import type { Region } from "../../spaces/regions.js";
import type { Parts } from "../handler.js";
import { type Caller, inSteps, type UserMemory } from "../user-memory.js";
import { touchPage } from "./populate.js";

/** Locks all of the ranges or none of them, and says which. */
export function lockRanges(
  { memory }: Pick<Parts, "memory">,
  space: AddressSpace,
  ranges: readonly PageRange[],
  lock: Lock,
): boolean {
  if (!memory.extras.lock(space, ranges)) return false;
  for (const { first, end } of ranges) space.noteLock(first, end, lock);
  return true;
}

/** Puts the region in place of whatever is there. If it cannot be locked as asked, nothing has changed. */
export function replaceWith(
  parts: Pick<Parts, "memory" | "ranges">,
  space: AddressSpace,
  region: Region,
  lock: Lock | false,
): void {
  const { ranges } = parts;
  const { first, end, source } = region;
  ranges.checkCanUnmap(space, first, end);
  if (lock && !lockRanges(parts, space, [region], lock))
    fail("EAGAIN", "the mapping has to be locked, and that needs more frames than --frames gives");
  // What is unmapped may be the last mapping of this very source.
  if (source) source.references++;
  ranges.unmap(space, first, end);
  space.addRegion(region);
  if (source) source.references--;
  // Unmapping has ended the lock.
  if (lock) lockRanges(parts, space, [region], lock);
}

/** Faults in the pages of the range that are locked, unless they were locked only as they fault. */
export function populateLocked(user: UserMemory, caller: Caller, { first, end }: PageRange): void {
  const { space, call } = caller;
  const pages = call.once(() =>
    keysBetween(space.locked, first, end).filter((page) => !space.lockedOnFault.has(page)),
  );
  inSteps(caller, pages.length, (done) => {
    touchPage(user, caller, pages[done] ?? 0);
    return 1;
  });
}
