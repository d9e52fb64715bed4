import type { Descriptors } from "../files/descriptors.js";
import type { Process } from "../process/process.js";
import type { ProcessTable } from "../process/process-table.js";
import type { Scheduler } from "../process/scheduler.js";
import type { EventLog } from "../records/events.js";
import type { AddressSpaces } from "../spaces/address-space.js";
import type { Memory } from "../spaces/memory.js";
import type { PageFaults } from "../traps/page-faults.js";
import { copyRegisters } from "./fork.js";
import type { Signals } from "./signals.js";
import type { Timers } from "./timers.js";

interface ThreadParts {
  readonly memory: Memory;
  readonly spaces: AddressSpaces;
  readonly processes: ProcessTable;
  readonly scheduler: Scheduler;
  readonly descriptors: Descriptors;
  readonly faults: PageFaults;
  readonly signals: Signals;
  readonly timers: Timers;
  readonly log: EventLog;
}

/** Starts and ends threads. A new one copies no page and no entry: it runs in its maker's own address space. */
export class Threads {
  constructor(private readonly parts: ThreadParts) {}

  start(maker: Process): Process {
    const { processes, scheduler, signals, log } = this.parts;
    const thread = processes.createThread(maker);
    copyRegisters(scheduler, maker, thread);
    signals.share(maker, thread);
    scheduler.makeReady(thread);
    log.note("thread", maker, () => ({ action: "start", thread: thread.tid }));
    return thread;
  }

  /** The process goes on without it. */
  end(thread: Process): void {
    const { processes, signals, spaces, log } = this.parts;
    const { leader } = thread;
    this.interrupt(thread);
    thread.state = "thread ended";
    processes.removeThread(thread);
    signals.noteThreadEnd(thread);
    const space = spaces.of(thread);
    if (space.process === thread) space.process = leader;
    log.note("thread", thread, () => ({ action: "end", thread: thread.tid }));
  }

  /** For `execve` and for the end of the process, which leave only the leader. */
  endAllButLeader(leader: Process): void {
    for (const thread of [...leader.threads]) if (thread !== leader) this.end(thread);
  }

  /** Takes the thread off the CPU and out of whatever it was in the middle of. */
  interrupt(thread: Process): void {
    const { memory, scheduler, descriptors, timers, faults } = this.parts;
    memory.on.callEnded?.(thread);
    memory.on.threadEnded?.(thread);
    scheduler.unlock(thread);
    descriptors.noteCallEnd(thread);
    timers.cancelWakeUp(thread);
    faults.pending.delete(thread);
    scheduler.remove(thread);
    thread.call = undefined;
    thread.isRestarting = false;
  }
}
