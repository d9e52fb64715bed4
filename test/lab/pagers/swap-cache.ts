// A pager in the style of Linux, for a machine with no D bit: a page gets W only at a store, and is dirty from then on.
//
// A slot is never written twice. The swap cache lets all who share a slot share its frame too, when it comes back.
// Victims come from a queue, with a second chance.
import type { Machine, Pager, Region } from "../../../src/lab/machine.js";

const PRESENT = 0x01;
const WRITABLE = 0x02;
const USER = 0x04;
const ACCESSED = 0x20;

interface Mapping {
  readonly pid: number;
  readonly page: number;
}

class Frame {
  readonly number: number;
  mappings: Mapping[] = [];
  isDirty = false;
  /** The slot that has the same bytes, or 0. */
  slot = 0;
  /** The page of a file that it is, if it is mapped as shared. */
  sharedPage: Region | undefined;

  constructor(number: number) {
    this.number = number;
  }
}

const nameOf = ({ file, index }: Region): string => `${file}/${index}`;

/** With P = 0, the slot's number is in the 31 bits above P. */
const swapEntry = (slot: number): number => slot << 1;
const slotIn = (entry: number): number => entry >>> 1;

class SwapCachePager implements Pager {
  private readonly machine: Machine;
  /** By number, and in the order of the queue. */
  private readonly frames = new Map<number, Frame>();
  private readonly pageCache = new Map<string, Frame>();
  private readonly swapCache = new Map<number, Frame>();
  /** One for each entry that names the slot, and one for the swap cache. */
  private readonly slotCounts = new Map<number, number>();

  constructor(machine: Machine) {
    this.machine = machine;
  }

  fault(pid: number, page: number, write: boolean): void {
    const region = this.machine.regionOf(pid, page);
    const entry = this.machine.getPte(pid, page);
    let frame = entry & PRESENT ? this.frameIn(entry) : this.pageIn(pid, page, region, slotIn(entry));
    if (write) {
      if (!region.shared && frame.mappings.length > 1) frame = this.unshare(pid, page, frame);
      this.leaveSwapCache(frame);
      frame.isDirty = true;
    }
    // The fault has dropped this page from the TLB.
    this.machine.setPte(pid, page, (frame.number << 12) | (write ? WRITABLE : 0) | USER | PRESENT);
  }

  unmap(pid: number, page: number): void {
    const entry = this.machine.getPte(pid, page);
    this.setEntry(pid, page, 0);
    if (entry & PRESENT) this.removeMapping(this.frameIn(entry), pid, page);
    else this.countSlot(slotIn(entry), -1);
  }

  fork(parent: number, child: number, page: number): void {
    let entry = this.machine.getPte(parent, page);
    if (entry & PRESENT) {
      entry &= ~WRITABLE;
      this.setEntry(parent, page, entry);
      this.frameIn(entry).mappings.push({ pid: child, page });
    } else {
      this.countSlot(slotIn(entry), 1);
    }
    this.machine.setPte(child, page, entry);
  }

  private frameIn(entry: number): Frame {
    return this.frames.get(entry >>> 12) as Frame;
  }

  private setEntry(pid: number, page: number, entry: number): void {
    this.machine.invlpg(pid, page);
    this.machine.setPte(pid, page, entry);
  }

  private countSlot(slot: number, change: number): void {
    if (slot === 0) return;
    const count = (this.slotCounts.get(slot) ?? 0) + change;
    this.slotCounts.set(slot, count);
    if (count === 0) this.machine.freeSlot(slot);
  }

  private pageIn(pid: number, page: number, region: Region, slot: number): Frame {
    const cached = region.shared ? this.pageCache.get(nameOf(region)) : this.swapCache.get(slot);
    const frame = cached ?? (slot === 0 ? this.readOriginal(region) : this.swapIn(slot));
    frame.mappings.push({ pid, page });
    this.countSlot(slot, -1);
    return frame;
  }

  private readOriginal(region: Region): Frame {
    const frame = this.newFrame();
    if (region.file === 0) this.machine.zeroFrame(frame.number);
    else this.machine.readFile(region.file, region.index, frame.number);
    if (region.shared) {
      frame.sharedPage = region;
      this.pageCache.set(nameOf(region), frame);
    }
    return frame;
  }

  private swapIn(slot: number): Frame {
    const frame = this.newFrame();
    this.machine.readSlot(slot, frame.number);
    frame.slot = slot;
    this.swapCache.set(slot, frame);
    this.countSlot(slot, 1);
    return frame;
  }

  private leaveSwapCache(frame: Frame): void {
    this.swapCache.delete(frame.slot);
    this.countSlot(frame.slot, -1);
    frame.slot = 0;
  }

  private unshare(pid: number, page: number, original: Frame): Frame {
    const copy = this.newFrame(original);
    this.machine.copyFrame(original.number, copy.number);
    this.removeMapping(original, pid, page);
    copy.mappings.push({ pid, page });
    return copy;
  }

  private removeMapping(frame: Frame, pid: number, page: number): void {
    frame.mappings = frame.mappings.filter((other) => other.pid !== pid || other.page !== page);
    if (frame.mappings.length === 0) this.release(frame);
  }

  private release(frame: Frame): void {
    const { sharedPage } = frame;
    if (sharedPage) {
      if (frame.isDirty) this.machine.writeFile(sharedPage.file, sharedPage.index, frame.number);
      this.pageCache.delete(nameOf(sharedPage));
    }
    this.leaveSwapCache(frame);
    this.frames.delete(frame.number);
    this.machine.freeFrame(frame.number);
  }

  private newFrame(pinned?: Frame): Frame {
    let number = this.machine.allocFrame();
    while (number === undefined) {
      this.scanOne(pinned);
      number = this.machine.allocFrame();
    }
    const frame = new Frame(number);
    this.frames.set(number, frame);
    return frame;
  }

  /** The frame at the head of the queue is evicted, or goes to the back. */
  private scanOne(pinned: Frame | undefined): void {
    const frame = this.frames.values().next().value as Frame;
    let wasUsed = false;
    for (const { pid, page } of frame.mappings) {
      const entry = this.machine.getPte(pid, page);
      if (entry & ACCESSED) wasUsed = true;
      this.setEntry(pid, page, entry & ~ACCESSED);
    }
    if (wasUsed || frame === pinned) {
      this.frames.delete(frame.number);
      this.frames.set(frame.number, frame);
    } else {
      this.evict(frame);
    }
  }

  private evict(frame: Frame): void {
    let { slot } = frame;
    if (frame.isDirty && !frame.sharedPage) {
      slot = this.machine.allocSlot();
      this.machine.writeSlot(slot, frame.number);
    }
    this.countSlot(slot, frame.mappings.length);
    for (const { pid, page } of frame.mappings) this.setEntry(pid, page, swapEntry(slot));
    this.release(frame);
  }
}

export default function createPager(machine: Machine): Pager {
  return new SwapCachePager(machine);
}
