import { PAGE_SIZE } from "../../base/page.js";
import { removeAt } from "../../base/short-lists.js";
import { ACCESSED, DIRTY, frameOf, makeEntry, PRESENT, slotOf, swapEntry } from "../../hardware/mmu/entry.js";
import type { EventLog } from "../records/events.js";
import type { PageTables } from "../tables/page-tables.js";
import type { TlbControl } from "../tables/tlb-control.js";
import type { AddressSpace } from "./address-space.js";
import type { Frame, Mapping } from "./frame.js";
import type { FrameTable } from "./frame-table.js";
import type { Hooks } from "./hooks.js";
import { entryRights, type Region } from "./regions.js";
import type { Swap } from "./swap.js";

/** Every change to an entry is made here, so that the reverse map, the slots and the TLB always agree with it. */
export class Mappings {
  constructor(
    private readonly tables: PageTables,
    private readonly tlb: TlbControl,
    private readonly frames: FrameTable,
    private readonly swap: Swap,
    private readonly log: EventLog,
    private readonly hooks: Hooks,
  ) {}

  /** Points the entry at the frame, and returns the entry. A private page that is still shared gets W = 0. */
  map(space: AddressSpace, page: number, frame: Frame, region: Region): number {
    const { tables, frames } = this;
    tables.reserve(space, page);
    const old = tables.read(space, page);
    const sameFrame = (old & PRESENT) !== 0 && frameOf(old) === frame.number;
    if (!sameFrame) {
      frame.mappings.push({ space, page });
      if (!frame.owner) frames.setOwner(frame, space.process);
      this.release({ space, page }, old);
      space.process.usage.peakPages = Math.max(space.process.usage.peakPages, ++space.residentPages);
    }
    const [rights, high] = entryRights(region, frames.isShared(frame));
    const entry = makeEntry(frame.number, PRESENT | rights | (sameFrame ? old & (ACCESSED | DIRTY) : 0));
    tables.write(space, page, entry, high);
    if (old & PRESENT) this.tlb.invalidate(space, page);
    return entry;
  }

  /** `map`, as the step of a fault that is narrated. */
  mapAndLog(space: AddressSpace, page: number, frame: Frame, region: Region): void {
    const invalidated = (this.tables.read(space, page) & PRESENT) !== 0;
    const entry = this.map(space, page, frame, region);
    this.log.note("map", space.process.pid, () => {
      const [entryName, high] = [this.tables.entryName(space, page), this.tables.readHigh(space, page)];
      return {
        address: page * PAGE_SIZE,
        frame: frame.number,
        entry,
        ...(high !== undefined && { high }),
        entryName,
        invalidated,
      };
    });
  }

  /** Empties the entry. The page is lost to this address space. */
  unmap(space: AddressSpace, page: number): void {
    if (!space.pages.has(page)) return;
    this.tables.reserve(space, page);
    this.replace({ space, page }, 0);
  }

  /** Makes the entry not present, in such a way that the next fault finds the same page again. */
  detach(mapping: Mapping, frame: Frame): void {
    // A file's page is found through its region. A private page that was never written is just zeros.
    const needsSlot = !frame.source && (frame.slot !== 0 || this.isDirty(frame));
    if (needsSlot) this.swap.addUser(this.swap.slotFor(frame));
    this.replace(mapping, needsSlot ? swapEntry(frame.slot) : 0);
  }

  /** Moves A, D or both from one entry to its frame. A TLB hit never sets them again, hence the `invlpg`. */
  moveBitsToFrame(frame: Frame, mapping: Mapping, bits: number): void {
    const { space, page } = mapping;
    const entry = this.tables.read(space, page);
    if (!(entry & bits)) return;
    this.saveBits(frame, mapping, entry & bits);
    this.tables.rewrite(space, page, entry & ~bits);
    this.tlb.invalidate(space, page);
  }

  frameAt({ space, page }: Mapping): Frame | undefined {
    const entry = this.tables.read(space, page);
    return entry & PRESENT ? this.frames.all[frameOf(entry)] : undefined;
  }

  isAccessed(frame: Frame): boolean {
    return frame.accessed || this.anyEntryHas(frame, ACCESSED);
  }

  isDirty(frame: Frame): boolean {
    return frame.dirty || this.anyEntryHas(frame, DIRTY);
  }

  clearAccessed(frame: Frame): void {
    for (const mapping of frame.mappings) this.moveBitsToFrame(frame, mapping, ACCESSED);
    this.frames.mark(frame, "accessed", false);
  }

  clearDirty(frame: Frame): void {
    for (const mapping of frame.mappings) this.moveBitsToFrame(frame, mapping, DIRTY);
    this.frames.mark(frame, "dirty", false);
  }

  private anyEntryHas({ mappings }: Frame, bit: number): boolean {
    return mappings.some(({ space, page }) => this.tables.read(space, page) & bit);
  }

  private replace(mapping: Mapping, entry: number): void {
    const { space, page } = mapping;
    const old = this.tables.read(space, page);
    this.tables.write(space, page, entry);
    if (old & PRESENT) this.tlb.invalidate(space, page);
    this.release(mapping, old);
  }

  /** Gives up the frame or the slot that an old entry named. */
  private release(mapping: Mapping, entry: number): void {
    const { frames, swap } = this;
    if (entry & PRESENT) {
      const frame = frames.at(frameOf(entry));
      this.saveBits(frame, mapping, entry);
      mapping.space.residentPages--;
      const isThisOne = ({ space, page }: Mapping): boolean =>
        space === mapping.space && page === mapping.page;
      removeAt(frame.mappings, frame.mappings.findLastIndex(isThisOne));
      const nextOwner = frame.mappings[0]?.space.process;
      if (nextOwner && frame.owner === mapping.space.process) frames.setOwner(frame, nextOwner);
      frames.freeIfUnused(frame);
    } else if (entry !== 0) {
      const cached = swap.frames[slotOf(entry)];
      swap.dropUser(slotOf(entry));
      if (cached) frames.freeIfUnused(cached);
    }
  }

  /** Keeps what an entry's A and D said, before they are lost. */
  private saveBits(frame: Frame, mapping: Mapping, bits: number): void {
    if (bits & DIRTY) frame.dirty = true;
    if (!(bits & ACCESSED)) return;
    frame.accessed = true;
    this.hooks.frameUsed?.(frame);
    this.hooks.pageUsed?.(mapping);
  }
}
