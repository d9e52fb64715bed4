/** Locking pages in memory, and faulting them in before they are used. Several calls do these. */
import { keysBetween } from "../../../base/intervals.js";
import { PAGE_SIZE } from "../../../base/page.js";
import { regionAllowing } from "../../memory/access-check.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { PageableTables } from "../../memory/pageable-tables.js";
import { PAGES_PER_INSTRUCTION } from "../../memory/pins.js";
import type { Region } from "../../memory/regions.js";
import type { Parts } from "../handler.js";
import { type Caller, inSteps } from "../user-memory.js";

type Range = Pick<Region, "first" | "end">;

export function locks({ spaces, tables, frames, user }: Parts) {
  /** Locks all the pages or none. Enough frames must stay unlocked for any instruction to run. */
  function lock(space: AddressSpace, wanted: readonly Range[]): boolean {
    // Huge pages stay in memory anyway.
    const ranges = wanted.flatMap((range) => {
      const parts = space.regions.within(range.first, range.end);
      return parts.some(({ isHuge }) => isHuge) ? parts.filter(({ isHuge }) => !isHuge) : range;
    });
    const lockedIn = ({ first, end }: Range): number => keysBetween(space.locked, first, end).length;
    const more = ranges.reduce((pages, range) => pages + range.end - range.first - lockedIn(range), 0);
    const locked = spaces.all.reduce((pages, { locked }) => pages + locked.size, 0);
    if (frames.count - locked - more < PAGES_PER_INSTRUCTION) return false;
    const before = new Set(space.locked);
    for (const { first, end } of ranges) {
      if (tables instanceof PageableTables && !tables.canLock(space, first, end)) {
        for (const page of space.locked) if (!before.has(page)) space.locked.delete(page);
        return false;
      }
      for (let page = first; page < end; page++) space.locked.add(page);
    }
    return true;
  }

  /** Touching a private page for writing copies it now, so that no store to it will fault later. */
  function touch(caller: Caller, page: number): boolean {
    const region = regionAllowing(caller.space, page * PAGE_SIZE, "read");
    if (region) user.touch(caller, page * PAGE_SIZE, region.writable && !region.shared);
    return region !== undefined;
  }

  /** Stops at a page that cannot be read, and says whether it got to the end. */
  function populate(caller: Caller, { first, end }: Range): boolean {
    return inSteps(caller, end - first, (done) => Number(touch(caller, first + done))) >= end - first;
  }

  return { lock, touch, populate };
}
