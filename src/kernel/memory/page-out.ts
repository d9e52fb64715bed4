import { PAGE_SIZE } from "../../base/page.js";
import type { Machine } from "../../hardware/machine.js";
import type { Scheduler } from "../process/scheduler.js";
import type { EventLog, EvictionCause } from "../records/events.js";
import type { FileStore } from "../spaces/file-store.js";
import type { PageSource } from "../spaces/page-source.js";
import type { Frame } from "./frame.js";
import type { FrameTable } from "./frame-table.js";
import type { Mappings } from "./mappings.js";
import type { Swap } from "./swap.js";

/** Writes pages to the disk, and takes them out of their frames. */
export class PageOut {
  constructor(
    private readonly machine: Machine,
    private readonly scheduler: Scheduler,
    private readonly frames: FrameTable,
    private readonly mappings: Mappings,
    private readonly swap: Swap,
    private readonly files: FileStore,
    private readonly log: EventLog,
  ) {}

  /**
   * Takes the page out of the frame. When a frame is needed and none is free, the replacement policy chooses
   * a victim, and it comes here. A write is only put in the disk's queue, and this does not wait for it.
   * The queue keeps its order, so a fault that reads the page back at once still gets the newest bytes.
   */
  evict(frame: Frame, cause: EvictionCause, reason: string): void {
    // A clean page is on the disk already, or is as it was made. A dirty one goes to its file, or to a swap slot.
    const dirty = this.mappings.isDirty(frame);
    if (dirty) this.write(frame);
    this.log.counters.evictions++;
    if (dirty) this.log.counters.writeBacks++;
    this.log.note("evict", this.scheduler.pid, () => {
      return { frame: frame.number, page: frame.identity(), cause, reason, dirty, slot: frame.swapSlot };
    });
    // Every entry that points here gets P = 0, and the slot's number if it is a private page in swap.
    // Without the hold, removing the last entry would put the frame on the free list.
    frame.holds++;
    for (const mapping of frame.mappings.toReversed()) this.mappings.detach(mapping, frame);
    frame.holds--;
    if (frame.source?.kind === "file") frame.source.evicted.add(frame.index);
    this.frames.vacate(frame);
  }

  /** Writes the page if it is dirty, and keeps it. */
  clean(frame: Frame): void {
    if (!this.mappings.isDirty(frame)) return;
    this.mappings.clearDirty(frame);
    this.write(frame);
    const details = () => ({ frame: frame.number, page: frame.identity(), slot: frame.swapSlot });
    this.log.note("clean", this.scheduler.pid, details);
  }

  /** False if the page needs a slot and there is none. */
  canBeSaved(frame: Frame): boolean {
    if (!this.swap.full || frame.source?.kind === "file") return true;
    return frame.swapSlot !== null || !this.mappings.isDirty(frame);
  }

  /** When swap is full, pages that are in memory give up the copies that they have there. */
  reclaimSlots(): void {
    const { swap } = this;
    if (!swap.full || swap.used === 0) return;
    for (const frame of this.frames.all) {
      // This is `frame.slot` for a private page. Shared memory keeps the slots of its pages itself.
      const slot = frame.swapSlot;
      if (slot === null || swap.usersOf(frame.slot) > 0 || !this.machine.disk.isDone(frame.readRequest))
        continue;
      this.frames.mark(frame, "dirty");
      if (frame.source) {
        frame.source.blocks.delete(frame.index);
        swap.dropUser(slot);
      } else {
        swap.uncache(frame);
      }
    }
  }

  /** Zeroes the file's last page from the end of the file on, in memory and on the disk. */
  zeroTail(file: PageSource): void {
    const used = file.size % PAGE_SIZE;
    const frame = file.frames.get(file.pages - 1);
    if (used > 0 && frame !== undefined)
      this.machine.ram.write(frame, new Uint8Array(PAGE_SIZE - used), used);
    this.files.zeroTail(file);
  }

  /** Asks the disk to write the page. The CPU may not fill the frame with another page until its `lastRequest` is done. */
  private write(frame: Frame): void {
    const { disk, chargedUntil } = this.machine;
    if (frame.source?.kind === "file") {
      frame.source.changed = true;
      if (frame.index === frame.source.pages - 1) this.zeroTail(frame.source);
    }
    frame.lastRequest = disk.write(this.blockFor(frame), frame.number, chargedUntil).id;
  }

  private blockFor(frame: Frame): number {
    const { source, index } = frame;
    if (!source) return this.swap.ensureSlot(frame);
    const known = source.blocks.get(index);
    if (known !== undefined) return known;
    const block = source.kind === "file" ? this.files.newBlock() : this.swap.allocate();
    source.blocks.set(index, block);
    return block;
  }
}
