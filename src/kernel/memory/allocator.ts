import { counted } from "../../base/numbers.js";
import type { Process } from "../process/process.js";
import { ASLEEP, type Asleep, type Scheduler } from "../process/scheduler.js";
import { OutOfMemory } from "../spaces/memory.js";
import type { Frame, Mapping } from "./frame.js";
import type { FrameTable } from "./frame-table.js";
import type { Hooks } from "./hooks.js";
import type { PageOut } from "./page-out.js";
import type { Pins } from "./pins.js";
import type { Replacement } from "./replacement.js";
import type { Swap } from "./swap.js";

/** Hands out frames: a free one, or else a victim's. If every page is busy, the process sleeps. */
export class Allocator {
  /** The process with the pins, while it waits for a frame. Nobody else is served before it. */
  private firstInLine: Process | undefined;
  /** Waiting processes are woken one at a time. This one has been woken, and has not run yet. */
  private woken: Process | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly frames: FrameTable,
    private readonly swap: Swap,
    private readonly pageOut: PageOut,
    private readonly replacement: Replacement,
    private readonly pins: Pins,
    private readonly hooks: Hooks,
  ) {}

  get hasWaiters(): boolean {
    return this.scheduler.firstSleeper(this) !== undefined;
  }

  /** A frame for the disk to fill. Its last page may still be in the disk's queue, which keeps its order. */
  frameForDisk(process: Process): Frame | Asleep {
    const frame = this.frames.reserved.get(process) ?? this.take(process);
    if (!frame) return this.sleepForFrame(process);
    this.frames.reserved.delete(process);
    if (this.firstInLine === process) this.firstInLine = undefined;
    return frame;
  }

  /** A frame for the CPU to fill at once, so its last page must have reached the disk. */
  frameForCpu(process: Process): Frame | Asleep {
    const frame = this.frameForDisk(process);
    if (frame === ASLEEP) return ASLEEP;
    if (this.scheduler.awaitDisk(process, frame.lastRequest, "write") !== ASLEEP) return frame;
    // The process finds the frame here when it tries again.
    this.frames.reserved.set(process, frame);
    return ASLEEP;
  }

  /** `frameForCpu`, for this page of an address space. */
  frameForPage({ space }: Mapping): Frame | Asleep {
    return this.frameForCpu(space.process);
  }

  /** For copy-on-write: whether there is no frame to copy into, and the writer can have the shared frame itself instead. */
  mustTakeOver(writer: Mapping, frame: Frame): boolean {
    if (this.hasFrameFor(writer.space.process)) return false;
    const others = frame.mappings.filter(({ space, page }) => space !== writer.space || page !== writer.page);
    const isPinned = others.some((other) => this.pins.mustStay(other));
    // The one hold is the writer's own.
    return frame.holds === 1 && !isPinned && this.pageOut.canBeSaved(frame);
  }

  /** The page is evicted for its other users. The writer may not store to it until the disk has its copy. */
  takeOver({ space: { process } }: Mapping, frame: Frame): void {
    this.pageOut.evict(frame, "copy", "no other frame can be had");
    process.awaitedRequest = Math.max(process.awaitedRequest, frame.lastRequest);
  }

  /** Called on each way out of the kernel, since almost anything can make a frame available. */
  wakeWaiter(): void {
    const first = this.scheduler.firstSleeper(this);
    if (!first) return;
    const pinned = this.pins.process;
    const isPinnedWaiting = pinned?.state === "sleeping" && pinned.sleepReason === "frame";
    const next = pinned && isPinnedWaiting ? pinned : first;
    if (next !== pinned && this.woken?.state === "ready") return;
    if (!this.hasFrameFor(next) && this.isWorthWaiting(next)) return;
    this.woken = next;
    this.scheduler.wake(next);
  }

  private hasFrameFor(process: Process): boolean {
    if (this.frames.reserved.has(process)) return true;
    if (!this.isTurnOf(process)) return false;
    if (this.frames.free > 0) return true;
    this.pageOut.reclaimSlots();
    return this.replacement.hasVictim();
  }

  private isTurnOf(process: Process): boolean {
    if (this.firstInLine !== this.pins.process) this.firstInLine = undefined;
    return !this.firstInLine || this.firstInLine === process;
  }

  /** A free frame, or else the frame of the policy's victim. */
  private take(process: Process): Frame | undefined {
    if (!this.isTurnOf(process)) return undefined;
    if (this.frames.free === 0) this.pageOut.reclaimSlots();
    if (this.hooks.chooseFrame) return this.hooks.chooseFrame(process);
    return this.frames.takeFree() ?? this.replacement.evictOne("fault");
  }

  private sleepForFrame(process: Process): Asleep {
    const { pins, frames, swap } = this;
    if (!this.isWorthWaiting(process)) {
      const why =
        swap.capacity === 0 ? "there is no swap" : `all ${counted(swap.capacity, "swap slot")} are full`;
      throw new OutOfMemory(`no page of the ${frames.count} in memory can be evicted, since ${why}`);
    }
    pins.countFaultWithoutProgress(process, []);
    // Only the process with the pins keeps frames while it waits, so no two processes wait for each other.
    if (process === pins.process) this.firstInLine = process;
    else frames.release(process);
    return this.scheduler.putToSleep(process, this, "frame");
  }

  /** Whether frames are busy with something that will end by itself. */
  private isWorthWaiting(process: Process): boolean {
    const { held, reserved } = this.frames;
    if (held.hasAnyBut(process) || reserved.hasAnyBut(process)) return true;
    const anotherHasPins = this.pins.process !== undefined && this.pins.process !== process;
    return anotherHasPins || this.hooks.isReadingAhead?.() === true;
  }
}
