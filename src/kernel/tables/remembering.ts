import type { PagedSpace } from "./page-tables.js";
import { type EntryInTable, TreeTables } from "./tree.js";

/**
 * Only for the simulator's speed, and a reader can pass it by. One fault makes the kernel look at the same
 * entry many times over, and until a table is written, each walk ends as the one before did.
 */
export class RememberingTables extends TreeTables {
  /** Where the last walk ended, and all that it depended on. */
  private place: EntryInTable | undefined;
  private root = 0;
  private page = 0;
  private poolWrites = 0;

  protected override walk(space: PagedSpace, page: number, deepest = this.lastDepth): EntryInTable {
    const { ram, place } = this;
    if (deepest !== this.lastDepth) return super.walk(space, page, deepest);
    const isSameWalk = page === this.page && space.root === this.root && ram.poolWrites === this.poolWrites;
    if (place && isSameWalk) return place;

    const found = super.walk(space, page);
    // Writes are counted only in the pool.
    this.place = found.address >= ram.poolStart ? found : undefined;
    this.root = space.root;
    this.page = page;
    this.poolWrites = ram.poolWrites;
    return found;
  }
}
