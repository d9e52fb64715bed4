import { counted } from "../../base/numbers.js";
import { kill } from "../exit.js";
import type { Kernel } from "../kernel.js";
import { takeWithinShare } from "../pressure/shares.js";
import type { Process } from "../process.js";
import { SWITCH_AWAY } from "../scheduler.js";
import type { Frame } from "./frame.js";
import { reclaimSlots } from "./page-out.js";

/** Hands out frames: a free one, or else a victim's, or else after a wait, or else over a dead body. */
export class Allocator {
  /** The process with pins that is waiting for a frame. Nobody else is served before it. */
  private urgent: Process | undefined;
  /** Waiters are woken one at a time. This one has not had its turn yet. */
  private woken: Process | undefined;

  constructor(private readonly kernel: Kernel) {}

  /** The frame's last page may still be on its way to the disk. */
  obtain(process: Process): Frame {
    const frame =
      process.spare ?? (this.mayTake(process) ? this.take(process) : undefined) ?? this.wait(process);
    this.kernel.frames.setSpare(process, undefined);
    if (this.urgent === process) this.urgent = undefined;
    return frame;
  }

  /** A frame that the CPU may write at once. */
  obtainIdle(process: Process): Frame {
    const { machine, frames, scheduler } = this.kernel;
    const frame = this.obtain(process);
    if (machine.disk.isDone(frame.lastRequest)) return frame;
    frames.setSpare(process, frame);
    return scheduler.sleep(process, frame.lastRequest, "write");
  }

  canObtain(process: Process): boolean {
    const { frames, replacement } = this.kernel;
    if (process.spare) return true;
    if (!this.mayTake(process)) return false;
    if (frames.free > 0) return true;
    reclaimSlots(this.kernel);
    return replacement.hasVictim();
  }

  /** Called on each way out of the kernel, since almost anything can make a frame available. */
  wakeWaiter(): void {
    const { scheduler, pins } = this.kernel;
    const first = scheduler.firstSleeper(this);
    if (!first) return;
    const { pinner } = pins;
    const next = pinner?.state === "sleeping" && pinner.sleepReason === "frame" ? pinner : first;
    if (next !== pinner && this.woken?.state === "ready") return;
    if (!this.canObtain(next) && this.isWorthWaiting(next)) return;
    this.woken = next;
    scheduler.wake(next);
  }

  private mayTake(process: Process): boolean {
    if (this.urgent !== this.kernel.pins.pinner) this.urgent = undefined;
    return !this.urgent || this.urgent === process;
  }

  private take(process: Process): Frame | undefined {
    const { frames, replacement, options } = this.kernel;
    if (frames.free === 0) reclaimSlots(this.kernel);
    if (options.allocation !== "none") return takeWithinShare(this.kernel, process);
    return frames.takeFree() ?? replacement.evictOne("fault");
  }

  private wait(process: Process): never {
    const { pins, frames, scheduler, swap } = this.kernel;
    if (!this.isWorthWaiting(process)) {
      const swapState =
        swap.capacity === 0 ? "there is no swap" : `all ${counted(swap.capacity, "swap slot")} are full`;
      this.outOfMemory(`no page of the ${frames.count} in memory can be evicted, since ${swapState}`);
    }
    pins.noteSetback(process);
    // Whoever waits holds nothing, so there is no deadlock. Only one process has pins, and it may.
    if (process === pins.pinner) this.urgent = process;
    else frames.letGo(process);
    return scheduler.sleep(process, this, "frame");
  }

  /** Whether someone else is tying up frames that they will let go of. */
  private isWorthWaiting(process: Process): boolean {
    const { frames, pins, prepager } = this.kernel;
    const othersHold = frames.holders.size > Number(frames.holders.has(process));
    return othersHold || (pins.pinner ?? process) !== process || prepager.busy;
  }

  /** Kills the largest process. If that was another, the running one tries again. */
  outOfMemory(cause: string): never {
    const { processes, counters } = this.kernel;
    const victim = processes.living().reduce((a, b) => (b.space.pages.size > a.space.pages.size ? b : a));
    counters.outOfMemoryKills++;
    const size = counted(victim.space.pages.size, "page");
    kill(
      this.kernel,
      victim,
      "SIGKILL",
      `out of memory: ${cause}. This is the largest process, with ${size}`,
    );
    throw SWITCH_AWAY;
  }
}
