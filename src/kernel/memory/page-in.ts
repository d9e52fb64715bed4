import type { Machine } from "../../hardware/machine.js";
import { frameOf, isPresent, slotOf } from "../../hardware/mmu/entry.js";
import { lasting } from "../../hardware/timing.js";
import type { Process } from "../process/process.js";
import { ASLEEP, type Asleep, type Scheduler } from "../process/scheduler.js";
import type { EventLog } from "../records/events.js";
import type { Access } from "../spaces/access-check.js";
import type { AddressSpace } from "../spaces/address-space.js";
import { slotAt } from "../spaces/file-store.js";
import type { PageSource } from "../spaces/page-source.js";
import type { Region } from "../spaces/regions.js";
import type { PageTables } from "../tables/page-tables.js";
import type { Allocator } from "./allocator.js";
import type { Frame, Mapping } from "./frame.js";
import type { FrameTable } from "./frame-table.js";
import type { Hooks } from "./hooks.js";
import type { Swap } from "./swap.js";

/** Where a page is now. With neither a frame nor a block, it has never been written, and starts as zeros or as argv. */
export interface PageLocation {
  /** The frame that holds the page, or that it is being read into. */
  readonly frame: Frame | undefined;
  /** The block to read it from, which is a swap slot or a part of a file. It is 0 if there is none, or no need. */
  readonly block: number;
  /** The file or shared memory that it belongs to, and which page of that it is, if it was found that way. */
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

  /** Where the page is now. The kind of access matters only to the subclass in `apart/`. */
  locate(space: AddressSpace, region: Region, page: number, _access?: Access): PageLocation {
    const entry = this.tables.read(space, page);
    if (isPresent(entry)) return withoutSource(this.frames.at(frameOf(entry)), 0);

    // Eviction left the slot's number in the entry. The swap cache knows whether some frame has that slot's
    // page already: another process may have read it, or this very fault may have, before it slept.
    const slot = slotOf(entry);
    if (slot !== 0) return withoutSource(this.swap.frames[slot], slot);

    // The region is asked only now, since a private copy hides the page of the file that it was made from.
    if (region.source) return this.locateIn(region.source, page + region.sourceOffset);

    // The page has never been written.
    return withoutSource(undefined, 0);
  }

  /** The page cache knows which frame has each page of a file. */
  locateIn(source: PageSource, index: number): PageLocation {
    const number = source.frames.get(index);
    const frame = number === undefined ? undefined : this.frames.at(number);
    return { frame, block: source.blocks.get(index) ?? 0, source, index };
  }

  /** Gets a frame for a page that has none, and zeroes it or starts to read into it. It sleeps only if no frame is ready. */
  bringIn(mapping: Mapping, location: PageLocation): Frame | Asleep {
    const { space, page } = mapping;
    if (location.block !== 0) {
      const frame = this.readFromDisk(space.process, location);
      if (frame !== ASLEEP) this.hooks.readStarted?.(mapping);
      return frame;
    }
    this.frames.endHold(space.process);
    // The CPU is going to fill this frame now, so it has to wait if the victim is still being written out.
    const frame = this.allocator.frameForPage(mapping);
    if (frame === ASLEEP) return ASLEEP;
    this.fillWithZeros(space.process, frame, location, space.argumentsOn(page));
    return frame;
  }

  /** Gets a frame, and asks the disk to read the page into it. It does not wait for the disk. */
  readFromDisk(process: Process, location: PageLocation): Frame | Asleep {
    // Whatever the process held before may now be evicted, to make room.
    this.frames.endHold(process);
    // This is a free frame or a victim's. The disk will fill it only after it has written the victim out.
    const frame = this.allocator.frameForDisk(process);
    if (frame === ASLEEP) return ASLEEP;
    this.startRead(process, frame, location, false);
    this.frames.hold(process, frame);
    return frame;
  }

  /** Sleeps while the disk is still filling the frame. The process holds it, so it is not evicted meanwhile. */
  waitUntilFilled(process: Process, frame: Frame): Asleep | undefined {
    this.frames.hold(process, frame);
    return this.scheduler.awaitDisk(process, frame.readRequest, "read");
  }

  /** `ahead` is for a page that nobody has asked for yet. */
  startRead(process: Process, frame: Frame, location: PageLocation, ahead: boolean): void {
    const { disk, chargedUntil } = this.machine;
    this.enterInCache(process, frame, location);
    const request = disk.read(location.block, frame.number, chargedUntil);
    frame.readRequest = request.id;
    frame.lastRequest = request.id;
    this.log.note("read", process.pid, () => {
      const { file, index, isProgram } = frame.identity();
      return {
        frame: frame.number,
        slot: slotAt(location.block),
        file,
        index,
        ahead,
        ...(isProgram && { isProgram }),
      };
    });
  }

  /** `argv` is for the top pages of a new stack, which start with the program's arguments. */
  fillWithZeros(process: Process, frame: Frame, location: PageLocation, argv?: Uint8Array): void {
    const { ram, activities } = this.machine;
    this.enterInCache(process, frame, location);
    for (let part = 0; part < frame.size; part++) ram.zero(frame.number + part);
    if (argv) ram.write(frame.number, argv);
    this.log.note("zero", process.pid, () => {
      const size = frame.size > 1 ? { frames: frame.size } : {};
      return { frame: frame.number, withArguments: argv !== undefined, ...size };
    });
    this.machine.charge(lasting(activities.zero, frame.size * activities.zero.cycles));
  }

  /** Enters the frame in the page cache or the swap cache, where `locate` will find it from now on. */
  enterInCache(process: Process, frame: Frame, { source, index, block }: PageLocation): void {
    frame.source = source;
    frame.index = index;
    if (source) source.frames.set(index, frame.number);
    else if (block !== 0) this.swap.cache(block, frame);
    this.frames.occupy(frame, process);
  }
}

/** For a page that was found through its entry, or that has no source. */
function withoutSource(frame: Frame | undefined, block: number): PageLocation {
  return { frame, block, source: undefined, index: 0 };
}
