import { keysBetween } from "../../base/intervals.js";
import { frameOf, isPresent, slotOf } from "../../hardware/mmu/entry.js";
import { unlessAsleep } from "../process/scheduler.js";
import type { AddressSpace } from "../spaces/address-space.js";
import type { Extras, PageRange } from "../spaces/memory.js";
import type { File } from "../spaces/page-source.js";
import { isHuge, type Region } from "../spaces/regions.js";
import type { HugePages } from "./apart/huge-pages.js";
import type { Frame } from "./frame.js";
import type { MemoryParts } from "./parts.js";
import { PAGES_PER_INSTRUCTION } from "./pins.js";

/** Locking, moving and advice. */
export class BuiltInExtras implements Extras {
  readonly hugePages: HugePages | undefined;

  constructor(private readonly parts: MemoryParts) {
    this.hugePages = parts.hugePages;
  }

  /** Enough frames must stay unlocked for any instruction to run. */
  lock(space: AddressSpace, wanted: readonly PageRange[]): boolean {
    const { spaces, frames, tables } = this.parts;
    // Huge pages stay in memory anyway.
    const ranges = wanted.flatMap((range) => {
      const parts = space.regions.within(range.first, range.end);
      return parts.some(isHuge) ? parts.filter((part) => !isHuge(part)) : range;
    });
    let unlocked = frames.count;
    for (const { locked } of spaces.all) unlocked -= locked.size;
    for (const { first, end } of ranges)
      unlocked -= end - first - keysBetween(space.locked, first, end).length;
    if (unlocked < PAGES_PER_INSTRUCTION) return false;

    const before = new Set(space.locked);
    for (const { first, end } of ranges) {
      if (!tables.canLock(space, first, end)) {
        for (const page of space.locked) if (!before.has(page)) space.locked.delete(page);
        return false;
      }
      for (let page = first; page < end; page++) space.locked.add(page);
    }
    return true;
  }

  canMove(old: PageRange, target: PageRange): boolean {
    const newPages = Array.from({ length: old.end - old.first }, (_, step) => target.first + step);
    return this.parts.tables.hasRoomFor(1, newPages);
  }

  move(space: AddressSpace, old: PageRange, target: Region): void {
    const { tables, frames, mappings } = this.parts;
    for (const page of space.pagesStillIn(old.first, old.end)) {
      const to = target.first + page - old.first;
      const entry = tables.readForUpdate(space, page);
      const frame = isPresent(entry) ? frames.at(frameOf(entry)) : undefined;
      if (frame) mappings.map(space, to, frame, target);
      else mappings.mapToSlot(space, to, slotOf(entry));
      mappings.unmap(space, page);
      // While both entries led to the frame it looked shared, and so did not get W.
      if (frame) mappings.map(space, to, frame, target);
    }
  }

  /** Reads the page if it is on the disk. It is not mapped, so its first use is a minor fault. */
  readEarly(space: AddressSpace, page: number): void {
    const { pageIn, frames, pins } = this.parts;
    const { process } = space;
    const region = space.regions.at(page);
    const location = region && pageIn.locate(space, region, page);
    if (!location?.block) return;
    const frame = location.frame ?? unlessAsleep(pageIn.readFromDisk(process, location));
    unlessAsleep(pageIn.waitUntilFilled(process, frame));
    frames.release(process);
    pins.noteProgress(process);
  }

  pageOut(space: AddressSpace, part: Region): void {
    for (const page of space.pagesIn(part.first, part.end)) {
      const { frame } = this.parts.pageIn.locate(space, part, page);
      if (frame?.mappings.length === 1) this.evictIfPossible(frame, "MADV_PAGEOUT");
    }
  }

  dropUnmapped(file: File, first: number, end: number): void {
    for (const frame of this.parts.cache.framesOf(file)) {
      const isInRange = frame.index >= first && frame.index < end;
      if (isInRange && frame.mappings.length === 0) this.evictIfPossible(frame, "POSIX_FADV_DONTNEED");
    }
  }

  private evictIfPossible(frame: Frame, reason: string): void {
    const { replacement, pageOut, frames } = this.parts;
    if (!replacement.isEvictable(frame)) return;
    pageOut.evict(frame, "advice", reason);
    frames.putFree(frame);
  }
}
