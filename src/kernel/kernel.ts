import { counted } from "../base/numbers.js";
import { panic } from "../base/panic.js";
import { Random } from "../base/random.js";
import type { DiskRequest } from "../hardware/disk.js";
import type { Machine, Trap } from "../hardware/machine.js";
import type { Console } from "../hardware/terminal.js";
import { SystemCalls } from "./calls/dispatch.js";
import { UserMemory } from "./calls/user-memory.js";
import { Descriptors } from "./files/descriptors.js";
import { O, OpenFile } from "./files/open-file.js";
import { Proc } from "./files/proc.js";
import { Exec, type Launch } from "./lifecycle/exec.js";
import { Exit } from "./lifecycle/exit.js";
import { Fork } from "./lifecycle/fork.js";
import { Semaphores } from "./lifecycle/semaphores.js";
import { Signals } from "./lifecycle/signals.js";
import { Threads } from "./lifecycle/threads.js";
import { Timers } from "./lifecycle/timers.js";
import { Call } from "./process/call.js";
import type { Process } from "./process/process.js";
import { ProcessTable } from "./process/process-table.js";
import { ASLEEP, Scheduler, SWITCH_AWAY } from "./process/scheduler.js";
import { CallFailure, SIGNALS, type SignalInfo } from "./records/abi.js";
import { EventLog, type SleepReason } from "./records/events.js";
import type { KernelOptions } from "./records/options.js";
import { BadAccess } from "./spaces/access-check.js";
import { AddressSpaces } from "./spaces/address-space.js";
import { FileStore, slotAt } from "./spaces/file-store.js";
import { Halt, type KernelParts, type Memory, OutOfMemory } from "./spaces/memory.js";
import { peekWord } from "./spaces/peek.js";
import { Ranges } from "./spaces/ranges.js";
import { Isolation } from "./tables/isolation.js";
import { TlbControl } from "./tables/tlb-control.js";
import { signalFor } from "./traps/exceptions.js";
import { PageFaults } from "./traps/page-faults.js";
import { Translations } from "./traps/translation.js";

/** Any other sleep ends by itself, unless the kernel has a bug. */
const ENDLESS_SLEEPS: readonly SleepReason[] = ["pipe", "signal", "futex", "semaphore", "stopped", "time"];
const MAX_WAITS_TOLD = 8;

/** Builds the parts and takes the traps. A part with state must be reachable from a field, for rewind. */
export class Kernel {
  /** Why the machine was stopped before its processes had ended, if it was. */
  haltReason: string | undefined;
  readonly log: EventLog;
  readonly processes: ProcessTable;
  readonly scheduler: Scheduler;
  readonly spaces = new AddressSpaces();
  readonly files: FileStore;
  readonly tlb: TlbControl;
  readonly memory: Memory;
  readonly translations: Translations;
  private readonly isolation: Isolation | undefined;
  private readonly descriptors: Descriptors;
  private readonly signals: Signals;
  private readonly timers: Timers;
  private readonly faults: PageFaults;
  private readonly exec: Exec;
  private readonly exit: Exit;
  private readonly calls: SystemCalls;

  constructor(
    private readonly machine: Machine,
    options: KernelOptions,
    readonly console: Console,
    buildMemory: (parts: KernelParts) => Memory,
  ) {
    const { spaces } = this;
    const log = new EventLog(machine);
    const chance = new Random(options.seed);
    const tlb = new TlbControl(machine.mmu, options.asidTags);
    const processes = new ProcessTable(options.processLimit);
    const scheduler = new Scheduler(machine, log, {
      load: (next) => tlb.activate(spaces.of(next)),
      enter: (next) => spaces.of(next).enter(next),
      peekWord: (process, address) => peekWord(machine, this.memory.views, spaces.of(process), address),
    });
    const files = new FileStore(machine.disk, options.storePages);
    const memory = buildMemory({ machine, options, log, scheduler, spaces, files, tlb });
    const ranges = new Ranges(memory, tlb);
    const translations = new Translations(machine, scheduler, log);
    const faults = new PageFaults(machine, memory, translations, scheduler, log);
    const user = new UserMemory(machine, translations, faults, memory.on);
    const descriptors = new Descriptors(memory.filePages, scheduler);
    const proc = new Proc(memory, spaces, processes);
    const signals = new Signals(scheduler);
    const timers = new Timers(machine, scheduler, signals);
    const semaphores = new Semaphores(scheduler);
    // biome-ignore format: the parts above
    const lower = {
      machine, options, console, log, chance, tlb, processes, scheduler, spaces, files, memory, ranges, faults, user,
      descriptors, proc, signals, timers, semaphores,
    };
    const threads = new Threads(lower);
    const fork = new Fork(lower);
    const exec = new Exec({ ...lower, threads });
    const exit = new Exit({ ...lower, threads });
    this.calls = new SystemCalls({ ...lower, threads, fork, exec, exit });

    this.log = log;
    this.processes = processes;
    this.scheduler = scheduler;
    this.files = files;
    this.tlb = tlb;
    this.isolation = options.kpti ? new Isolation(machine, log) : undefined;
    this.memory = memory;
    this.translations = translations;
    this.descriptors = descriptors;
    this.signals = signals;
    this.timers = timers;
    this.faults = faults;
    this.exec = exec;
    this.exit = exit;
    machine.kernel = this;
  }

