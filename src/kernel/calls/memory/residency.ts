/** The calls that keep pages in memory, or ask which are. */
import { pageOf, pagesFor } from "../../../base/page.js";
import { checkFlags, fail, USER_END_PAGE } from "../../records/abi.js";
import type { AddressSpace } from "../../spaces/address-space.js";
import type { Handlers, Parts } from "../handler.js";
import { type Caller, inSteps, restOfPage } from "../user-memory.js";
import { alignedRange } from "./placement.js";
import { populate, touchPage } from "./populate.js";

const MCL = { CURRENT: 1, FUTURE: 2, ONFAULT: 4 };
const MLOCK_ONFAULT = 1;

export function residencyCalls({ memory, user }: Parts): Handlers {
  function mlock(caller: Caller, address: number, length: number, flags: number): 0 {
    checkFlags(flags, MLOCK_ONFAULT);
    const [first, end] = mappedRange(caller.space, address, length);
    caller.call.once(() => {
      const isLocked = memory.extras.lock(caller.space, [{ first, end }]);
      if (!isLocked) fail("ENOMEM");
    });
    if (flags & MLOCK_ONFAULT) return 0;
    const reachedEnd = populate(user, caller, { first, end });
    return reachedEnd ? 0 : fail("ENOMEM");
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
      space.unlock(...mappedRange(space, address, length));
      return 0;
    },

    mlockall(caller, flags) {
      const { space, call } = caller;
      checkFlags(flags, MCL.CURRENT | MCL.FUTURE | MCL.ONFAULT);
      if (!(flags & (MCL.CURRENT | MCL.FUTURE))) fail("EINVAL");
      const regions = flags & MCL.CURRENT ? space.regions.all.filter(({ readable }) => readable) : [];
      call.once(() => {
        const isLocked = memory.extras.lock(space, regions);
        if (!isLocked) fail("ENOMEM", "mlockall needs more frames than there are");
      });
      const when = flags & MCL.ONFAULT ? "on fault" : "now";
      space.locksNewPages = flags & MCL.FUTURE ? when : false;
      const pages = flags & MCL.CURRENT && !(flags & MCL.ONFAULT) ? [...space.locked] : [];
      inSteps(caller, pages.length, (done) => {
        touchPage(user, caller, pages[done] ?? 0);
        return 1;
      });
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

function mappedRange(space: AddressSpace, address: number, length: number): [first: number, end: number] {
  const first = pageOf(address);
  const end = length === 0 ? first : pagesFor(address + length);
  return space.regions.cover(first, end) ? [first, end] : fail("ENOMEM");
}
