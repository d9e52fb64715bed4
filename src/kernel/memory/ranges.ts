/** Adding, removing and protecting whole ranges of an address space. */
import { frameOf, PRESENT } from "../../hardware/mmu/entry.js";
import { USER_END_PAGE } from "../abi.js";
import { discardPages, writeBackRange } from "../files/page-cache.js";
import type { Kernel } from "../kernel.js";
import type { AddressSpace } from "./address-space.js";
import { map, unmap } from "./mappings.js";
import type { Region } from "./regions.js";

/** Only a promise: no entry is made and no frame is taken until a page is touched. */
export function addRegion(space: AddressSpace, region: Region): void {
  space.regions.put(region);
  region.source?.spaces.add(space);
}

export function unmapRange(kernel: Kernel, space: AddressSpace, first: number, end: number): void {
  const parts = space.regions.within(first, end);
  unlockRange(space, first, end);
  for (const page of space.pagesIn(first, end)) {
    unmap(kernel, space, page);
    space.lastUse.delete(page);
  }
  space.regions.remove(first, end);
  for (const part of parts) writeBackRange(kernel, part);
  for (const source of new Set(parts.map((part) => part.source))) {
    if (!source || space.regions.all.some((region) => region.source === source)) continue;
    source.spaces.delete(space);
    if (source.kind === "shared" && source.spaces.size === 0) discardPages(kernel, source, 0);
  }
}

export function unlockRange({ locked }: AddressSpace, first: number, end: number): void {
  for (const page of locked) if (page >= first && page < end) locked.delete(page);
}

/** `part` is a piece of a region, with its new rights. */
export function protectRange(kernel: Kernel, space: AddressSpace, part: Region): void {
  space.regions.put(part);
  for (const page of space.pagesIn(part.first, part.end)) {
    const entry = kernel.tables.read(space, page);
    if (entry & PRESENT) map(kernel, space, page, kernel.frames.at(frameOf(entry)), part);
  }
}

export function destroySpace(kernel: Kernel, space: AddressSpace): void {
  unmapRange(kernel, space, 0, USER_END_PAGE);
  kernel.tlb.forget(space);
  kernel.tables.destroy(space);
}
