import { Unsaved } from "../base/snapshot.js";
import type { AccessKind } from "../hardware/cpu/cpu.js";
import type { Machine } from "../hardware/machine.js";
import type { TableRead } from "../hardware/mmu/table-formats.js";
import type { ErrorName, Signal } from "./abi.js";
import type { FaultKind } from "./counters.js";
import type { CodeLocation } from "./options.js";

/** Which page a frame holds. */
export interface PageIdentity {
  readonly kind: "private" | "shared" | "file";
  readonly file: string | null;
  /** The page's number within its file or shared memory. */
  readonly index: number | null;
  /** Every entry that points at the frame. */
  readonly mappings: readonly { readonly pid: number; readonly address: number }[];
}

export interface TranslationDetails extends CodeLocation {
  readonly pc: number;
  readonly address: number;
  readonly access: AccessKind;
  /** "kernel" when a system call is reaching for its buffer. */
  readonly mode: "user" | "kernel";
  /** The entry that the TLB answered with, or null if it missed. */
  readonly tlbEntry: number | null;
  readonly walk: readonly TableRead[];
}

export type EvictionCause = "fault" | "daemon" | "prepage" | "load-control" | "copy" | "debugger";
export type SleepReason = "read" | "write" | "frame" | "child" | "lock";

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
  zero: { frame: number; withArguments: boolean };
  read: { frame: number; slot: number | null; file: string | null; index: number | null; ahead: boolean };
  /** The page was in memory all along, or was on its way. */
  found: { frame: number; page: PageIdentity; inFlight: boolean };
  /** `from` equals `to` when the copy took over its source's frame. */
  copy: { from: number; to: number; sharedWith: readonly number[]; file: string | null };
  /** A write to a copy-on-write page that nobody else has any more. */
  reuse: { frame: number };
  map: { address: number; frame: number; entry: number; entryName: string; invalidated: boolean };
  restart: CodeLocation & { pc: number; mode: "user" | "kernel" };
  "grow-stack": { address: number; pages: number };
  pin: { addresses: readonly number[] };
  table: {
    action: "create" | "free" | "page-out" | "page-in";
    index: number;
    frame: number;
    slot: number | null;
  };
  "drop-alias": { address: number; frame: number };
  sleep: { reason: SleepReason };
  wake: { reason: SleepReason };
  /** It is given the CPU, or sent to the back of the line. */
  schedule: { running: boolean };
  switch: { from: number | null; flushed: boolean };
  /** A request is complete. */
  disk: { write: boolean; frame: number | null; slot: number | null; starts: number; ends: number };
  syscall: { name: string; arguments: readonly number[]; result: number | null; error: ErrorName | null };
  fork: { child: number; sharedPages: number; copyOnWrite: number };
  exec: { program: string };
  exit: { status: number };
  signal: CodeLocation & { signal: Signal; reason: string };
  warning: { message: string };
  daemon: { free: number; low: number; high: number };
  allocation: { owned: number; share: number; from: "own" | "others" };
  suspend: { workingSet: number; demand: number; frames: number };
  resume: { workingSet: number; demand: number; frames: number };
}

export type EventType = keyof EventDetails;

/** `pid` is 0 when no process is concerned. */
export type MachineEvent<Type extends EventType = EventType> = {
  [Each in Type]: Readonly<{ cycle: number; pid: number; type: Each } & EventDetails[Each]>;
}[Type];

interface Subscription {
  readonly listener: (event: MachineEvent) => void;
  readonly types: ReadonlySet<EventType> | undefined;
}

export class EventLog extends Unsaved {
  private subscriptions: readonly Subscription[] = [];
  /** While history is replayed, only these hear of it. */
  private diverted: readonly Subscription[] | undefined;

  constructor(private readonly machine: Machine) {
    super();
  }

  /** With no `types`, every event but `walk`, of which there are millions. Returns the way to stop. */
  subscribe(listener: Subscription["listener"], types?: readonly EventType[]): () => void {
    const subscription = { listener, types: types && new Set(types) };
    this.subscriptions = [...this.subscriptions, subscription];
    return () => {
      this.subscriptions = this.subscriptions.filter((each) => each !== subscription);
    };
  }

  /** Runs `action` with the subscribers deaf. `listener`, if there is one, hears in their place. */
  diverting<T>(listener: Subscription["listener"] | undefined, action: () => T): T {
    const before = this.diverted;
    this.diverted = listener ? [{ listener, types: undefined }] : [];
    try {
      return action();
    } finally {
      this.diverted = before;
    }
  }

  /** `details` is not called unless someone listens. The event began `cyclesAgo` before what has been charged. */
  note<Type extends EventType>(
    type: Type,
    pid: number,
    details: () => EventDetails[Type],
    cyclesAgo = 0,
  ): void {
    let event: MachineEvent | undefined;
    for (const { listener, types } of this.diverted ?? this.subscriptions) {
      if (types ? !types.has(type) : type === "walk") continue;
      event ??= {
        cycle: this.machine.horizon - cyclesAgo,
        pid,
        type,
        ...details(),
      } as unknown as MachineEvent;
      listener(event);
    }
  }
}
