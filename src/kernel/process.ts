import type { Signal } from "./abi.js";
import { type FaultKind, noFaults } from "./counters.js";
import type { SleepReason } from "./events.js";
import type { Lockable, OpenFile } from "./files/file.js";
import type { AddressSpace } from "./memory/address-space.js";
import type { Frame } from "./memory/frame.js";

/** A page fault that has not been put right yet. */
export interface Fault {
  readonly address: number;
  readonly write: boolean;
  readonly kind: FaultKind;
  readonly inKernel: boolean;
  /** The disk request that brings the page's table back. */
  tableRequest: number;
}

/** A system call in progress. After each sleep it is run again from the top, and this is all it remembers. */
export class Call {
  /** How many bytes or pages are behind it. */
  done = 0;
  /** Whether `done` is its result. */
  countsBytes = false;
  /** What it has already found out or done since `done` last moved, in order. */
  readonly steps: unknown[] = [];
  nextStep = 0;
  locked: Lockable | undefined;

  constructor(
    readonly number: number,
    readonly args: readonly [number, number, number, number, number, number],
  ) {}

  /** Does `action` unless an earlier attempt did, and gives its result either way. They do not nest. */
  once<T>(action: () => T): T {
    if (this.nextStep === this.steps.length) this.steps.push(action());
    return this.steps[this.nextStep++] as T;
  }

  /** Moves on, and forgets all but the first `keep` steps. */
  advance(amount: number, keep: number): void {
    this.done += amount;
    this.steps.length = this.nextStep = keep;
  }
}

export type ProcessState = "running" | "ready" | "sleeping" | "suspended" | "exited";

/** What is kept of a process for the statistics, after the rest of it is gone. */
export class ProcessRecord {
  program = "";
  instructions = 0;
  readonly faults = noFaults();
  /** As a shell reports it: 128 + the signal's number if it was killed. */
  exitStatus: number | null = null;
  signal: Signal | null = null;

  constructor(
    readonly pid: number,
    readonly parent: number | null,
  ) {}
}

export class Process {
  readonly record: ProcessRecord;
  state: ProcessState = "ready";
  readonly children = new Set<Process>();
  descriptors: (OpenFile | undefined)[] = [];
  nice = 0;

  // Its registers, while it is off the CPU.
  readonly registers = new Int32Array(32);
  pc = 0;

  // The kernel's unfinished business on its behalf.
  call: Call | undefined;
  fault: Fault | undefined;
  /** A fault has been put right, and the instruction is yet to run again. */
  restarting = false;
  /** A disk request that must complete before it goes back to user mode. */
  awaitedRequest = 0;
  sleepReason: SleepReason = "read";

  // Its claims on memory.
  /** The frames that count against its share. */
  readonly frames = new Set<Frame>();
  /** The page that it is waiting for, or about to copy, which nobody may evict meanwhile. */
  held: Frame | undefined;
  /** A frame that will be its own once the last page in it has reached the disk. */
  spare: Frame | undefined;
  /** The frames that its present instruction has faulted in, if the policy wants to hear of them. */
  readonly justLoaded: Frame[] = [];
  /** How often its present instruction has been held up, and the pages that it is known to need. */
  setbacks = 0;
  readonly needs = new Set<number>();

  constructor(
    readonly pid: number,
    public parent: Process | undefined,
    public space: AddressSpace,
  ) {
    this.record = new ProcessRecord(pid, parent?.pid ?? null);
  }

  get hasKernelWork(): boolean {
    return this.fault !== undefined || this.call !== undefined;
  }
}
