import type { Descriptors } from "../files/descriptors.js";
import type { MemoryParts } from "../memory/memory.js";
import type { Process } from "../process/process.js";
import type { ProcessTable } from "../process/process-table.js";
import type { Scheduler } from "../process/scheduler.js";
import { type SignalInfo, signalName } from "../records/abi.js";
import type { EventLog } from "../records/events.js";
import type { PageFaults } from "../traps/page-faults.js";
import type { Semaphores } from "./semaphores.js";
import type { Signals } from "./signals.js";
import type { Timers } from "./timers.js";

export class Exit {
  constructor(
    private readonly memory: MemoryParts<"spaces" | "frames" | "pins" | "ranges" | "replacement" | "cache">,
    private readonly processes: ProcessTable,
    private readonly scheduler: Scheduler,
    private readonly descriptors: Descriptors,
    private readonly faults: PageFaults,
    private readonly signals: Signals,
    private readonly timers: Timers,
    private readonly semaphores: Semaphores,
    private readonly log: EventLog,
  ) {}

  kill(process: Process, { signal: number, reason }: Pick<SignalInfo, "signal" | "reason">): void {
    const signal = signalName(number);
    this.log.note("signal", process.pid, () => ({ signal, reason, ...this.scheduler.locate(process) }));
    process.record.signal = signal;
    this.withStatus(process, 128 + number);
  }

  /** Gives back all that the process has. Only its status stays, until its parent waits for it. */
  withStatus(process: Process, status: number): undefined {
    const { scheduler, processes } = this;
    const { spaces, frames, pins, ranges, replacement, cache } = this.memory;
    frames.release(process);
    pins.noteProgress(process);
    scheduler.unlock(process);
    const space = spaces.leave(process);
    if (space) ranges.destroy(space);
    spaces.delete(process.pid);
    frames.disown(process);
    this.descriptors.closeAll(process);
    this.semaphores.noteExit(process);
    this.timers.cancelWakeUp(process);
    this.timers.setAlarm(process, 0, 0);
    for (const kept of [replacement.justLoaded, this.faults.pending]) kept.delete(process);
    scheduler.remove(process);
    process.call = undefined;
    process.state = "exited";
    process.record.exitStatus = status;
    processes.alive--;
    this.log.note("exit", process.pid, () => ({ status }));

    for (const child of process.children) {
      child.parent = undefined;
      if (child.state === "exited") processes.reap(child);
    }
    process.children.clear();
    // A parent sleeps on its child after `vfork`, and on all its children in `waitid`.
    scheduler.wakeAll(process);
    if (process.parent) scheduler.wakeAll(process.parent.children);
    if (!this.signals.noteExit(process)) processes.reap(process);
    if (processes.alive === 0) cache.flush();
  }
}
