import { COPY_ON_WRITE, DIRTY, frameOf, PRESENT, slotOf } from "../../hardware/mmu/entry.js";
import { USER_END_PAGE } from "../records/abi.js";
import type { PageTables } from "../tables/page-tables.js";
import type { TlbControl } from "../tables/tlb-control.js";
import type { AddressSpace } from "./address-space.js";
import type { FrameTable } from "./frame-table.js";
import type { Hooks } from "./hooks.js";
import type { HugePages } from "./huge-pages.js";
import type { Mappings } from "./mappings.js";
import type { PageCache } from "./page-cache.js";
import type { Region } from "./regions.js";
import type { Swap } from "./swap.js";

/** Unmaps, protects and shares whole ranges of an address space. */
export class Ranges {
  constructor(
    private readonly tables: PageTables,
    private readonly tlb: TlbControl,
    private readonly frames: FrameTable,
    private readonly swap: Swap,
    private readonly mappings: Mappings,
    private readonly cache: PageCache,
    private readonly hugePages: HugePages | undefined,
    private readonly hooks: Hooks,
  ) {}

  unmap(space: AddressSpace, first: number, end: number): void {
    const parts = space.regions.within(first, end);
    this.hugePages?.checkEnds(space, first, end);
    this.hugePages?.unmap(space, first, end);
    space.unlock(first, end);
    this.dropPages(space, first, end);
    space.regions.remove(first, end);
    for (const part of parts) this.cache.writeBack(part);
    for (const source of new Set(parts.map((part) => part.source))) {
      if (!source || space.regions.all.some((region) => region.source === source)) continue;
      source.mappedBy.delete(space.pid);
      this.cache.freeIfUnused(source);
    }
  }

  /** The regions stay, so the next touch finds zeros, or the page of a file or of shared memory. */
  dropPages(space: AddressSpace, first: number, end: number): void {
    for (const page of space.pagesIn(first, end)) {
      this.mappings.unmap(space, page);
      this.hooks.pageUnmapped?.({ space, page });
    }
  }

  /** For `mremap`: the entries of `count` pages move to `target`, a new region. No page is copied. */
  moveEntries(space: AddressSpace, first: number, count: number, target: Region): void {
    const { tables, mappings } = this;
    for (const page of space.pagesIn(first, first + count)) {
      const to = target.first + page - first;
      // Making room for an earlier page's table may have emptied this entry.
      if (!space.pages.has(page)) continue;
      tables.reserve(space, page);
      tables.reserve(space, to);
      const entry = tables.read(space, page);
      const frame = entry & PRESENT ? this.frames.at(frameOf(entry)) : undefined;
      if (frame) mappings.map(space, to, frame, target);
      else this.shareSlot(space, to, entry);
      mappings.unmap(space, page);
      // While both entries led to the frame it looked shared, and so did not get W.
      if (frame) mappings.map(space, to, frame, target);
    }
  }

  /** `part` is a piece of a region, with its new rights. */
  protect(space: AddressSpace, part: Region): void {
    this.hugePages?.checkEnds(space, part.first, part.end);
    space.regions.put(part);
    this.hugePages?.protect(space, part);
    for (const page of space.pagesIn(part.first, part.end)) {
      const entry = this.tables.read(space, page);
      if (entry & PRESENT) this.mappings.map(space, page, this.frames.at(frameOf(entry)), part);
    }
  }

  /** For `fork`: copies the regions and the entries, and no page. Returns how many are now copy-on-write. */
  shareAll(parent: AddressSpace, child: AddressSpace): number {
    for (const region of parent.regions.all) if (region.onFork !== "omit") child.addRegion(region);
    const huge = child.regions.all.reduce(
      (pages, region) => pages + (this.hugePages?.share(parent, child, region) ?? 0),
      0,
    );
    return (
      huge + parent.pagesIn(0, USER_END_PAGE).filter((page) => this.sharePage(parent, child, page)).length
    );
  }

  destroy(space: AddressSpace): void {
    this.unmap(space, 0, USER_END_PAGE);
    this.tlb.forget(space);
    this.tables.destroy(space);
  }

  private shareSlot(space: AddressSpace, page: number, entry: number): void {
    this.swap.addUser(slotOf(entry));
    this.tables.write(space, page, entry);
  }

  /** Says whether the page is now resident and copy-on-write. */
  private sharePage(parent: AddressSpace, child: AddressSpace, page: number): boolean {
    const { tables, mappings } = this;
    const region = parent.regions.at(page);
    // Making room for an earlier page's table may have emptied this entry.
    if (region?.onFork !== "share" || !parent.pages.has(page)) return false;
    tables.reserve(parent, page);
    tables.reserve(child, page);
    const entry = tables.read(parent, page);
    if (!(entry & PRESENT)) {
      this.shareSlot(child, page, entry);
      return false;
    }
    const frame = this.frames.at(frameOf(entry));
    if (!(mappings.map(child, page, frame, region) & COPY_ON_WRITE)) return false;
    // The frame now has two users, so mapping it again takes W away from the parent too.
    mappings.moveBitsToFrame(frame, { space: parent, page }, DIRTY);
    if (!(entry & COPY_ON_WRITE)) mappings.map(parent, page, frame, region);
    return true;
  }
}
