import type { AddressSpace } from "../../kernel/spaces/address-space.js";
import type { PageTables } from "../../kernel/tables/page-tables.js";
import type { TlbControl } from "../../kernel/tables/tlb-control.js";
import { pageName } from "../checker/mistake.js";
import type { Page } from "../checker/records.js";
import type { Tracker } from "../checker/tracker.js";
import type { Turns } from "./turns.js";

/** Takes pages out of an address space, by way of the pager's `unmap`. */
export class Unmapping {
  constructor(
    private readonly tables: PageTables,
    private readonly tlb: TlbControl,
    private readonly tracker: Tracker,
    private readonly turns: Turns,
  ) {}

  /** `isLast` is for an exit or `execve`, which a pager with no `unmap` need not hear of. */
  unmapRange(space: AddressSpace, first: number, end: number, isLast: boolean): void {
    const { tracker, turns } = this;
    for (const number of tracker.knownPagesIn(space, first, end)) {
      const page = tracker.page(space, number);
      if (isLast && !turns.has("unmap")) this.clear(page);
      else this.unmap(page, `The program has given up ${pageName(page)}`);
    }
    // The pager may since have written an entry, even with 0, for a page that had gone.
    for (const number of tracker.knownPagesIn(space, first, end)) this.clear(tracker.page(space, number));
  }

  unmap(page: Page, why: string): void {
    const { tracker, turns } = this;
    tracker.beginTurn();
    if (tracker.entryOf(page) !== 0) {
      if (!turns.has("unmap")) throw turns.lacks("unmap", page, why);
      if (page.frame) tracker.noticeStores(page.frame);
      // From here on nobody needs a private page's bytes, so the pager may throw them away.
      page.newest?.neededBy.delete(page);
      tracker.chronicle.unmapping(page);
      turns.take({ callback: "unmap", page });
    }
    tracker.forget(page);
  }

  private clear(page: Page): void {
    const { tracker } = this;
    tracker.beginTurn();
    if (page.frame) tracker.noticeStores(page.frame);
    if (tracker.entryOf(page) !== 0) this.tables.rewriteRaw(page.space, page.number, { value: 0 });
    this.tlb.invalidate(page.space, page.number);
    tracker.forget(page);
  }
}
