import { counted } from "../base/numbers.js";
import { panic } from "../base/panic.js";
import { Random } from "../base/random.js";
import type { DiskRequest } from "../hardware/disk.js";
import type { Machine, Trap } from "../hardware/machine.js";
import type { Console } from "../hardware/terminal.js";
import { SystemCalls } from "./calls/dispatch.js";
import { UserMemory } from "./calls/user-memory.js";
import { FaultHandler } from "./fault.js";
import { Descriptors } from "./files/descriptors.js";
import { O, OpenFile } from "./files/open-file.js";
import { Proc } from "./files/proc.js";
import { Exec, type Launch } from "./lifecycle/exec.js";
import { Exit } from "./lifecycle/exit.js";
import { Fork } from "./lifecycle/fork.js";
import { Semaphores } from "./lifecycle/semaphores.js";
import { Signals } from "./lifecycle/signals.js";
import { Timers } from "./lifecycle/timers.js";
import { BadAccess } from "./memory/access-check.js";
import { OutOfMemory } from "./memory/allocator.js";
import { buildMemory, type Memory } from "./memory/memory.js";
import { slotAt } from "./memory/swap.js";
import { startDaemon } from "./pressure/daemon.js";
import { LoadControl } from "./pressure/load-control.js";
import { Prepager } from "./pressure/prepager.js";
import { Shares } from "./pressure/shares.js";
import { Call } from "./process/call.js";
import type { Process } from "./process/process.js";
import { ProcessTable } from "./process/process-table.js";
import { Scheduler, SWITCH_AWAY } from "./process/scheduler.js";
import { CallFailure, SIGNALS, type SignalInfo } from "./records/abi.js";
import { EventLog, type SleepReason } from "./records/events.js";
import type { KernelOptions } from "./records/options.js";
import { signalFor } from "./traps/exceptions.js";
import { FaultRecords } from "./traps/fault-records.js";
import { PageFaults } from "./traps/page-faults.js";
import { Translations } from "./traps/translation.js";

/** Any other sleep ends by itself, unless the kernel has a bug. */
const ENDLESS_SLEEPS: readonly SleepReason[] = ["pipe", "signal", "futex", "semaphore", "stopped", "time"];

/** Builds the parts and takes the traps. A part with state must be reachable from a field, for rewind. */
export class Kernel {
  readonly log: EventLog;
  readonly processes: ProcessTable;
  readonly scheduler: Scheduler;
  readonly memory: Memory;
  readonly translations: Translations;
  private readonly descriptors: Descriptors;
  private readonly signals: Signals;
  private readonly timers: Timers;
  private readonly faults: PageFaults;
  private readonly exec: Exec;
  private readonly exit: Exit;
  private readonly calls: SystemCalls;
  private readonly pressure: object[] = [];

  constructor(
    private readonly machine: Machine,
    options: KernelOptions,
    readonly console: Console,
  ) {
    const log = new EventLog(machine);
    const scheduler = new Scheduler(machine, log, (next) => memory.tlb.activate(memory.spaces.of(next)));
    const memory: Memory = buildMemory(machine, options, scheduler, log);
    [this.log, this.scheduler, this.memory] = [log, scheduler, memory];
    this.processes = new ProcessTable(options.processLimit);
    this.translations = new Translations(machine, scheduler, log);
    const handler = new FaultHandler(memory.pageIn, memory.copyOnWrite, memory.mappings);
    const records = new FaultRecords(memory, machine, this.translations, log);
    this.faults = new PageFaults(memory, handler, records, scheduler, log);
    const { processes, faults } = this;
    const [descriptors, signals, chance] = [
      new Descriptors(memory.cache, scheduler),
      new Signals(scheduler),
      new Random(options.seed),
    ];
    const [timers, semaphores] = [new Timers(machine, scheduler, signals), new Semaphores(scheduler)];
    const exec = new Exec(memory, scheduler, descriptors, signals, chance, log);
    const exit = new Exit(
      memory,
      processes,
      scheduler,
      descriptors,
      faults,
      signals,
      timers,
      semaphores,
      log,
    );
    const fork = new Fork(memory, processes, scheduler, descriptors, signals, log);
    const [user, proc] = [
      new UserMemory(machine, this.translations, faults, memory.pins),
      new Proc(memory, processes),
    ];
    [this.descriptors, this.signals, this.timers, this.exec, this.exit] = [
      descriptors,
      signals,
      timers,
      exec,
      exit,
    ];
    // biome-ignore format: the parts
    this.calls = new SystemCalls({
      ...memory, machine, options, console, chance, log, processes, scheduler, descriptors, proc, signals, timers,
      semaphores, fork, exec, exit, user,
    });
    this.addPressure(options);
    machine.kernel = this;
  }

  /** Each of these plugs itself into the hooks, if its setting is on. The kernel is complete without them. */
  private addPressure(options: KernelOptions): void {
    const { memory, scheduler, log, pressure } = this;
    const shares = new Shares(memory, options, log);
    startDaemon(memory, options, log);
    if (options.prepage > 0) pressure.push(new Prepager(memory, options.prepage, shares, log));
    if (options.loadControl) pressure.push(new LoadControl(memory, options.workingSetWindow, scheduler, log));
  }

  /** Starts a process with no parent. */
  spawn(launch: Launch): void {
    const process = this.processes.create(undefined, launch.program);
    this.exec.load(process, launch);
    for (const [number, stream] of (["stdin", "stdout", "stderr"] as const).entries())
      this.descriptors.set(
        process,
        number,
        new OpenFile({ kind: "console", stream }, number === 0 ? O.RDONLY : O.WRONLY),
      );
    this.scheduler.makeReady(process);
  }

