import type { Process } from "../process/process.js";
import type { Scheduler } from "../process/scheduler.js";

/** A process that waits for any semaphore of a set sleeps on the set. */
export interface SemaphoreSet {
  readonly key: number;
  readonly values: number[];
  /** What each process's exit adds to the values, for SEM_UNDO. */
  readonly undo: Map<Process, number[]>;
}

/** System V's semaphores, which courses use to guard shared memory. */
export class Semaphores {
  /** The sets that exist, by id. */
  readonly sets = new Map<number, SemaphoreSet>();
  lastId = 0;

  constructor(private readonly scheduler: Scheduler) {}

  noteExit(process: Process): void {
    for (const set of this.sets.values()) {
      const changes = set.undo.get(process);
      if (!changes) continue;
      for (const [index, change] of changes.entries())
        set.values[index] = Math.max(0, (set.values[index] ?? 0) + change);
      set.undo.delete(process);
      this.scheduler.wakeAll(set);
    }
  }
}
