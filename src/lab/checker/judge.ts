import { frameOf, isPresent, USER, WRITABLE } from "../../hardware/mmu/entry.js";
import type { PageTables } from "../../kernel/tables/page-tables.js";
import type { TlbControl } from "../../kernel/tables/tlb-control.js";
import { checkBytes, checkHasOneFrame, checkSharing } from "./contents.js";
import { checkFrameExists, checkIsGone, checkIsTaken, checkRights } from "./entries.js";
import { checkIsKept } from "./losses.js";
import type { Page } from "./records.js";
import type { StaleTlbCheck } from "./stale-tlb.js";
import type { Tracker } from "./tracker.js";

/** The page that `unmap` was called for, and what the pager's language calls `unmap`. */
export type Leaving = Readonly<{ page: Page; callback: string }>;

/**
 * Judges the state that the pager has left, once it has returned. The order of its calls does not matter.
 * One slip often breaks several rules, so the checks go from the cause toward its effects.
 */
export class Judge {
  constructor(
    private readonly tracker: Tracker,
    private readonly staleTlb: StaleTlbCheck,
    private readonly tables: PageTables,
    private readonly tlb: TlbControl,
  ) {}

  /** Throws the first `Mistake` that it finds. */
  judgeTurn(leaving: Leaving | undefined): void {
    const { tracker } = this;
    const { changedPages, changedPlaces, versionsAtRisk, turn } = tracker;
    for (const page of changedPages) this.readEntry(page);

    for (const place of changedPlaces) checkIsTaken(place, turn);
    for (const page of changedPages) this.staleTlb.check(page);
    if (leaving) checkIsGone(leaving.page, tracker.entryOf(leaving.page), leaving.callback);
    for (const page of changedPages) checkRights(page, tracker.entryOf(page));

    for (const place of changedPlaces) for (const page of place.pages) checkBytes(page, place, tracker);
    for (const place of changedPlaces) checkSharing(place);
    for (const page of changedPages) checkHasOneFrame(page);

    // A frame that has become writable may no longer be safe for the other pages that have its version.
    for (const { isWritable, frame } of changedPages)
      if (isWritable && frame) versionsAtRisk.add(frame.version);
    for (const version of versionsAtRisk) checkIsKept(version, turn);
    tracker.emptyFreedSlots();
  }

  /** Brings the page's record up to date with its entry. */
  private readEntry(page: Page): void {
    const { tracker } = this;
    const entry = tracker.entryOf(page);
    checkFrameExists(page, entry, tracker.frames.count);
    const frame = isPresent(entry) ? tracker.frames.at(frameOf(entry)) : undefined;
    // Stores so far were made through the old entries, so they are looked for before the records change.
    if (frame) tracker.noticeStores(frame);
    if (page.filePage) tracker.noticeStoresTo(page.filePage);
    if (page.filePage && page.isShared && !frame) page.filePage.unmappedBy = page.setBy;
    page.frame?.pages.delete(page);
    page.frame = frame;
    page.isWritable = frame !== undefined && (entry & WRITABLE) !== 0;
    if (!frame) return;
    frame.pages.add(page);
    frame.wasMapped = true;
    tracker.changedPlaces.add(frame);
    this.hideIfForbidden(page, entry);
  }

  /** A pager is not told of PROT_NONE, so it is no mistake to give such a page U. The kernel takes it away. */
  private hideIfForbidden({ space, number }: Page, entry: number): void {
    if (space.regions.at(number)?.readable !== false || !(entry & USER)) return;
    this.tables.rewriteRaw(space, number, { value: (entry & ~USER) >>> 0 });
    this.tlb.invalidate(space, number);
  }
}
