import type { Descriptors } from "../files/descriptors.js";
import type { Process } from "../process/process.js";
import type { ProcessTable } from "../process/process-table.js";
import type { Scheduler } from "../process/scheduler.js";
import { type SignalInfo, signalName } from "../records/abi.js";
import type { EventLog } from "../records/events.js";
import type { AddressSpaces } from "../spaces/address-space.js";
import type { Memory } from "../spaces/memory.js";
import type { Ranges } from "../spaces/ranges.js";
import type { Semaphores } from "./semaphores.js";
import { KILLED_STATUS, type Signals } from "./signals.js";
import type { Threads } from "./threads.js";
import type { Timers } from "./timers.js";

interface ExitParts {
  readonly memory: Memory;
  readonly spaces: AddressSpaces;
  readonly ranges: Ranges;
  readonly processes: ProcessTable;
  readonly scheduler: Scheduler;
  readonly descriptors: Descriptors;
  readonly threads: Threads;
  readonly signals: Signals;
  readonly timers: Timers;
  readonly semaphores: Semaphores;
  readonly log: EventLog;
}

export class Exit {
  constructor(private readonly parts: ExitParts) {}

  kill(process: Process, { signal: number, reason }: Pick<SignalInfo, "signal" | "reason">): void {
    const { log, scheduler } = this.parts;
    const signal = signalName(number);
    log.note("signal", process, () => ({ signal, reason, ...scheduler.locate(process) }));
    process.record.signal = signal;
    this.withStatus(process, KILLED_STATUS + number);
  }

  /** Gives back all that the process has. Only its status stays, until its parent waits for it. */
  withStatus({ leader: process }: Process, status: number): undefined {
    const {
      memory,
      spaces,
      ranges,
      processes,
      scheduler,
      descriptors,
      signals,
      timers,
      semaphores,
      threads,
      log,
    } = this.parts;
    threads.endAllButLeader(process);
    memory.on.callEnded?.(process);
    scheduler.unlock(process);
    const space = spaces.leave(process);
    if (space) ranges.destroy(space);
    spaces.delete(process.pid);
    memory.on.processExited?.(process);
    descriptors.noteCallEnd(process);
    descriptors.closeAll(process);
    semaphores.noteExit(process);
    timers.setAlarm(process, 0, 0);
    threads.interrupt(process);
    process.state = "exited";
    process.record.exitStatus = status;
    processes.alive--;
    log.note("exit", process.pid, () => ({ status }));

    for (const child of process.children) {
      child.parent = undefined;
      if (child.state === "exited") processes.reap(child);
    }
    process.children.clear();
    // A parent sleeps on its child after `vfork`, and on all its children in `waitid`.
    scheduler.wakeAll(process);
    if (process.parent) scheduler.wakeAll(process.parent.children);
    const parentWillWait = signals.noteExit(process);
    if (!parentWillWait) processes.reap(process);
    if (processes.alive === 0) memory.filePages.flush();
  }
}
