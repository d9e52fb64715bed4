import { PAGE_SIZE } from "../../base/page.js";
import { slotOf } from "../../hardware/mmu/entry.js";
import type { Process } from "../process/process.js";
import type { AddressSpace } from "../spaces/address-space.js";
import type { FrameView, MemoryUsage, MemoryViews, PageState, SlotView } from "../spaces/memory.js";
import type { Region } from "../spaces/regions.js";
import type { MemoryParts } from "./parts.js";

export class BuiltInViews implements MemoryViews {
  constructor(private readonly parts: MemoryParts) {}

  usage(): MemoryUsage {
    const { frames, swap } = this.parts;
    return {
      frames: frames.count,
      freeFrames: frames.free,
      framesEverUsed: frames.all.length,
      slots: swap.capacity,
      usedSlots: swap.used,
      peakSlots: swap.peak,
    };
  }

  find(space: AddressSpace, region: Region, page: number): PageState {
    const { frame, block } = this.parts.pageIn.locate(space, region, page);
    if (!frame) return { frame: undefined, isBeingRead: false, block };
    const isBeingRead = !this.parts.machine.disk.isDone(frame.readRequest);
    return { frame: frame.number + (page % frame.size), isBeingRead, block };
  }

  frame(number: number): FrameView | undefined {
    const { frames, mappings, pins, replacement, machine } = this.parts;
    const frame = frames.all[number];
    if (!frame?.inUse) return undefined;
    return {
      frame: number,
      page: frame.identity(),
      accessed: mappings.isAccessed(frame),
      dirty: mappings.isDirty(frame),
      slot: frame.swapSlot,
      reading: !machine.disk.isDone(frame.readRequest),
      locked: frame.mappings.some((mapping) => pins.mustStay(mapping)),
      policyState: replacement.policy.describe?.(number) ?? "",
      underHand: replacement.policy.hand === number,
    };
  }

  framesOwnedBy(process: Process): number {
    return this.parts.frames.countOwnedBy(process);
  }

  slots(): SlotView[] {
    const { swap, spaces, tables, frames } = this.parts;
    const slots = new Map<
      number,
      { slot: number; pages: SlotView["pages"][number][]; frame: number | null }
    >();
    for (const slot of swap.slots()) slots.set(slot, { slot, pages: [], frame: null });
    for (const frame of frames.all) {
      const view = slots.get(frame.swapSlot ?? 0);
      if (view) view.frame = frame.number;
    }
    for (const [pid, space] of spaces) {
      const note = (slot: number, page: number): void => {
        slots.get(slot)?.pages.push({ pid, address: page * PAGE_SIZE });
      };
      for (const page of space.pages.keys()) note(slotOf(tables.read(space, page)), page);
      // Shared memory keeps its own slots, which no entry names.
      for (const { source, sourceOffset, first, end } of space.regions.all) {
        if (source?.kind !== "shared") continue;
        for (const [index, slot] of source.blocks) {
          const page = index - sourceOffset;
          if (page >= first && page < end) note(slot, page);
        }
      }
    }
    return [...slots.values()];
  }
}
