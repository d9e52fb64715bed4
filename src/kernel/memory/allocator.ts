import { counted } from "../../base/numbers.js";
import type { Process } from "../process/process.js";
import type { Scheduler } from "../process/scheduler.js";
import type { Frame } from "./frame.js";
import type { FrameTable } from "./frame-table.js";
import type { Hooks } from "./hooks.js";
import type { PageOut } from "./page-out.js";
import type { Pins } from "./pins.js";
import type { Replacement } from "./replacement.js";
import type { Swap } from "./swap.js";

/** Thrown when waiting cannot help. `kernel.ts` kills the largest process, and the others try again. */
export class OutOfMemory {
  constructor(readonly cause: string) {}
}

/** Hands out frames: a free one, or else a victim's. If every page is busy, the process sleeps. */
export class Allocator {
  /** The holder of the pins, while it waits for a frame. Nobody else is served before it. */
  private urgent: Process | undefined;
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
  frameForDisk(process: Process): Frame {
    const frame = this.frames.promised.get(process) ?? this.take(process) ?? this.sleepForFrame(process);
    this.frames.promised.delete(process);
    if (this.urgent === process) this.urgent = undefined;
    return frame;
  }

  /** A frame for the CPU to fill at once, so its last page must have reached the disk. */
  frameForCpu(process: Process): Frame {
    const frame = this.frameForDisk(process);
    // If the process has to sleep, it finds the frame here when it tries again.
    this.frames.promised.set(process, frame);
    this.scheduler.awaitDisk(process, frame.lastRequest, "write");
    this.frames.promised.delete(process);
    return frame;
  }

  hasFrameFor(process: Process): boolean {
    if (this.frames.promised.has(process)) return true;
    if (!this.isTurnOf(process)) return false;
    if (this.frames.free > 0) return true;
    this.pageOut.reclaimSlots();
    return this.replacement.hasVictim();
  }

  /** Called on each way out of the kernel, since almost anything can make a frame available. */
  wakeWaiter(): void {
    const first = this.scheduler.firstSleeper(this);
    if (!first) return;
    const { holder } = this.pins;
    const next = holder?.state === "sleeping" && holder.sleepReason === "frame" ? holder : first;
    if (next !== holder && this.woken?.state === "ready") return;
    if (!this.hasFrameFor(next) && this.isWorthWaiting(next)) return;
    this.woken = next;
    this.scheduler.wake(next);
  }

  private isTurnOf(process: Process): boolean {
    if (this.urgent !== this.pins.holder) this.urgent = undefined;
    return !this.urgent || this.urgent === process;
  }

  private take(process: Process): Frame | undefined {
    if (!this.isTurnOf(process)) return undefined;
    if (this.frames.free === 0) this.pageOut.reclaimSlots();
    if (this.hooks.chooseFrame) return this.hooks.chooseFrame(process);
    return this.frames.takeFree() ?? this.replacement.evictOne("fault");
  }

  private sleepForFrame(process: Process): never {
    const { pins, frames, swap } = this;
    if (!this.isWorthWaiting(process)) {
      const why =
        swap.capacity === 0 ? "there is no swap" : `all ${counted(swap.capacity, "swap slot")} are full`;
      throw new OutOfMemory(`no page of the ${frames.count} in memory can be evicted, since ${why}`);
    }
    pins.countFaultWithoutProgress(process, []);
    // Only the holder of the pins keeps frames while it waits, so no two processes wait for each other.
    if (process === pins.holder) this.urgent = process;
    else frames.release(process);
    return this.scheduler.sleep(process, this, "frame");
  }

  /** Whether frames are busy with something that will end by itself. */
  private isWorthWaiting(process: Process): boolean {
    const { held, promised } = this.frames;
    const othersHold = [held, promised].some((claims) => claims.size > Number(claims.has(process)));
    return othersHold || (this.pins.holder ?? process) !== process || this.hooks.isReadingAhead?.() === true;
  }
}
