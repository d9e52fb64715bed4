/** Is an entry itself in order? These checks do not look at what its frame holds. */
import { hex } from "../../base/numbers.js";
import { frameOf, isPresent, WRITABLE } from "../../hardware/mmu/entry.js";
import { callerOf, ifEarlier, Mistake, pageName } from "./mistake.js";
import type { FrameOrSlot, Page } from "./records.js";

export function checkFrameExists(page: Page, entry: number, frameCount: number): void {
  if (!isPresent(entry) || frameOf(entry) < frameCount) return;
  throw new Mistake("bad-argument", page.mappedBy?.at, page, [
    `${callerOf(page.mappedBy)} gave ${pageName(page)} the entry ${hex(entry)}, which has P = 1 and frame ${frameOf(entry)}.`,
    `The frames are 0 to ${frameCount - 1}. When P is 1, the MMU takes bits 31 to 12 for the frame.`,
  ]);
}

export function checkIsTaken(frame: FrameOrSlot, turn: number): void {
  const [page] = frame.pages;
  if (!page || frame.isTaken) return;
  const harm = "The next page to be given that frame would overwrite this one.";
  const { freedBy, number } = frame;
  const { mappedBy } = page;
  if (!freedBy) {
    throw new Mistake("freed-in-use", mappedBy?.at, page, [
      `${callerOf(mappedBy)} pointed ${pageName(page)} at frame ${number}, which the pager has never taken, and so is free.`,
      harm,
    ]);
  }
  const wasMappedLater = mappedBy !== undefined && mappedBy.order > freedBy.order;
  const use = wasMappedLater
    ? `and then ${callerOf(mappedBy)} pointed ${pageName(page)} at it`
    : `but ${pageName(page)} still points at it`;
  throw new Mistake("freed-in-use", freedBy.at, page, [
    `${callerOf(freedBy)} freed frame ${number}${ifEarlier(freedBy, turn)}, ${use}.`,
    harm,
  ]);
}

export function checkRights(page: Page, entry: number): void {
  const region = page.space.regions.at(page.number);
  const { mappedBy } = page;
  if (!region && entry !== 0) {
    throw new Mistake("wrong-rights", mappedBy?.at, page, [
      `${callerOf(mappedBy)} made an entry for ${pageName(page)}, which is in no region.`,
      "The program has no right to that page, so its entry has to stay 0.",
    ]);
  }
  if (!region || region.writable || !isPresent(entry) || !(entry & WRITABLE)) return;
  throw new Mistake("wrong-rights", mappedBy?.at, page, [
    `${callerOf(mappedBy)} gave W = 1 to ${pageName(page)}, which is in a read-only region (${region.name}).`,
    "A store to it ought to end the program with SIGSEGV. With this entry the MMU would let it through.",
  ]);
}

/** For the page that `unmap` was called for. */
export function checkIsGone(page: Page, entry: number, unmap: string): void {
  if (entry === 0) return;
  const harm = isPresent(entry)
    ? "The page has left its region, but the program could still use it."
    : "Whatever is next mapped at that address would be taken for the old page.";
  throw new Mistake("wrong-rights", page.mappedBy?.at, page, [
    `${unmap} returned, and the entry of ${pageName(page)} is ${hex(entry)}, as ${callerOf(page.mappedBy)} made it. From stage 2 on, it must be 0.`,
    harm,
  ]);
}
