import { PAGE_SIZE } from "../../base/page.js";
// biome-ignore format: the bits of an entry
import {
  ACCESSED, COPY_ON_WRITE, DIRTY, frameOf, isPresent, NO_EXECUTE, PRESENT, slotOf, swapEntry, USER, WRITABLE,
} from "../../hardware/mmu/entry.js";
import type { EventLog } from "../records/events.js";
import type { AddressSpace } from "../spaces/address-space.js";
import type { Region } from "../spaces/regions.js";
import type { PageTables } from "../tables/page-tables.js";
import type { TlbControl } from "../tables/tlb-control.js";
import type { Frame, Mapping } from "./frame.js";
import type { FrameTable } from "./frame-table.js";
import type { Swap } from "./swap.js";

/** The rights of an entry for one of the region's pages. `hasOtherUsers` is true if a file or another entry uses its frame. */
function rightsFor(region: Region, hasOtherUsers: boolean): number {
  let rights = 0;
  // IA32 has no bit that forbids reading, so PROT_NONE is a page that only the kernel may use.
  if (region.readable) rights |= USER;
  if (!region.executable) rights |= NO_EXECUTE;
  if (!region.writable) return rights;
  // A store to a private page must not be seen by the frame's other users. So the entry gets W = 0,
  // although the region is writable, and the first store faults. This is where copy-on-write begins.
  // COPY_ON_WRITE is a bit that the MMU ignores. It reminds the kernel why W is 0.
  const mustCopyFirst = hasOtherUsers && !region.shared;
  return rights | (mustCopyFirst ? COPY_ON_WRITE : WRITABLE);
}

/** The kernel changes an entry only here, so that the reverse map, the swap slots and the TLB always agree with it. */
export class Mappings {
  constructor(
    private readonly tables: PageTables,
    private readonly tlb: TlbControl,
    private readonly frames: FrameTable,
    private readonly swap: Swap,
    private readonly log: EventLog,
  ) {}

  /** Points the entry at the frame, with the rights that it should have now. */
  map(space: AddressSpace, page: number, frame: Frame, region: Region): void {
    const old = this.tables.readForUpdate(space, page, frame.size);
    const isSameFrame = isPresent(old) && frameOf(old) === frame.number;
    if (!isSameFrame) {
      this.frames.addMapping(frame, { space, page });
      this.releaseOld({ space, page }, old);
      space.notePeakOfResidentPages();
    }

    const rights = rightsFor(region, this.frames.hasOtherUsers(frame));
    const usedBits = isSameFrame ? old & (ACCESSED | DIRTY) : 0;
    const entry = frame.entryWith(PRESENT | rights | usedBits);
    this.tables.write(space, page, entry);
    // The TLB may still have the old entry, with its frame and its rights.
    if (isPresent(old)) this.tlb.invalidate(space, page);
  }

  /** `map`, and an event in the log, for the last step of a fault. */
  mapAndLog(space: AddressSpace, page: number, frame: Frame, region: Region): void {
    const { tables } = this;
    const invalidated = isPresent(tables.read(space, page));
    this.map(space, page, frame, region);
    this.log.note("map", space.process.pid, () => {
      const { value: entry, ...high } = tables.readRaw(space, page);
      const entryName = tables.entryName(space, page);
      return { address: page * PAGE_SIZE, frame: frame.number, entry, ...high, entryName, invalidated };
    });
  }

  /** Makes an empty entry name a swap slot that another entry names already. */
  mapToSlot(space: AddressSpace, page: number, slot: number): void {
    this.swap.addUser(slot);
    this.tables.write(space, page, swapEntry(slot));
  }

  /** Empties the entry. The page is lost to this address space. */
  unmap(space: AddressSpace, page: number): void {
    if (this.tables.read(space, page) === 0) return;
    const old = this.tables.readForUpdate(space, page);
    this.tables.write(space, page, 0);
    if (isPresent(old)) this.tlb.invalidate(space, page);
    this.releaseOld({ space, page }, old);
  }

  /** For eviction: makes a present entry not present, in such a way that the next fault finds the same page again. */
  detach(mapping: Mapping, frame: Frame): void {
    const { space, page } = mapping;
    // A page of a file or of shared memory is found through its region, and a private page that was never
    // written can be made afresh. Their entries become 0. Any other private page is in swap, and the entry keeps the
    // number of its slot. A page keeps its slot when it comes back, so a clean one may have a slot already.
    // Slots count from 1, and `frame.slot` is 0 for none.
    const needsSlot = !frame.source && (frame.slot !== 0 || this.isDirty(frame));
    if (needsSlot) this.swap.addUser(this.swap.ensureSlot(frame));
    const old = this.tables.read(space, page);
    this.tables.rewrite(space, page, needsSlot ? swapEntry(frame.slot) : 0);
    this.tlb.invalidate(space, page);
    this.releaseOld(mapping, old);
  }

  /** Clears A, D or both in one entry, and records them in the `Frame` instead. */
  moveBitsToFrame(frame: Frame, mapping: Mapping, bits: number): void {
    const { space, page } = mapping;
    const entry = this.tables.read(space, page);
    if (!(entry & bits)) return;
    this.frames.saveBits(frame, mapping, entry & bits);
    this.tables.rewrite(space, page, entry & ~bits);
    // Drop the TLB's entry, or the MMU will think that the bits are still set, and not set them again.
    this.tlb.invalidate(space, page);
  }

  /** The frame that the entry points at, if it is present. */
  frameAt({ space, page }: Mapping): Frame | undefined {
    const entry = this.tables.read(space, page);
    return isPresent(entry) ? this.frames.at(frameOf(entry)) : undefined;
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

  /** Gives up the frame or the slot that an entry named, now that the entry is being replaced. */
  private releaseOld(mapping: Mapping, old: number): void {
    if (isPresent(old)) this.frames.removeMapping(this.frames.at(frameOf(old)), mapping, old);
    else if (old !== 0) this.releaseSlot(slotOf(old));
  }

  /** The slot itself is not freed while a frame in the swap cache has its page. */
  private releaseSlot(slot: number): void {
    const cached = this.swap.frames[slot];
    this.swap.dropUser(slot);
    if (cached) this.frames.freeIfUnused(cached);
  }
}
