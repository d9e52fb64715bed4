import type { Process } from "../process/process.js";
import type { Scheduler } from "../process/scheduler.js";

/** Those who wait for any of its semaphores sleep on it. */
export interface SemaphoreSet {
  readonly key: number;
  readonly values: number[];
  /** What each process's exit adds to the values, for SEM_UNDO. */
  readonly undo: Map<Process, number[]>;
}

/** System V's semaphores, which courses use to guard shared memory. */
export class Semaphores {
  /** By id. */
  readonly sets = new Map<number, SemaphoreSet>();
  lastId = 0;

  constructor(private readonly scheduler: Scheduler) {}

  noteExit(process: Process): void {
    for (const set of this.sets.values()) {
      for (const [index, change] of set.undo.get(process)?.entries() ?? [])
        set.values[index] = Math.max(0, (set.values[index] ?? 0) + change);
      if (set.undo.delete(process)) this.scheduler.wakeAll(set);
    }
  }
}
