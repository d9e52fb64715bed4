/** Faulting pages in before they are used. Several calls do that. */
import { PAGE_SIZE } from "../../../base/page.js";
import { regionAllowing } from "../../spaces/access-check.js";
import type { PageRange } from "../../spaces/memory.js";
import { type Caller, inSteps, type UserMemory } from "../user-memory.js";

/** Touching a private page for writing copies it now, so that no store to it will fault later. False if it cannot be read. */
export function touchPage(user: UserMemory, caller: Caller, page: number): boolean {
  const region = regionAllowing(caller.space, page * PAGE_SIZE, "read");
  if (region) user.touch(caller, page * PAGE_SIZE, region.writable && !region.shared);
  return region !== undefined;
}

/** Stops at a page that cannot be read, and says whether it got to the end. */
export function populate(user: UserMemory, caller: Caller, { first, end }: PageRange): boolean {
  const touched = inSteps(caller, end - first, (done) => (touchPage(user, caller, first + done) ? 1 : 0));
  return touched >= end - first;
}