  enter(trap: Trap): void {
    const process = this.scheduler.current;
    if (process && this.scheduler.creditInstructions(process)) {
      this.memory.pins.noteProgress(process);
      this.memory.replacement.noteRetired(process);
    }
    try {
      if (trap.cause === "disk") this.diskInterrupt(trap.request);
      else if (trap.cause === "alarm-clock") this.timers.interrupt();
      else this.handle(trap.cause, process ?? panic(`a ${trap.cause} trap with nothing running`));
    } catch (thrown) {
      if (thrown instanceof OutOfMemory) this.killLargest(thrown.cause);
      else if (thrown instanceof BadAccess && process) this.refuseAccess(process, thrown);
      else if (thrown instanceof CallFailure && process) this.calls.finish(process, thrown);
      else if (thrown !== SWITCH_AWAY) throw thrown;
    }
    this.leave();
  }

  /** Decides what the machine does next. */
  leave(): void {
    const { scheduler, machine, memory } = this;
    if (scheduler.current && !this.hasWorkFor(scheduler.current)) this.returnToUser(scheduler.current);
    memory.allocator.wakeWaiter();
    if (!scheduler.current) memory.hooks.nothingRunning?.();
    if (!scheduler.current && scheduler.ready.length === 0) this.endDeadlock();

    const running = scheduler.current;
    const process = running ?? scheduler.dispatch();
    // A process that has just been given the CPU may still have to go through `returnToUser`.
    const needsKernelEntry =
      !running &&
      process &&
      (process.isRestarting || process.awaitedRequest !== 0 || this.signals.hasDeliverable(process));
    if (process) machine.next = needsKernelEntry || this.hasWorkFor(process) ? "kernel" : "user";
    else machine.next = this.processes.alive > 0 || machine.disk.isBusy ? "halt" : "off";
  }

  private handle(cause: Exclude<Trap["cause"], "disk" | "alarm-clock">, process: Process): void {
    const { machine, faults, calls, memory } = this;
    if (cause === "page-fault") faults.begin(memory.spaces.of(process));
    else if (cause === "tlb-miss") {
      if (!this.translations.refillTlb(process)) faults.begin(memory.spaces.of(process));
    } else if (cause === "system-call") {
      this.log.counters.systemCalls++;
      calls.begin(process);
    } else if (cause === "continue") {
      if (faults.resume(process) && process.call) calls.resume(process, process.call);
    } else if (cause === "timer") this.timerInterrupt(process);
    // A "retired" trap is one that the policy asked for, and `enter` has already told it.
    else if (cause !== "retired") this.raise(process, signalFor(cause, machine.cpu));
  }

  private timerInterrupt(process: Process): void {
    this.machine.noTimerUntilAfter = this.machine.cpu.retired;
    this.memory.hooks.timerTicked?.(process);
    this.memory.replacement.policy.tick?.();
    if (!this.memory.hooks.suspendInstead?.(process)) this.scheduler.rotate();
  }

  private diskInterrupt({ id, write, frame, block, starts, ends }: DiskRequest): void {
    this.log.note("disk", 0, () => ({ write, frame, slot: slotAt(block), starts, ends }));
    this.memory.hooks.diskFinished?.(id);
    this.scheduler.wakeAll(id);
  }

  private hasWorkFor(process: Process): boolean {
    return process.call !== undefined || this.faults.pending.has(process);
  }

  private returnToUser(process: Process): void {
    if (!this.machine.disk.isDone(process.awaitedRequest)) {
      this.scheduler.putToSleep(process, process.awaitedRequest, "write");
      return;
    }
    process.awaitedRequest = 0;
    if (this.memory.hooks.suspendInstead?.(process)) return;
    if (process.isRestarting) {
      this.log.note("restart", process.pid, () => ({ ...this.scheduler.locate(process), mode: "user" }));
      process.isRestarting = false;
      this.memory.replacement.noteRestart(process);
    }
    this.memory.hooks.workFinished?.(process);
    if (this.signals.hasDeliverable(process))
      process.call = new Call("deliver signal", "kernel", [0, 0, 0, 0, 0, 0]);
  }

  /** A program's own bad access is a signal. A bad buffer only fails the system call. */
  private refuseAccess(process: Process, { info }: BadAccess): void {
    this.faults.pending.delete(process);
    if (process.call) this.calls.finish(process, new CallFailure("EFAULT"));
    else this.raise(process, info);
  }

  /** The instruction cannot go on, so the signal goes to a handler at once, or else kills. */
  private raise(process: Process, info: SignalInfo): void {
    if (!this.signals.sendToHandler(process, info)) this.exit.kill(process, info);
  }

  /** On Linux these would wait for ever, until someone pressed Ctrl-C. */
  private endDeadlock(): void {
    if (this.machine.disk.isBusy || this.timers.earliest < Infinity) return;
    const living = this.processes.living();
    if (!living.some(({ sleepReason }) => ENDLESS_SLEEPS.includes(sleepReason))) return;
    const reason = "every process is asleep, and nothing is left that could wake one";
    for (const process of living.reverse()) this.exit.kill(process, { signal: SIGNALS.SIGKILL, reason });
  }

  private killLargest(cause: string): void {
    const spaces = this.memory.spaces.all;
    const { process, pages } = spaces.reduce((a, b) => (b.pages.size > a.pages.size ? b : a));
    this.log.counters.outOfMemoryKills++;
    const size = counted(pages.size, "page");
    this.exit.kill(process, {
      signal: SIGNALS.SIGKILL,
      reason: `out of memory: ${cause}. This is the largest process, with ${size}`,
    });
  }
}
