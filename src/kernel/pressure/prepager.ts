import { PRESENT } from "../../hardware/mmu/entry.js";
import type { Kernel } from "../kernel.js";
import type { AddressSpace } from "../memory/address-space.js";
import type { Frame } from "../memory/frame.js";
import { map } from "../memory/mappings.js";
import { findPage, startRead } from "../memory/page-in.js";
import type { Region } from "../memory/regions.js";
import type { Process } from "../process.js";
import { isAtShare } from "./shares.js";

/** Pre-paging: a fault that reads the disk also reads the pages after it, while the process runs on. */
export class Prepager {
  /** By disk request. */
  private readonly inFlight = new Map<number, { process: Process; space: AddressSpace; page: number }>();

  constructor(private readonly kernel: Kernel) {}

  get busy(): boolean {
    return this.inFlight.size > 0;
  }

  readAhead(process: Process, region: Region, faulted: number): void {
    const { kernel } = this;
    const { options, frames, pins, scheduler, allocator, tables, counters } = kernel;
    // A guess must not take frames from those who are sure to need them.
    if (options.prepage === 0 || (pins.pinner ?? process) !== process || scheduler.firstSleeper(allocator))
      return;
    const { space } = process;
    const end = Math.min(region.end, faulted + 1 + options.prepage);
    pins.shielding(process, () => {
      for (let page = faulted + 1; page < end && this.inFlight.size < frames.count >> 1; page++) {
        const where = findPage(kernel, space, region, page);
        if (where.frame || !where.block || tables.isPagedOut(space, page)) continue;
        const frame = this.frameFor(process);
        if (!frame) return;
        startRead(kernel, process, where, frame, true);
        frame.prefetched = true;
        counters.prepage.pages++;
        this.inFlight.set(frame.readRequest, { process, space, page });
      }
    });
  }

  /** Maps the page, with A = 0, so that using it costs no fault and still shows. */
  arrived(request: number): void {
    const { kernel } = this;
    const wanted = this.inFlight.get(request);
    if (!wanted) return;
    this.inFlight.delete(request);
    const { process, space, page } = wanted;
    const region = space.regions.at(page);
    if (!region || kernel.tables.isPagedOut(space, page) || kernel.tables.read(space, page) & PRESENT) return;
    const { frame } = findPage(kernel, space, region, page);
    // If the process has caught up and is waiting for this very page, its own fault will map it.
    if (frame?.readRequest !== request || process.held === frame) return;
    frame.holds++;
    map(kernel, space, page, frame, region);
    frame.holds--;
  }

  noteUse(frame: Frame): void {
    if (frame.prefetched) this.kernel.counters.prepage.used++;
    frame.prefetched = false;
  }

  private frameFor(process: Process): Frame | undefined {
    const { frames, replacement } = this.kernel;
    if (isAtShare(this.kernel, process))
      return replacement.evictOne("prepage", ({ owner }) => owner === process);
    return frames.takeFree() ?? replacement.evictOne("prepage");
  }
}
