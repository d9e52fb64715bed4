import { RLIMIT, SIGNALS, type Signal } from "../records/abi.js";
import { noFaults } from "../records/counters.js";
import type { SleepReason } from "../records/events.js";
import type { Program } from "../records/options.js";
import type { Call } from "./call.js";
import { type Limit, USUAL_LIMITS, Usage } from "./resources.js";

export type ProcessState = "running" | "ready" | "sleeping" | "suspended" | "thread ended" | "exited";

/** What a process sleeps on: a disk request's number, or any object. */
export type Channel = number | object;

/** What is kept of a process for the statistics, after the rest of it is gone. */
export class ProcessRecord {
  instructions = 0;
  readonly faults = noFaults();
  /** As a shell reports it: 128 + the signal's number if it was killed. */
  exitStatus: number | null = null;
  signal: Signal | null = null;

  constructor(
    readonly pid: number,
    readonly parent: number | null,
    public program: string,
  ) {}
}

/**
 * What the scheduler needs. A process's memory and descriptors are kept by the parts that manage those.
 *
 * As in Linux, each further thread is one more of these, with the same pid. The first is the leader, and stands for the
 * whole process: its parent, children, group, niceness, umask and limits are the ones that count.
 */
export class Process {
  readonly leader: Process;
  /** Those of the process's threads that have not ended. All of them have the same set. */
  readonly threads: Set<Process>;
  readonly record: ProcessRecord;
  state: ProcessState = "ready";
  /** What the process sleeps on, while it sleeps. */
  channel: Channel | undefined;
  /** Why the process sleeps, or why it last slept. */
  sleepReason: SleepReason = "read";
  readonly children: Set<Process>;
  /** From -20 to 19. Under `--allocation priority`, a nicer process gets fewer frames. */
  nice: number;
  /** The pid of its process group's leader. */
  group: number;
  /** The signal that the parent gets when this process ends. */
  exitSignal: number = SIGNALS.SIGCHLD;
  /** The rights that are taken away from each file that the process creates. */
  umask: number;
  /** The resource limits, by their numbers in `RLIMIT`. */
  limits: readonly Limit[];
  readonly usage = new Usage();
  /** In the leader: the usage of the other threads that have ended. */
  readonly endedThreadsUsage = new Usage();
  /** The total usage of the children that this process has waited for. */
  readonly childUsage = new Usage();

  // Its registers, while it is off the CPU.
  readonly registers = new Int32Array(32);
  pc = 0;

  /** The system call that the process is in, if any. */
  call: Call | undefined;
  /** Its fault has been handled, and the instruction has not run again yet. */
  isRestarting = false;
  /** Its program is loaded, and the kernel has still to store argv on its stack. */
  awaitsArguments = false;
  /** A disk request that must complete before it goes back to user mode. */
  awaitedRequest = 0;
  /** The word to clear when this thread ends, which is how `pthread_join` hears of that. 0 is none. */
  addressToClear = 0;
  /** The instruction of the program's own that asked for this thread. It stands for the library's work in starting and ending it. */
  startedAt: number | undefined;
  /** The page under the stack pointer that `clone` gave it, if it gave one. */
  stackTopPage: number | undefined;

  constructor(
    readonly pid: number,
    public parent: Process | undefined,
    public program: Program,
    /** The leader's is its pid. */
    readonly tid = pid,
    leader?: Process,
  ) {
    this.leader = leader ?? this;
    this.threads = leader?.threads ?? new Set();
    this.threads.add(this);
    this.children = leader?.children ?? new Set();
    this.record = leader?.record ?? new ProcessRecord(pid, parent?.pid ?? null, program.name);
    this.nice = parent?.nice ?? 0;
    this.group = parent?.group ?? pid;
    this.umask = parent?.umask ?? 0o022;
    this.limits = parent?.limits ?? USUAL_LIMITS;
  }

  /** As on Linux, an orphan says 1. Here pid 1 is a program like any other, so its own orphans say 0. */
  get parentPid(): number {
    if (this.parent) return this.parent.pid;
    const firstParent = this.record.parent;
    return firstParent === null || firstParent === 1 ? 0 : 1;
  }

  limitOn(resource: keyof typeof RLIMIT): number {
    return this.leader.limits[RLIMIT[resource]]?.[0] ?? Infinity;
  }

  /** Of all the process's threads. */
  get totalUsage(): Usage {
    const { leader } = this;
    const total = new Usage();
    total.add(leader.endedThreadsUsage);
    for (const { usage } of new Set([leader, ...this.threads])) total.add(usage);
    return total;
  }
}
