import type { Machine } from "../../hardware/machine.js";
import type { EventLog } from "../records/events.js";
import type { Allocator } from "./allocator.js";
import type { Frame, Mapping } from "./frame.js";
import type { FrameTable } from "./frame-table.js";
import type { PageOut } from "./page-out.js";
import type { Pins } from "./pins.js";

/**
 * After a fork, or in a private mapping of a file, several users share one frame, and `Mappings.map`
 * gives each entry W = 0. The first store therefore faults, and the fault handler comes here.
 */
export class CopyOnWrite {
  constructor(
    private readonly machine: Machine,
    private readonly frames: FrameTable,
    private readonly allocator: Allocator,
    private readonly pageOut: PageOut,
    private readonly pins: Pins,
    private readonly log: EventLog,
  ) {}

  /** A frame that has the same bytes, and that only the writer uses. May sleep. */
  makePrivate(writer: Mapping, frame: Frame, wasReadOnly: boolean): Frame {
    const { machine } = this;
    const { process } = writer.space;

    // The other users have made their own copies, or have gone, so the writer keeps the frame.
    if (!this.frames.isShared(frame)) {
      if (wasReadOnly) this.log.note("reuse", process.pid, () => ({ frame: frame.number }));
      return frame;
    }
    if (!this.allocator.hasFrameFor(process) && this.canTakeOver(writer, frame))
      return this.takeOver(writer, frame);

    const copy = this.allocator.frameForCpu(process);
    this.logCopy(writer, frame, copy);
    machine.ram.overwrite(copy.number, machine.ram.frame(frame.number));
    machine.charge(machine.activities.copy);
    this.log.counters.pageCopies++;
    return this.giveTo(writer, copy);
  }

  /** With no frame to copy into, the page is evicted for its other users. Its bytes stay, for the writer. */
  private takeOver(writer: Mapping, frame: Frame): Frame {
    const { process } = writer.space;
    this.logCopy(writer, frame, frame);
    this.pageOut.evict(frame, "copy", "no other frame can be had");
    process.awaitedRequest = Math.max(process.awaitedRequest, frame.lastRequest);
    return this.giveTo(writer, frame);
  }

  private canTakeOver(writer: Mapping, frame: Frame): boolean {
    const others = frame.mappings.filter(({ space, page }) => space !== writer.space || page !== writer.page);
    const isPinned = others.some((other) => this.pins.mustStay(other));
    return frame.holds === 1 && !isPinned && this.pageOut.canBeSaved(frame);
  }

  private giveTo({ space }: Mapping, copy: Frame): Frame {
    this.frames.occupy(copy, space.process);
    // No disk has this page, so it must be written out if it is evicted, even before the store.
    this.frames.mark(copy, "dirty");
    this.frames.hold(space.process, copy);
    return copy;
  }

  private logCopy({ space }: Mapping, from: Frame, to: Frame): void {
    this.log.note("copy", space.process.pid, () => {
      const { mappings, file } = from.identity();
      const sharedWith = [...new Set(mappings.map(({ pid }) => pid))].filter((pid) => pid !== space.pid);
      return { from: from.number, to: to.number, sharedWith, file };
    });
  }
}
