import type { Machine } from "../../hardware/machine.js";
import { DIRTY, frameOf, isPresent, slotOf, WRITABLE } from "../../hardware/mmu/entry.js";
import { lasting } from "../../hardware/timing.js";
import { ASLEEP, type Asleep } from "../process/scheduler.js";
import { USER_END_PAGE } from "../records/abi.js";
import type { EventLog } from "../records/events.js";
import type { AddressSpace } from "../spaces/address-space.js";
import type { PageTables } from "../tables/page-tables.js";
import type { Allocator } from "./allocator.js";
import type { Frame, Mapping } from "./frame.js";
import type { FrameTable } from "./frame-table.js";
import type { Mappings } from "./mappings.js";

/**
 * Copy-on-write has two halves. `fork` copies no page: parent and child share each frame, and in a private
 * region both get W = 0. The first store by either then faults, and the fault handler gives the writer a
 * copy of its own. The last user left needs no copy, and only gets W back.
 * A private mapping of a file works the same way, with the file as the frame's other user.
 */
export class CopyOnWrite {
  constructor(
    private readonly machine: Machine,
    private readonly tables: PageTables,
    private readonly frames: FrameTable,
    private readonly mappings: Mappings,
    private readonly allocator: Allocator,
    private readonly log: EventLog,
  ) {}

  /** The first half, for `fork`. Returns how many pages are now copy-on-write. */
  shareAll(parent: AddressSpace, child: AddressSpace): number {
    let count = 0;
    for (const page of parent.pagesStillIn(0, USER_END_PAGE)) {
      if (this.share(parent, child, page)) count++;
    }
    return count;
  }

  /** Says whether the page is now in memory and copy-on-write. */
  private share(parent: AddressSpace, child: AddressSpace, page: number): boolean {
    const { mappings } = this;
    const region = parent.regions.at(page);
    if (region?.onFork !== "inherit") return false;

    const parentEntry = this.tables.readForUpdate(parent, page);
    if (!isPresent(parentEntry)) {
      // The page is in swap, so the two share its slot.
      mappings.mapToSlot(child, page, slotOf(parentEntry));
      return false;
    }

    // The child's entry gives the frame a second user. In a private region, `map` therefore leaves W out.
    const frame = this.frames.at(frameOf(parentEntry));
    mappings.map(child, page, frame, region);
    if (region.shared || !region.writable) return false;

    // The parent has to lose W as well. `map` works out its rights again, now with two users.
    if (parentEntry & WRITABLE) mappings.map(parent, page, frame, region);

    // Neither entry can be stored through now, so the frame itself remembers whether it is newer than the disk.
    mappings.moveBitsToFrame(frame, { space: parent, page }, DIRTY);
    return true;
  }

  /**
   * The second half, for a store that has faulted. Returns a frame with the same bytes that only the writer
   * uses, for the handler to map. `wasReadOnly` only decides what is logged.
   */
  makePrivate(writer: Mapping, frame: Frame, wasReadOnly: boolean): Frame | Asleep {
    const { process } = writer.space;

    // The other users have made their own copies, or have gone, so the writer keeps the frame.
    if (!this.frames.hasOtherUsers(frame)) {
      if (wasReadOnly) this.log.note("reuse", process.pid, () => ({ frame: frame.number }));
      return frame;
    }

    // This is rare: it takes a memory in which no page at all can be evicted.
    if (this.allocator.mustTakeOver(writer, frame)) return this.copyToDiskInstead(writer, frame);

    // Getting the new frame may evict some other page, and may have to wait for that.
    const copy = this.allocator.frameForPage(writer);
    if (copy === ASLEEP) return ASLEEP;
    this.logCopy(writer, frame, copy);
    this.copyBytes(frame, copy);
    return this.giveTo(writer, copy);
  }

  /** There is no frame to copy into, and none can be evicted. So the other users get a copy on the disk, and the writer keeps the frame. */
  private copyToDiskInstead(writer: Mapping, frame: Frame): Frame {
    this.logCopy(writer, frame, frame);
    this.allocator.takeOver(writer, frame);
    return this.giveTo(writer, frame);
  }

  private copyBytes(from: Frame, to: Frame): void {
    const { ram, activities } = this.machine;
    for (let part = 0; part < from.size; part++)
      ram.overwrite(to.number + part, ram.frame(from.number + part));
    this.machine.charge(lasting(activities.copy, from.size * activities.copy.cycles));
    this.log.counters.pageCopies++;
  }

  private giveTo({ space: { process } }: Mapping, copy: Frame): Frame {
    this.frames.occupy(copy, process);
    // No disk has this page, so it must be written out if it is evicted, even before the store.
    this.frames.mark(copy, "dirty");
    this.frames.hold(process, copy);
    return copy;
  }

  private logCopy({ space }: Mapping, from: Frame, to: Frame): void {
    this.log.note("copy", space.process.pid, () => {
      const { mappings, file, isProgram } = from.identity();
      const users = new Set(mappings.map(({ pid }) => pid));
      users.delete(space.pid);
      const size = from.size > 1 ? { frames: from.size } : {};
      return {
        from: from.number,
        to: to.number,
        sharedWith: [...users],
        file,
        ...size,
        ...(isProgram && { isProgram }),
      };
    });
  }
}
