import { ACCESSED, frameOf, PRESENT } from "../../hardware/mmu/entry.js";
import type { Kernel } from "../kernel.js";
import type { AddressSpace } from "../memory/address-space.js";
import { collect } from "../memory/mappings.js";
import { evict } from "../memory/page-out.js";
import type { Process } from "../process.js";

/** After this many timer ticks a suspended process is let in even if it does not fit, so that none starves. */
const TICKS_PER_TURN = 100;

/** Suspends processes while their working sets do not fit in memory, and resumes them when they do. */
export class LoadControl {
  /** Longest suspended first, each with the size that its working set had. */
  private readonly suspended = new Map<Process, number>();
  /** When each process was last let in. The one that has been in longest is the first to be suspended. */
  private readonly admitted = new Map<Process, number>();
  /** To be suspended as soon as it has no business in the kernel. */
  private marked: Process | undefined;
  private ticks = 0;
  private lastTurn = 0;

  constructor(private readonly kernel: Kernel) {}

  noteUse(space: AddressSpace, page: number): void {
    const { options, processes } = this.kernel;
    if (options.loadControl) space.lastUse.set(page, processes.get(space.pid)?.record.instructions ?? 0);
  }

  /** The pages used within the window of the process's own time, whether or not they are resident now. */
  workingSet({ space, record }: Process): number {
    const since = record.instructions - this.kernel.options.workingSetWindow;
    return [...space.lastUse.values()].filter((time) => time >= since).length;
  }

  tick(running: Process): void {
    const { options, frames } = this.kernel;
    if (!options.loadControl) return;
    this.ticks++;
    this.sample(running);
    const active = this.active().sort((a, b) => this.admission(a) - this.admission(b) || b.pid - a.pid);
    const demand = this.demand();
    const [next] = this.waiting();
    if (this.marked && !active.includes(this.marked)) this.marked = undefined;
    if (this.marked) return;

    const fits = next !== undefined && demand + (this.suspended.get(next) ?? 0) <= frames.count;
    if (demand > frames.count && active.length > 1) this.marked = active[0];
    else if (next && (fits || this.ticks - this.lastTurn >= TICKS_PER_TURN)) this.resume(next);
  }

  /** Swaps the process out, if it has been chosen. It is about to go back to user mode. */
  suspendIfMarked(process: Process): boolean {
    if (process !== this.marked) return false;
    const { scheduler, frames, replacement, pins, counters, log } = this.kernel;
    const [workingSet, demand] = [this.workingSet(process), this.demand()];
    this.marked = undefined;
    if (this.suspended.size === 0) this.lastTurn = this.ticks;
    counters.loadControl.suspensions++;
    log.note("suspend", process.pid, () => ({ workingSet, demand, frames: frames.count }));
    pins.noteProgress(process);
    for (const frame of [...process.frames]) {
      if (frame.mappings.some(({ space }) => space !== process.space) || !replacement.isEvictable(frame))
        continue;
      evict(this.kernel, frame, "load-control", "its process is suspended");
      frames.putFree(frame);
    }
    scheduler.remove(process);
    process.state = "suspended";
    this.suspended.set(process, workingSet);
    return true;
  }

  /** With nobody left to use the memory, there will be no tick to let the next process in. */
  preventStall(): void {
    if (this.suspended.size === 0 || this.kernel.scheduler.current) return;
    const [next] = this.waiting();
    if (next && this.active().length === 0) this.resume(next);
  }

  private resume(process: Process): void {
    const { scheduler, frames, counters, log } = this.kernel;
    const [workingSet, demand] = [this.suspended.get(process) ?? 0, this.demand()];
    this.suspended.delete(process);
    this.admitted.set(process, this.ticks);
    this.lastTurn = this.ticks;
    counters.loadControl.resumptions++;
    log.note("resume", process.pid, () => ({ workingSet, demand, frames: frames.count }));
    scheduler.makeReady(process);
  }

  private admission(process: Process): number {
    return this.admitted.get(process) ?? 0;
  }

  /** The suspended processes, less any that have been killed meanwhile. */
  private waiting(): Process[] {
    for (const list of [this.suspended, this.admitted]) {
      for (const process of list.keys()) if (process.state === "exited") list.delete(process);
    }
    return [...this.suspended.keys()];
  }

  /** A parent that is only waiting for its child needs no memory. */
  private active(): Process[] {
    return this.kernel.processes
      .living()
      .filter(
        ({ state, sleepReason }) =>
          state !== "suspended" && (state !== "sleeping" || sleepReason !== "child"),
      );
  }

  private demand(): number {
    return this.active().reduce((pages, process) => pages + this.workingSet(process), 0);
  }

  /** Gathers the A bits into their frames, where the replacement policy still sees them. */
  private sample({ space, record }: Process): void {
    const { tables, frames, options } = this.kernel;
    for (const page of space.pages) {
      const entry = tables.read(space, page);
      if (entry & PRESENT) collect(this.kernel, frames.at(frameOf(entry)), { space, page }, ACCESSED);
    }
    for (const [page, time] of space.lastUse) {
      if (time < record.instructions - options.workingSetWindow) space.lastUse.delete(page);
    }
  }
}
