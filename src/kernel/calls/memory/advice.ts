/** `madvise`: what a program says about how it will use its pages. */

import { PAGE_SIZE } from "../../../base/page.js";
import type { AddressSpace } from "../../memory/address-space.js";
import type { Region } from "../../memory/regions.js";
import { SWITCH_AWAY } from "../../process/scheduler.js";
import { fail } from "../../records/abi.js";
import type { Handlers, Parts } from "../handler.js";
import { type Caller, inSteps } from "../user-memory.js";
import { alignedRange } from "./placement.js";

// biome-ignore format: by number
const ADVICE = [
  "normal", "random", "sequential", "willneed", "dontneed", "", "", "", "free", "remove", "dontfork", "dofork", "mergeable",
  "unmergeable", "hugepage", "nohugepage", "dontdump", "dodump", "wipeonfork", "keeponfork", "cold", "pageout",
  "populate_read", "populate_write", "dontneed_locked",
] as const;
type Advice = (typeof ADVICE)[number];

const ON_FORK: Partial<Record<Advice, Region["onFork"]>> = {
  dontfork: "omit",
  dofork: "share",
  wipeonfork: "wipe",
  keeponfork: "share",
};

export function adviceCalls({ ranges, pageIn, pageOut, replacement, frames, pins, user }: Parts): Handlers {
  /** The advice that is not named here is only a hint, which Linux too is free to pass over. */
  function applyToRegion(space: AddressSpace, part: Region, advice: Advice): void {
    const [{ first, end, source, shared }, onFork] = [part, ON_FORK[advice]];
    if (["dontneed", "free", "remove", "cold", "pageout"].includes(advice) && space.hasLocksIn(first, end))
      fail("EINVAL");
    if ((advice === "free" || advice === "wipeonfork") && source) fail("EINVAL");
    if (part.isHuge && (onFork || advice.startsWith("dontneed") || advice === "free"))
      fail("EINVAL", "huge pages take no such advice here");
    if (advice === "remove" && shared) fail("EOPNOTSUPP", "MADV_REMOVE is not supported here");
    if (advice === "remove") fail(source ? "EACCES" : "EINVAL");
    if (onFork) space.regions.put({ ...part, onFork });
    if (advice.startsWith("dontneed") || advice === "free") ranges.dropPages(space, first, end);
    for (const page of advice === "pageout" ? space.pagesIn(first, end) : []) {
      const { frame } = pageIn.locate(space, part, page);
      if (frame?.mappings.length !== 1 || !replacement.isEvictable(frame)) continue;
      pageOut.evict(frame, "advice", "MADV_PAGEOUT");
      frames.putFree(frame);
    }
  }

  /** Reads the page if it is on the disk. It is not mapped, so its first use is a minor fault. */
  function readEarly({ process, space }: Caller, page: number): void {
    const region = space.regions.at(page);
    const location = region && pageIn.locate(space, region, page);
    if (!location?.block) return;
    const frame = location.frame ?? pageIn.getFrame(process, location);
    if (!location.frame) pageIn.fill(process, frame, location);
    if (pageIn.sleepIfUnfilled(process, frame)) throw SWITCH_AWAY;
    frames.release(process);
    pins.noteProgress(process);
  }

  return {
    madvise(caller, address, length, number) {
      const [{ space }, [first, end]] = [caller, alignedRange(address, length)];
      const advice = ADVICE[number] || fail("EINVAL");
      const parts = space.regions.within(first, end);
      for (const part of parts) applyToRegion(space, part, advice);
      if (!space.regions.cover(first, end)) fail("ENOMEM");
      if (advice !== "willneed" && !advice.startsWith("populate")) return 0;
      const write = advice === "populate_write";
      if (advice !== "willneed" && parts.some((part) => !(write ? part.writable : part.readable)))
        fail("EINVAL");
      inSteps(caller, end - first, (done) => {
        if (advice === "willneed") readEarly(caller, first + done);
        else user.touch(caller, (first + done) * PAGE_SIZE, write);
        return 1;
      });
      return 0;
    },
  };
}
