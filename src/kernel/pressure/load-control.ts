import { ACCESSED, frameOf, PRESENT } from "../../hardware/mmu/entry.js";
import type { MemoryParts } from "../memory/parts.js";
import type { Process } from "../process/process.js";
import type { Scheduler } from "../process/scheduler.js";
import type { EventLog } from "../records/events.js";
import type { AddressSpace } from "../spaces/address-space.js";

/** After this many timer ticks a suspended process is let in even if it does not fit, so that none starves. */
const TICKS_PER_TURN = 100;

/** Suspends processes while their working sets do not fit in memory, and resumes them when they do. */
export class LoadControl {
  /** The suspended processes, the longest suspended first, each with the size that its working set had. */
  private readonly suspended = new Map<Process, number>();
  /** When each process was last let in. The one that has been in longest is the first to be suspended. */
  private readonly admitted = new Map<Process, number>();
  /** The process to suspend as soon as the kernel has no work for it. */
  private chosen: Process | undefined;
  /** When each page was last seen in use, in its process's instructions. */
  private readonly lastUse = new Map<AddressSpace, Map<number, number>>();
  /** How many timer ticks there have been. */
  private ticks = 0;
  /** The tick since which the next suspended process has been waiting for its turn. */
  private lastTurn = 0;

  constructor(
    private readonly memory: Pick<
      MemoryParts,
      "hooks" | "spaces" | "tables" | "frames" | "mappings" | "pageOut" | "replacement" | "pins"
    >,
    private readonly window: number,
    private readonly scheduler: Scheduler,
    private readonly log: EventLog,
  ) {
    const { hooks } = memory;
    hooks.pageUsed = ({ space, page }) => this.usesOf(space).set(page, space.process.record.instructions);
    hooks.pageUnmapped = ({ space, page }) => this.usesOf(space).delete(page);
    hooks.timerTicked = (running) => this.tick(running);
    // Each of a process's threads is stopped when the kernel next has no work for it.
    hooks.suspendInstead = (thread) => {
      if (thread.leader === this.chosen) this.suspend(thread);
      if (!this.suspended.has(thread.leader)) return false;
      memory.pins.noteProgress(thread);
      scheduler.remove(thread);
      thread.state = "suspended";
      return true;
    };
    // With no process left to run, there would be no tick to let the next one in.
    hooks.nothingRunning = () => {
      const next = this.longestSuspended();
      if (next && this.active().length === 0) this.resume(next);
    };
  }

  private tick(running: Process): void {
    this.ticks++;
    this.sample(this.memory.spaces.of(running));
    const admission = (process: Process): number => this.admitted.get(process) ?? 0;
    const active = this.active().sort((a, b) => admission(a) - admission(b) || b.pid - a.pid);
    const demand = this.demand();
    const next = this.longestSuspended();
    if (this.chosen && active.includes(this.chosen)) return;

    const { count } = this.memory.frames;
    const isOverloaded = demand > count && active.length > 1;
    this.chosen = isOverloaded ? active[0] : undefined;
    if (isOverloaded || !next) return;

    const fits = demand + (this.suspended.get(next) ?? 0) <= count;
    const isItsTurn = this.ticks - this.lastTurn >= TICKS_PER_TURN;
    if (fits || isItsTurn) this.resume(next);
  }

  /** Moves each A bit to its frame, where the policy still sees it. That calls `pageUsed`. */
  private sample(space: AddressSpace): void {
    const { tables, frames, mappings } = this.memory;
    for (const page of space.pages.keys()) {
      const entry = tables.read(space, page);
      if (entry & PRESENT) mappings.moveBitsToFrame(frames.at(frameOf(entry)), { space, page }, ACCESSED);
    }
  }

  private usesOf(space: AddressSpace): Map<number, number> {
    const uses = this.lastUse.get(space) ?? new Map<number, number>();
    this.lastUse.set(space, uses);
    return uses;
  }

  /** How many pages the process has used in its last `window` instructions, whether or not they are resident now. */
  private workingSet(process: Process): number {
    const uses = this.usesOf(this.memory.spaces.of(process));
    for (const [page, time] of uses) if (time < process.record.instructions - this.window) uses.delete(page);
    return uses.size;
  }

  /** Swaps the process out. */
  private suspend(thread: Process): void {
    const process = thread.leader;
    const workingSet = this.workingSet(process);
    const demand = this.demand();
    const { frames, pins, replacement, pageOut } = this.memory;
    this.chosen = undefined;
    if (this.suspended.size === 0) this.lastTurn = this.ticks;
    this.log.counters.loadControl.suspensions++;
    this.log.note("suspend", process.pid, () => ({ workingSet, demand, frames: this.memory.frames.count }));
    pins.noteProgress(thread);
    for (const frame of frames.ownedBy(process)) {
      const isShared = frame.mappings.some(({ space }) => space.process.leader !== process);
      if (isShared || !replacement.isEvictable(frame)) continue;
      pageOut.evict(frame, "load-control", "its process is suspended");
      frames.putFree(frame);
    }
    this.suspended.set(process, workingSet);
  }

  private resume(process: Process): void {
    const workingSet = this.suspended.get(process) ?? 0;
    const demand = this.demand();
    this.suspended.delete(process);
    this.admitted.set(process, this.ticks);
    this.lastTurn = this.ticks;
    this.log.counters.loadControl.resumptions++;
    this.log.note("resume", process.pid, () => ({ workingSet, demand, frames: this.memory.frames.count }));
    for (const thread of process.threads) if (thread.state === "suspended") this.scheduler.makeReady(thread);
  }

  /**
   * Finds the process that has been suspended longest. First forgets the processes and the address
   * spaces that have gone.
   */
  private longestSuspended(): Process | undefined {
    const { suspended, admitted, lastUse } = this;
    for (const list of [suspended, admitted])
      for (const process of list.keys()) if (process.state === "exited") list.delete(process);
    for (const space of lastUse.keys()) if (space.users.size === 0) lastUse.delete(space);
    return suspended.keys().next().value;
  }

  /** A process that waits for a child, a pipe or the time needs no memory meanwhile. */
  private active(): Process[] {
    const needsMemory = ({ state, sleepReason }: Process): boolean =>
      state !== "suspended" &&
      (state !== "sleeping" || ["read", "write", "frame", "lock"].includes(sleepReason));
    const leaders = this.memory.spaces.all.flatMap(({ users }) => [...users]);
    return leaders.filter((leader) => !this.suspended.has(leader) && [...leader.threads].some(needsMemory));
  }

  private demand(): number {
    return this.active().reduce((pages, process) => pages + this.workingSet(process), 0);
  }
}
