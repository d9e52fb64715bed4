import { Listeners } from "../../base/listeners.js";
import type { AccessKind } from "../../hardware/bus.js";
import type { Machine } from "../../hardware/machine.js";
import type { Level, TableRead } from "../../hardware/modes/mode.js";
import type { ErrorName, Signal } from "./abi.js";
import { Counters, type FaultKind } from "./counters.js";
import type { AccessLocation, CodeLocation } from "./options.js";

/** Which page a frame holds. */
export interface PageIdentity {
  readonly kind: "private" | "shared" | "file";
  readonly file: string | null;
  /** It is there if the file is a compiled program. */
  readonly isProgram?: true;
  /** The page's number within its file or shared memory. */
  readonly index: number | null;
  /** Every entry that points at the frame. */
  readonly mappings: readonly { readonly pid: number; readonly address: number }[];
}

export interface TranslationDetails extends AccessLocation {
  readonly pc: number;
  readonly address: number;
  readonly access: AccessKind;
  /** "kernel" when a system call reads or writes its buffer. */
  readonly mode: "user" | "kernel";
  /** The entry that the TLB answered with, or null if it missed. */
  readonly tlbEntry: number | null;
  /** Each of these is there only if it applies: that entry's high word, the second level, and the walk cache's answer. */
  readonly tlbHigh?: number;
  readonly tlbLevel?: 2;
  readonly cachedPde?: TableRead;
  readonly walk: readonly TableRead[];
}

export type EvictionCause = "fault" | "daemon" | "prepage" | "load-control" | "copy" | "debugger" | "advice";
export type SleepReason =
  | "read"
  | "write"
  | "frame"
  | "child"
  | "lock"
  | "pipe"
  | "time"
  | "signal"
  | "futex"
  | "semaphore"
  | "stopped";

/** What each type of event says, beside its cycle and pid. */
export interface EventDetails {
  fault: TranslationDetails & { kind: FaultKind; errorCode: number; region: string | null };
  /** A walk that succeeded. `marked` holds the A and D bits that it set. */
  walk: TranslationDetails & { physical: number; marked: number; software: boolean };
  evict: {
    frame: number;
    page: PageIdentity;
    cause: EvictionCause;
    reason: string;
    dirty: boolean;
    slot: number | null;
  };
  /** A dirty page is written, and stays. */
  clean: { frame: number; page: PageIdentity; slot: number | null };
  /** `frames`, here and in `copy`, is for a huge page. */
  zero: { frame: number; withArguments: boolean; frames?: number };
  read: {
    frame: number;
    slot: number | null;
    file: string | null;
    index: number | null;
    ahead: boolean;
    isProgram?: true;
  };
  /** The page is in memory already, or is being read. */
  found: { frame: number; page: PageIdentity; inFlight: boolean };
  /** `from` equals `to` when the copy took over its source's frame. */
  copy: {
    from: number;
    to: number;
    sharedWith: readonly number[];
    file: string | null;
    frames?: number;
    isProgram?: true;
  };
  /** Under --zero-page, a first read gets the frame of zeros that all such pages share. */
  "zero-page": { frame: number };
  /** A write to a copy-on-write page that nobody else has any more. */
  reuse: { frame: number };
  map: {
    address: number;
    frame: number;
    entry: number;
    high?: number;
    entryName: string;
    invalidated: boolean;
  };
  restart: CodeLocation & { pc: number; mode: "user" | "kernel" };
  "grow-stack": { address: number; pages: number };
  pin: { addresses: readonly number[] };
  table: {
    action: "create" | "free" | "page-out" | "page-in";
    /** The entry that points at the table. `level` is there only if that entry is above the directory. */
    level?: Level["name"];
    index: number;
    directory?: number;
    frame: number;
    slot: number | null;
  };
  "drop-alias": { address: number; frame: number };
  sleep: { reason: SleepReason };
  wake: { reason: SleepReason };
  /** The process is given the CPU, or put at the end of the ready queue. */
  schedule: { running: boolean };
  switch: { from: number | null; flushed: boolean };
  /** Under --kpti, CR3 is loaded on the way into the kernel or out of it. */
  kpti: { to: "kernel" | "user"; flushed: boolean };
  /** A request is complete. */
  disk: { write: boolean; frame: number | null; slot: number | null; starts: number; ends: number };
  syscall: { name: string; arguments: readonly number[]; result: number | null; error: ErrorName | null };
  fork: { child: number; sharedPages: number; copyOnWrite: number };
  thread: { action: "start" | "end"; thread: number };
  exec: { program: string };
  exit: { status: number };
  /** A signal kills the process. */
  signal: CodeLocation & { signal: Signal; reason: string };
  /** A signal goes to the program's handler, which later returns to `place`. */
  handler: CodeLocation & { signal: Signal; reason: string; handler: string };
  "handler-return": CodeLocation;
  warning: { message: string };
  daemon: { free: number; low: number; high: number };
  allocation: { owned: number; share: number; from: "own" | "others" };
  suspend: { workingSet: number; demand: number; frames: number };
  resume: { workingSet: number; demand: number; frames: number };
}

export type EventType = keyof EventDetails;

/** `pid` is 0 when no process is concerned. `tid` is there only for a thread that is not its process's first. */
export type MachineEvent<Type extends EventType = EventType> = {
  [Each in Type]: Readonly<{ cycle: number; pid: number; tid?: number; type: Each } & EventDetails[Each]>;
}[Type];

/** Which thread an event is about. A process's first thread has its pid for a number. */
export function threadOf({ pid, tid }: Readonly<{ pid: number; tid?: number | undefined }>): number {
  return tid ?? pid;
}

type Who = Readonly<{ pid: number; tid: number }>;

/** The two records of what the kernel has done: counters, and events for whoever listens. */
export class EventLog {
  readonly counters = new Counters();
  /** There are millions of walks, so a listener has to ask for them. */
  readonly listeners = new Listeners<MachineEvent>("walk");
  /** The thread that has the CPU. An event that names only its pid is its own. */
  running: Who | undefined;

  constructor(private readonly machine: Machine) {}

  /** `details` is called only if someone listens. `cyclesAgo` is for an event whose cost is charged already. */
  note<Type extends EventType>(
    type: Type,
    who: number | Who,
    details: () => EventDetails[Type],
    cyclesAgo = 0,
  ) {
    if (!this.listeners.wants(type)) return;
    const cycle = this.machine.chargedUntil - cyclesAgo;
    this.listeners.emit({ cycle, ...this.idsOf(who), type, ...details() } as unknown as MachineEvent);
  }

  private idsOf(who: number | Who): { pid: number; tid?: number } {
    if (typeof who === "number") return who === this.running?.pid ? this.idsOf(this.running) : { pid: who };
    const { pid, tid } = who;
    return tid === pid ? { pid } : { pid, tid };
  }
}
