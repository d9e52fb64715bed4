/** Does a TLB still believe something that the pager has taken back? */

import { DIRTY, frameOf, isPresent, USER, WRITABLE } from "../../hardware/mmu/entry.js";
import type { Mmu } from "../../hardware/mmu/mmu.js";
import { MISS } from "../../hardware/mmu/tlb.js";
import type { Leaf } from "../../hardware/mmu/walk.js";
import type { TlbControl } from "../../kernel/tables/tlb-control.js";
import { callerOf, Mistake, pageName } from "./mistake.js";
import type { FrameOrSlot, Page } from "./records.js";
import type { Tracker } from "./tracker.js";

/** What an entry has lost, and a TLB's copy of it still has. A is not among them: a stale A only misleads a policy. */
type Difference = "P" | "frame" | "W" | "U" | "D";

function differenceBetween(leaf: Leaf, entry: number): Difference | undefined {
  const lost = leaf.flags & ~entry;
  if (!isPresent(entry)) return "P";
  if (frameOf(entry) !== leaf.frame) return "frame";
  if (lost & WRITABLE) return "W";
  if (lost & USER) return "U";
  return lost & DIRTY ? "D" : undefined;
}

export class StaleTlbCheck {
  constructor(
    private readonly mmu: Mmu,
    private readonly tlb: TlbControl,
    private readonly tracker: Tracker,
  ) {}

  find(page: Page): { leaf: Leaf; difference: Difference } | undefined {
    const tag = this.tlb.tagOf(page.space);
    if (tag === undefined) return undefined;
    for (const tlb of this.mmu.tlbs) {
      const slot = tlb.find(tag, page.number);
      const leaf = slot === MISS ? undefined : tlb.leafAt(slot);
      const difference = leaf && differenceBetween(leaf, this.tracker.entryOf(page));
      if (leaf && difference) return { leaf, difference };
    }
    return undefined;
  }

  check(page: Page): void {
    const stale = this.find(page);
    if (!stale) return;
    const { leaf, difference } = stale;
    const call = page.staleSince ?? page.setBy;
    const change = difference === "frame" ? "changed the frame of" : `cleared ${difference} for`;
    const sentences = [
      `${callerOf(call)} ${change} ${pageName(page)}, and the pager returned with no invlpg for that page.`,
      harmOf(difference, this.tracker.frames.at(leaf.frame), page),
    ];
    if (page.space !== this.tlb.loaded)
      sentences.push(
        `That process is not running, but this TLB has tags (--asid), and so keeps its entries.`,
      );
    throw new Mistake("stale-tlb", call?.at, page, sentences);
  }
}

function harmOf(difference: Difference, frame: FrameOrSlot, page: Page): string {
  if (difference === "W") return "The TLB still has W = 1, so a store to the page will not fault.";
  if (difference === "U") return "The TLB still has U = 1, so the program can still use the page.";
  if (difference === "D")
    return "The TLB still has D = 1, so the next store will not set D in the table, and the page will look clean.";
  const sends = `The TLB still sends that page to frame ${frame.number}`;
  const heir = [...frame.pages].find((other) => other !== page && other.mappedBy?.turn === page.setBy?.turn);
  if (heir) return `${sends}, which ${callerOf(heir.mappedBy)} has given to ${pageName(heir)}.`;
  if (!frame.isTaken) return `${sends}, which ${callerOf(frame.freedBy)} has freed.`;
  return `${sends}, and the MMU does not look at the table while the TLB has an answer.`;
}
