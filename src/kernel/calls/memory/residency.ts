/** The calls that keep pages in memory, or ask which are. */

import { OFFSET_MASK, pageOf, pagesFor } from "../../../base/page.js";
import { checkFlags, fail, USER_END_PAGE } from "../../records/abi.js";
import type { AddressSpace } from "../../spaces/address-space.js";
import type { PageRange } from "../../spaces/memory.js";
import type { Handlers, Parts } from "../handler.js";
import { type Caller, inSteps, restOfPage } from "../user-memory.js";
import { lockRanges, populateLocked } from "./locks.js";
import { alignedRange } from "./placement.js";
import { populate } from "./populate.js";

const MCL = { CURRENT: 1, FUTURE: 2, ONFAULT: 4 };
const MLOCK_ONFAULT = 1;
const ALL_PAGES = 2 ** 20;

export function residencyCalls(parts: Parts): Handlers {
  const { memory, user } = parts;

  /** As on Linux, the pages before a hole stay locked, though the call fails. */
  function mlock(caller: Caller, address: number, length: number, flags: number): 0 {
    checkFlags(flags, MLOCK_ONFAULT);
    const { space, call } = caller;
    const { first, end, hasHole } = mappedPart(space, address, length);
    const lock = flags & MLOCK_ONFAULT ? "on fault" : "now";
    call.once(() => lockRanges(parts, space, [{ first, end }], lock) || fail("ENOMEM"));
    if (hasHole) fail("ENOMEM");
    return lock === "on fault" || populate(user, caller, { first, end }) ? 0 : fail("ENOMEM");
  }

  function isResident(space: AddressSpace, page: number): boolean {
    const region = space.regions.at(page);
    if (!region) return false;
    const { frame, isBeingRead } = memory.views.find(space, region, page);
    return frame !== undefined && !isBeingRead;
  }

  return {
    mlock: (caller, address, length) => mlock(caller, address, length, 0),
    mlock2: mlock,

    munlock({ space }, address, length) {
      const { first, end, hasHole } = mappedPart(space, address, length);
      space.unlock(first, end);
      return hasHole ? fail("ENOMEM") : 0;
    },

    mlockall(caller, flags) {
      const { space, call } = caller;
      checkFlags(flags, MCL.CURRENT | MCL.FUTURE | MCL.ONFAULT);
      if (!(flags & (MCL.CURRENT | MCL.FUTURE))) fail("EINVAL");
      const lock = flags & MCL.ONFAULT ? "on fault" : "now";
      const regions = flags & MCL.CURRENT ? space.regions.all : [];
      call.once(() => {
        const usable = regions.filter(({ readable }) => readable);
        if (!lockRanges(parts, space, usable, lock))
          fail("ENOMEM", "mlockall needs more frames than there are");
        // A PROT_NONE region needs no frame yet, so one that is too large to lock is no reason to fail.
        for (const region of regions) if (!region.readable) lockRanges(parts, space, [region], lock);
      });
      space.locksNewPages = flags & MCL.FUTURE ? lock : false;
      if (flags & MCL.CURRENT) populateLocked(user, caller, { first: 0, end: USER_END_PAGE });
      return 0;
    },

    munlockall({ space }) {
      space.unlock(0, USER_END_PAGE);
      space.locksNewPages = false;
      return 0;
    },

    mincore(caller, address, length, vector) {
      const { space, call } = caller;
      const [first, end] = alignedRange(address, length);
      if (!space.regions.cover(first, end)) fail("ENOMEM");
      inSteps(caller, end - first, (done) => {
        const length = Math.min(end - first - done, restOfPage(vector + done));
        const answers = call.once(() =>
          Uint8Array.from({ length }, (_, step) => (isResident(space, first + done + step) ? 1 : 0)),
        );
        user.copyOut(caller, vector + done, answers);
        return length;
      });
      return 0;
    },
  };
}

/** The pages of the range, as far as its first hole. */
function mappedPart(space: AddressSpace, address: number, length: number): PageRange & { hasHole: boolean } {
  const first = pageOf(address);
  // As on Linux, the length is rounded up in 32 bits, so the very largest come to nothing.
  const pages = length === 0 ? 0 : pagesFor((address & OFFSET_MASK) + length) % ALL_PAGES;
  const wantedEnd = first + pages;
  if (wantedEnd >= ALL_PAGES) fail("EINVAL");
  let end = first;
  for (const part of space.regions.within(first, wantedEnd)) if (part.first === end) end = part.end;
  return { first, end, hasHole: end < wantedEnd };
}
