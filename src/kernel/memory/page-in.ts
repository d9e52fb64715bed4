import type { Machine } from "../../hardware/machine.js";
import { frameOf, PRESENT, slotOf } from "../../hardware/mmu/entry.js";
import type { Process } from "../process/process.js";
import type { Scheduler } from "../process/scheduler.js";
import type { EventLog } from "../records/events.js";
import type { PageTables } from "../tables/page-tables.js";
import type { AddressSpace } from "./address-space.js";
import type { Allocator } from "./allocator.js";
import type { Frame, Mapping } from "./frame.js";
import type { FrameTable } from "./frame-table.js";
import type { Hooks } from "./hooks.js";
import type { PageSource } from "./page-source.js";
import type { Region } from "./regions.js";
import { type Swap, slotAt } from "./swap.js";

export interface PageLocation {
  /** The frame that holds the page, or that it is being read into. */
  readonly frame: Frame | undefined;
  /** Its block on the disk, or 0 if it is all zeros. */
  readonly block: number;
  readonly source: PageSource | undefined;
  readonly index: number;
}

/** Finds where a page is, and brings it into memory. */
export class PageIn {
  constructor(
    private readonly machine: Machine,
    private readonly scheduler: Scheduler,
    private readonly tables: PageTables,
    private readonly frames: FrameTable,
    private readonly swap: Swap,
    private readonly allocator: Allocator,
    private readonly log: EventLog,
    private readonly hooks: Hooks,
  ) {}

  /** The entry is asked first, since a private copy hides the page of the file that it was made from. */
  locate(space: AddressSpace, region: Region, page: number): PageLocation {
    const entry = this.tables.read(space, page);
    if (entry === 0 && region.source) return this.locateIn(region.source, page + region.sourceOffset);
    const frame = entry & PRESENT ? this.frames.at(frameOf(entry)) : this.swap.frames[slotOf(entry)];
    return { frame, block: slotOf(entry), source: undefined, index: 0 };
  }

  locateIn(source: PageSource, index: number): PageLocation {
    const frame = this.frames.all[source.frames.get(index) ?? -1];
    return { frame, block: source.blocks.get(index) ?? 0, source, index };
  }

  /** May evict a page, and may sleep. */
  getFrame(process: Process, { block }: PageLocation): Frame {
    this.frames.hold(process, undefined);
    return block ? this.allocator.frameForDisk(process) : this.allocator.frameForCpu(process);
  }

  /** Zeroes the frame, or starts to read the page into it. `faulted` is the entry that wants the page. */
  fill(process: Process, frame: Frame, location: PageLocation, faulted?: Mapping): void {
    const { machine } = this;
    if (location.block) {
      this.startRead(process, frame, location, false);
      this.frames.hold(process, frame);
      if (faulted) this.hooks.readStarted?.(faulted);
      return;
    }
    this.enterInCache(process, frame, location);
    machine.ram.zero(frame.number);
    const argv = faulted?.space.argumentsOn(faulted.page);
    if (argv) machine.ram.write(frame.number, argv);
    this.log.note("zero", process.pid, () => ({ frame: frame.number, withArguments: argv !== undefined }));
    machine.charge(machine.activities.zero);
  }

  /** True if the disk is still filling the frame, and so the process is now asleep. It holds the frame from now on. */
  sleepIfUnfilled(process: Process, frame: Frame): boolean {
    this.frames.hold(process, frame);
    const isUnfilled = !this.machine.disk.isDone(frame.readRequest);
    if (isUnfilled) this.scheduler.putToSleep(process, frame.readRequest, "read");
    return isUnfilled;
  }

  startRead(process: Process, frame: Frame, location: PageLocation, ahead: boolean): void {
    const { disk, chargedUntil } = this.machine;
    this.enterInCache(process, frame, location);
    frame.readRequest = frame.lastRequest = disk.read(location.block, frame.number, chargedUntil).id;
    this.log.note("read", process.pid, () => {
      const { file, index } = frame.identity();
      return { frame: frame.number, slot: slotAt(location.block), file, index, ahead };
    });
  }

  /** Enters the frame in the page cache or the swap cache, where anyone else who wants the page will find it. */
  enterInCache(process: Process, frame: Frame, { source, index, block }: PageLocation): void {
    frame.source = source;
    frame.index = index;
    if (source) source.frames.set(index, frame.number);
    else if (block) this.swap.cache(block, frame);
    this.frames.occupy(frame, process);
  }
}
