/** Pages on their way to the disk. */
import type { EvictionCause } from "../events.js";
import { zeroTail } from "../files/page-cache.js";
import type { Kernel } from "../kernel.js";
import type { Frame } from "./frame.js";
import { clearDirty, detach, isDirty } from "./mappings.js";

/** Takes the page out of the frame. If it was dirty, the frame is busy until its `lastRequest` is done. */
export function evict(kernel: Kernel, frame: Frame, cause: EvictionCause, reason: string): void {
  const dirty = isDirty(kernel, frame);
  if (dirty) save(kernel, frame);
  kernel.counters.evictions++;
  if (dirty) kernel.counters.writeBacks++;
  kernel.log.note("evict", kernel.pid, () => {
    return { frame: frame.number, page: frame.identity(), cause, reason, dirty, slot: slotHolding(frame) };
  });
  // The hold keeps the frame off the free list as its last entry goes.
  frame.holds++;
  for (const mapping of frame.mappings.toReversed()) detach(kernel, mapping, frame);
  frame.holds--;
  if (frame.source?.kind === "file") frame.source.evicted.add(frame.index);
  kernel.frames.vacate(frame);
}

/** Writes the page if it is dirty, and keeps it. */
export function clean(kernel: Kernel, frame: Frame): void {
  if (!isDirty(kernel, frame)) return;
  save(kernel, frame);
  kernel.log.note("clean", kernel.pid, () => ({
    frame: frame.number,
    page: frame.identity(),
    slot: slotHolding(frame),
  }));
}

function save(kernel: Kernel, frame: Frame): void {
  const { disk, horizon } = kernel.machine;
  clearDirty(kernel, frame);
  if (frame.source?.kind === "file") {
    frame.source.changed = true;
    if (frame.index === frame.source.pages - 1) zeroTail(kernel, frame.source);
  }
  frame.lastRequest = disk.write(blockFor(kernel, frame), frame.number, horizon).id;
}

function blockFor({ swap, files }: Kernel, frame: Frame): number {
  const { source, index } = frame;
  if (!source) return swap.slotFor(frame);
  const block = source.blocks.get(index) ?? (source.kind === "file" ? files.newBlock() : swap.allocate());
  source.blocks.set(index, block);
  return block;
}

export function slotHolding({ source, index, slot }: Frame): number | null {
  return (source?.kind === "shared" ? source.blocks.get(index) : slot) || null;
}

/** False if the page needs a slot and there is none. */
export function canBeSaved(kernel: Kernel, frame: Frame): boolean {
  if (!kernel.swap.full || frame.source?.kind === "file") return true;
  return slotHolding(frame) !== null || !isDirty(kernel, frame);
}

/** When swap is full, pages that are in memory give up the copies that they have there. */
export function reclaimSlots({ swap, frames, machine }: Kernel): void {
  if (!swap.full || swap.users.size === 0) return;
  for (const frame of frames.all) {
    const slot = slotHolding(frame);
    if (slot === null || swap.usersOf(frame.slot) > 0 || !machine.disk.isDone(frame.readRequest)) continue;
    frame.dirty = true;
    if (frame.source?.blocks.delete(frame.index)) swap.dropUser(slot);
    else swap.uncache(frame);
  }
}
