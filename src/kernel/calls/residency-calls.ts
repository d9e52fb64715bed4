/** The calls that keep pages in memory, or ask which are. */

import { PAGE_SIZE, pageOf, pagesFor } from "../../base/page.js";
import type { Machine } from "../../hardware/machine.js";
import { regionAllowing } from "../memory/access-check.js";
import type { AddressSpace } from "../memory/address-space.js";
import type { MemoryParts } from "../memory/memory.js";
import { PageableTables } from "../memory/pageable-tables.js";
import { PAGES_PER_INSTRUCTION } from "../memory/pins.js";
import { fail } from "../records/abi.js";
import type { Handlers } from "./handler.js";
import { alignedRange } from "./memory-calls.js";
import { inSteps, restOfPage, type UserMemory } from "./user-memory.js";

export function residencyCalls(
  { spaces, tables, pageIn }: MemoryParts<"spaces" | "tables" | "pageIn">,
  { ram, disk }: Machine,
  user: UserMemory,
): Handlers {
  function lockPages(space: AddressSpace, first: number, end: number): void {
    const inRange = [...space.locked].filter((page) => page >= first && page < end).length;
    const locked = [...spaces.values()].reduce((pages, { locked }) => pages + locked.size, 0);
    if (ram.userFrames - (locked + end - first - inRange) < PAGES_PER_INSTRUCTION) fail("ENOMEM");
    if (tables instanceof PageableTables && !tables.canLock(space, first, end)) fail("ENOMEM");
    for (let page = first; page < end; page++) space.locked.add(page);
  }

  function isResident(space: AddressSpace, page: number): boolean {
    const region = space.regions.at(page);
    const frame = region && pageIn.locate(space, region, page).frame;
    return frame !== undefined && disk.isDone(frame.readRequest);
  }

  return {
    mlock(caller, address, length) {
      const [first, end] = mappedRange(caller.space, address, length);
      caller.call.once(() => lockPages(caller.space, first, end));
      inSteps(caller, end - first, (done) => {
        const region = regionAllowing(caller.space, (first + done) * PAGE_SIZE, false) ?? fail("ENOMEM");
        // Touching a private page for writing copies it now, so that no store to it will fault later.
        user.touch(caller, (first + done) * PAGE_SIZE, region.writable && !region.shared);
        return 1;
      });
      return 0;
    },

    munlock({ space }, address, length) {
      space.unlock(...mappedRange(space, address, length));
      return 0;
    },

    mincore(caller, address, length, vector) {
      const { space, call } = caller;
      const [first, end] = alignedRange(address, length);
      if (!space.regions.cover(first, end)) fail("ENOMEM");
      inSteps(caller, end - first, (done) => {
        const length = Math.min(end - first - done, restOfPage(vector + done));
        const answers = call.once(() =>
          Uint8Array.from({ length }, (_, step) => Number(isResident(space, first + done + step))),
        );
        user.copyOut(caller, vector + done, answers);
        return length;
      });
      return 0;
    },
  };
}

function mappedRange(space: AddressSpace, address: number, length: number): [first: number, end: number] {
  const [first, end] = [pageOf(address), length === 0 ? pageOf(address) : pagesFor(address + length)];
  return space.regions.cover(first, end) ? [first, end] : fail("ENOMEM");
}