  /** Starts a process with no parent. */
  spawn(launch: Launch): void {
    const process = this.processes.create(undefined, launch.program);
    this.exec.load(process, launch);
    this.descriptors.set(process, 0, new OpenFile({ kind: "console", stream: "stdin" }, O.RDONLY));
    this.descriptors.set(process, 1, new OpenFile({ kind: "console", stream: "stdout" }, O.WRONLY));
    this.descriptors.set(process, 2, new OpenFile({ kind: "console", stream: "stderr" }, O.WRONLY));
    this.scheduler.makeReady(process);
  }

  /** Every trap and interrupt comes here. */
  enter(trap: Trap): void {
    try {
      this.takeTrap(trap);
      this.leave();
    } catch (thrown) {
      if (!(thrown instanceof Halt)) throw thrown;
      this.haltReason = thrown.reason;
      this.machine.next = "off";
    }
  }

  private takeTrap(trap: Trap): void {
    const process = this.scheduler.current;
    if (trap.cause !== "retired") this.isolation?.crossTo("kernel", this.scheduler.pid);
    if (process && this.scheduler.creditInstructions(process)) this.memory.on.instructionsRetired?.(process);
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
  }

  /** Decides what the machine does next. */
  leave(): void {
    const { scheduler, machine, memory } = this;
    if (scheduler.current && !this.hasWorkFor(scheduler.current)) this.returnToUser(scheduler.current);
    memory.on.leavingKernel?.();
    if (!scheduler.current && scheduler.ready.length === 0) this.endDeadlock();

    const running = scheduler.current;
    const process = running ?? scheduler.dispatch();
    if (!process) {
      machine.next = this.processes.alive > 0 || machine.disk.isBusy ? "halt" : "off";
      return;
    }
    // A process that has just been given the CPU may still have to go through `returnToUser`: for one, if a
    // signal came while it waited. That takes one more entry to the kernel.
    const isWaiting = process.isRestarting || process.awaitedRequest !== 0;
    const isNotBackYet = !running && (isWaiting || this.kernelCallFor(process) !== undefined);
    machine.next = isNotBackYet || this.hasWorkFor(process) ? "kernel" : "user";
    this.isolation?.crossTo(machine.next, process.pid);
  }

  private handle(cause: Exclude<Trap["cause"], "disk" | "alarm-clock">, process: Process): void {
    const { faults, calls } = this;
    switch (cause) {
      case "page-fault":
        faults.begin(this.spaces.of(process));
        break;
      case "tlb-miss":
        if (!this.translations.refillTlb(process)) faults.begin(this.spaces.of(process));
        break;
      case "system-call":
        this.log.counters.systemCalls++;
        calls.begin(process);
        break;
      // The process slept in the middle of a fault or a system call, and has the CPU again.
      case "continue":
        if (faults.resume(process) === ASLEEP) break;
        if (process.call) calls.resume(process, process.call);
        break;
      case "timer":
        this.timerInterrupt(process);
        break;
      // The replacement policy asked for this trap, and `enter` has already told it.
      case "retired":
        break;
      default:
        this.raise(process, signalFor(cause, this.machine.cpu));
    }
  }

  private timerInterrupt(process: Process): void {
    this.machine.noTimerUntilAfter = this.machine.cpu.retired;
    this.memory.on.timerTicked?.(process);
    if (!this.memory.on.suspendInstead?.(process)) this.scheduler.rotate();
  }

  private diskInterrupt({ id, write, frame, block, starts, ends }: DiskRequest): void {
    const slot = slotAt(block);
    if (slot !== null) this.log.counters.countSwapTransfer(write);
    this.log.note("disk", 0, () => ({ write, frame, slot, starts, ends }));
    this.memory.on.diskFinished?.(id);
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
    if (this.memory.on.suspendInstead?.(process)) return;
    if (process.isRestarting) {
      this.log.note("restart", process.pid, () => ({ ...this.scheduler.locate(process), mode: "user" }));
      process.isRestarting = false;
      this.memory.on.restarting?.(process);
    }
    this.memory.on.workFinished?.(process);
    const name = this.kernelCallFor(process);
    if (name) process.call = new Call(name, "kernel", [0, 0, 0, 0, 0, 0]);
  }

  /** What the kernel has to put on the process's stack before it may run. That can fault, so it is done as a call. */
  private kernelCallFor(process: Process): "write arguments" | "deliver signal" | undefined {
    if (process.awaitsArguments) return "write arguments";
    return this.signals.hasDeliverable(process) ? "deliver signal" : undefined;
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
    const sleepers = this.processes.livingThreads();
    if (!sleepers.some(({ sleepReason }) => ENDLESS_SLEEPS.includes(sleepReason))) return;
    for (const process of this.processes.living().reverse()) {
      const [first = process, ...others] = process.threads;
      const waits = others
        .slice(0, MAX_WAITS_TOLD)
        .map((thread) => `; thread ${thread.tid} waits at ${this.scheduler.locate(thread).place}`);
      const reason = `every process is asleep, and nothing is left that could wake one${waits.join("")}`;
      this.exit.kill(first, { signal: SIGNALS.SIGKILL, reason });
    }
  }

  private killLargest(cause: string): void {
    const spaces = this.spaces.all;
    const { process, pages } = spaces.reduce((a, b) => (b.pages.size > a.pages.size ? b : a));
    this.log.counters.outOfMemoryKills++;
    const size = counted(pages.size, "page");
    this.exit.kill(process, {
      signal: SIGNALS.SIGKILL,
      reason: `out of memory: ${cause}. This is the largest process, with ${size}`,
    });
  }
}
