import type { Random } from "../../base/random.js";
import type { Machine } from "../../hardware/machine.js";
import type { Console } from "../../hardware/terminal.js";
import type { Descriptors } from "../files/descriptors.js";
import type { Proc } from "../files/proc.js";
import type { Exec } from "../lifecycle/exec.js";
import type { Exit } from "../lifecycle/exit.js";
import type { Fork } from "../lifecycle/fork.js";
import type { Semaphores } from "../lifecycle/semaphores.js";
import type { Signals } from "../lifecycle/signals.js";
import type { Threads } from "../lifecycle/threads.js";
import type { Timers } from "../lifecycle/timers.js";
import type { Call } from "../process/call.js";
import type { ProcessTable } from "../process/process-table.js";
import type { Scheduler } from "../process/scheduler.js";
import type { EventLog } from "../records/events.js";
import type { KernelOptions } from "../records/options.js";
import type { AddressSpaces } from "../spaces/address-space.js";
import type { FileStore } from "../spaces/file-store.js";
import type { Memory } from "../spaces/memory.js";
import type { Ranges } from "../spaces/ranges.js";
import type { Caller, UserMemory } from "./user-memory.js";

/** Takes a0 to a5, unsigned. Its result goes to a0, and with none a0 is left alone. */
export type Handler = (caller: Caller, ...args: Call["args"]) => number | undefined;

/** Handlers, by the names in `isa/call-names.ts`. */
export type Handlers = Readonly<Record<string, Handler>>;

/** The parts of the kernel that system calls use. Each group of calls takes out the parts that it uses. */
export interface Parts {
  readonly memory: Memory;
  readonly spaces: AddressSpaces;
  readonly ranges: Ranges;
  readonly files: FileStore;
  readonly machine: Machine;
  readonly options: KernelOptions;
  readonly console: Console;
  readonly chance: Random;
  readonly log: EventLog;
  readonly processes: ProcessTable;
  readonly scheduler: Scheduler;
  readonly descriptors: Descriptors;
  readonly proc: Proc;
  readonly signals: Signals;
  readonly semaphores: Semaphores;
  readonly timers: Timers;
  readonly threads: Threads;
  readonly fork: Fork;
  readonly exec: Exec;
  readonly exit: Exit;
  readonly user: UserMemory;
}
