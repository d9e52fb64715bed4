import { fail, USER_END_PAGE } from "../records/abi.js";
import type { TlbControl } from "../tables/tlb-control.js";
import type { AddressSpace } from "./address-space.js";
import type { Memory } from "./memory.js";
import type { Region } from "./regions.js";

/** Removes and protects parts of an address space: the regions here, and the pages through `Memory`. */
export class Ranges {
  constructor(
    private readonly memory: Memory,
    private readonly tlb: TlbControl,
  ) {}

  unmap(space: AddressSpace, first: number, end: number, isLast = false): void {
    const parts = space.regions.within(first, end);
    this.checkCanUnmap(space, first, end);
    if (parts.length > 0) space.peakPages = Math.max(space.peakPages, space.countPages());
    space.unlock(first, end);
    this.memory.unmap(space, first, end, isLast);
    space.regions.remove(first, end);
    for (const part of parts) this.writeBack(part);
    for (const source of new Set(parts.map((part) => part.source))) {
      if (!source || space.regions.all.some((region) => region.source === source)) continue;
      source.mappedBy.delete(space);
      this.memory.filePages.freeIfUnused(source);
    }
  }

  checkCanUnmap(space: AddressSpace, first: number, end: number): void {
    refuseToSplitHugePage(space, first, end);
  }

  /** `part` is a piece of a region, with its new rights. */
  protect(space: AddressSpace, part: Region): void {
    refuseToSplitHugePage(space, part.first, part.end);
    space.regions.put(part);
    this.memory.protect(space, part);
  }

  /** Starts writing the dirty pages under a shared mapping of a file. Returns the last request to wait for. */
  writeBack({ source, shared, first, end, sourceOffset }: Region): number {
    if (!source || !shared) return 0;
    return this.memory.filePages.writePages(source, first + sourceOffset, end + sourceOffset);
  }

  destroy(space: AddressSpace): void {
    this.unmap(space, 0, USER_END_PAGE, true);
    this.tlb.forget(space);
    this.memory.tables.destroy(space);
  }
}

function refuseToSplitHugePage({ regions }: AddressSpace, first: number, end: number): void {
  const isInsideEntry = (page: number): boolean => page % (regions.at(page)?.pagesPerEntry ?? 1) !== 0;
  if (isInsideEntry(first) || isInsideEntry(end)) fail("EINVAL");
}
