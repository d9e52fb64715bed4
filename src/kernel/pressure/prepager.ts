import { PRESENT } from "../../hardware/mmu/entry.js";
import type { Frame, Mapping } from "../memory/frame.js";
import type { MemoryParts } from "../memory/parts.js";
import type { EventLog } from "../records/events.js";
import { notNeededBy } from "./daemon.js";
import type { Shares } from "./shares.js";

type Parts = Pick<MemoryParts, "frames" | "pins" | "tables" | "mappings" | "allocator" | "pageIn" | "hooks">;

/** Pre-paging: a fault that reads the disk also reads the pages after it, while the process runs on. */
export class Prepager {
  /** The page that each read ahead is for, by disk request. */
  private readonly inFlight = new Map<number, Mapping>();
  /** The frames that were read ahead, and have not been seen in use. */
  private readonly unused = new Set<Frame>();

  constructor(
    private readonly memory: Parts,
    /** How many pages to read after the one that faulted. */
    private readonly pages: number,
    private readonly shares: Shares,
    private readonly log: EventLog,
  ) {
    memory.hooks.readStarted = (faulted) => this.readAhead(faulted);
    memory.hooks.diskFinished = (request) => this.mapArrival(request);
    memory.hooks.isReadingAhead = () => this.inFlight.size > 0;
    memory.hooks.frameUsed = (frame) => this.countAs("used", frame);
    memory.hooks.frameEmptied = (frame) => this.countAs("wasted", frame);
  }

  /** A page that was read ahead is counted once, by whichever happens to it first. */
  private countAs(outcome: "used" | "wasted", frame: Frame): void {
    if (!this.unused.has(frame)) return;
    this.unused.delete(frame);
    this.log.counters.prepage[outcome]++;
  }

  private readAhead({ space, page: faulted }: Mapping): void {
    const { frames, pins, tables, allocator, pageIn } = this.memory;
    const { process } = space;
    const region = space.regions.at(faulted);
    // A page that is read ahead may never be used, so it must not take a frame that a fault needs.
    const anotherHasPins = pins.process !== undefined && pins.process !== process;
    if (!region || anotherHasPins || allocator.hasWaiters) return;
    const end = Math.min(region.end, faulted + 1 + this.pages);
    const maxInFlight = Math.floor(frames.count / 2);
    for (let page = faulted + 1; page < end && this.inFlight.size < maxInFlight; page++) {
      const location = pageIn.locate(space, region, page);
      if (location.frame || !location.block || tables.isPagedOut(space, page)) continue;
      const frame = this.shares.frameForPrepaging(process, notNeededBy(process, pins));
      if (!frame) return;
      pageIn.startRead(process, frame, location, true);
      this.unused.add(frame);
      this.log.counters.prepage.pages++;
      this.inFlight.set(frame.readRequest, { space, page });
    }
  }

  /** Maps the page with A = 0, so that using it costs no fault and can still be seen. */
  private mapArrival(request: number): void {
    const wanted = this.inFlight.get(request);
    if (!wanted) return;
    this.inFlight.delete(request);
    const { space, page } = wanted;
    const { frames, tables, mappings, pageIn } = this.memory;
    const region = space.regions.at(page);
    if (!region || tables.isPagedOut(space, page) || tables.read(space, page) & PRESENT) return;
    const { frame } = pageIn.locate(space, region, page);
    // If the process is already waiting for this very page, its own fault will map it.
    if (frame?.readRequest !== request || frames.held.get(space.process) === frame) return;
    frame.holds++;
    mappings.map(space, page, frame, region);
    frame.holds--;
  }
}
