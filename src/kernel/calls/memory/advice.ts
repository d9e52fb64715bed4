/** `madvise`: what a program says about how it will use its pages. */

import { PAGE_SIZE } from "../../../base/page.js";
import { fail } from "../../records/abi.js";
import type { AddressSpace } from "../../spaces/address-space.js";
import { isHuge, type Region } from "../../spaces/regions.js";
import type { Handlers, Parts } from "../handler.js";
import { inSteps } from "../user-memory.js";
import { alignedRange } from "./placement.js";

// biome-ignore format: by number
const ADVICE = [
  "normal", "random", "sequential", "willneed", "dontneed", "", "", "", "free", "remove", "dontfork", "dofork", "mergeable",
  "unmergeable", "hugepage", "nohugepage", "dontdump", "dodump", "wipeonfork", "keeponfork", "cold", "pageout",
  "populate_read", "populate_write", "dontneed_locked",
] as const;
type Advice = (typeof ADVICE)[number];

const REFUSED_FOR_LOCKED_PAGES: readonly Advice[] = ["dontneed", "free", "remove", "cold", "pageout"];

/** Advice that changes the faults on Linux, and would seem to have failed here if nothing were said. */
const WITHOUT_EFFECT: Partial<Record<Advice, string>> = {
  hugepage: "a huge page comes only from mmap with MAP_HUGETLB, under --huge-pages",
  mergeable: "equal pages are never merged",
  sequential: "only --prepage reads ahead",
  random: "only --prepage reads ahead",
  cold: "the policy alone chooses victims, and MADV_PAGEOUT evicts at once",
};

const ON_FORK: Partial<Record<Advice, Region["onFork"]>> = {
  dontfork: "omit",
  dofork: "inherit",
  wipeonfork: "wipe",
  keeponfork: "inherit",
};

export function adviceCalls({ memory, scheduler, user }: Parts): Handlers {
  /** The advice that is not named here is only a hint, which Linux too may ignore. */
  function applyToRegion(space: AddressSpace, part: Region, advice: Advice): void {
    const { first, end, source, shared } = part;
    const onFork = ON_FORK[advice];
    const discardsPages = advice.startsWith("dontneed") || advice === "free";
    if (REFUSED_FOR_LOCKED_PAGES.includes(advice) && space.hasLocksIn(first, end)) fail("EINVAL");
    if ((advice === "free" || advice === "wipeonfork") && source) fail("EINVAL");
    if (isHuge(part) && (onFork || discardsPages)) fail("EINVAL", "huge pages take no such advice here");
    if (advice === "remove" && shared) fail("EOPNOTSUPP", "MADV_REMOVE is not supported here");
    if (advice === "remove") fail(source ? "EACCES" : "EINVAL");
    if (onFork) space.regions.put({ ...part, onFork });
    if (discardsPages) memory.unmap(space, first, end);
    if (advice === "pageout") memory.extras.pageOut(space, part);
  }

  return {
    madvise(caller, address, length, number) {
      const { space } = caller;
      const [first, end] = alignedRange(address, length);
      const advice = ADVICE[number] || fail("EINVAL");
      const parts = space.regions.within(first, end);
      for (const part of parts) applyToRegion(space, part, advice);
      if (!space.regions.cover(first, end)) fail("ENOMEM");
      const why = WITHOUT_EFFECT[advice];
      if (why)
        scheduler.warnOnce(caller.process, `MADV_${advice.toUpperCase()} changes nothing here: ${why}`);
      const populates = advice.startsWith("populate");
      if (advice !== "willneed" && !populates) return 0;
      const write = advice === "populate_write";
      const allowsAccess = (part: Region): boolean => (write ? part.writable : part.readable);
      if (populates && !parts.every(allowsAccess)) fail("EINVAL");
      inSteps(caller, end - first, (done) => {
        if (advice === "willneed") memory.extras.readEarly(space, first + done);
        else user.touch(caller, (first + done) * PAGE_SIZE, write);
        return 1;
      });
      return 0;
    },
  };
}
