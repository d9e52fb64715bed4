import { RLIMIT, SIGNALS, type Signal } from "../records/abi.js";
import { noFaults } from "../records/counters.js";
import type { SleepReason } from "../records/events.js";
import type { Program } from "../records/options.js";
import type { Call } from "./call.js";
import { type Limit, USUAL_LIMITS, Usage } from "./resources.js";

export type ProcessState = "running" | "ready" | "sleeping" | "suspended" | "exited";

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

/** What the scheduler needs. A process's memory and descriptors are kept by the parts that manage those. */
export class Process {
  readonly record: ProcessRecord;
  state: ProcessState = "ready";
  /** What the process sleeps on, while it sleeps. */
  channel: Channel | undefined;
  /** Why the process sleeps, or why it last slept. */
  sleepReason: SleepReason = "read";
  readonly children = new Set<Process>();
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

  constructor(
    readonly pid: number,
    public parent: Process | undefined,
    public program: Program,
  ) {
    this.record = new ProcessRecord(pid, parent?.pid ?? null, program.name);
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
    return this.limits[RLIMIT[resource]]?.[0] ?? Infinity;
  }
}
