import { match } from "ts-pattern";
import { counted } from "../base/numbers.js";
import { panic } from "../base/panic.js";
import type { DiskRequest } from "../hardware/disk.js";
import type { Machine, Trap } from "../hardware/machine.js";
import type { Console } from "../hardware/terminal.js";
import { whyIllegal, whyMisaligned } from "../isa/mistakes.js";
import { ConsoleCalls } from "./calls/console-calls.js";
import { SystemCalls } from "./calls/dispatch.js";
import { execCall } from "./calls/exec-call.js";
import { fileCalls } from "./calls/file-calls.js";
import { FilePages } from "./calls/file-pages.js";
import type { Handler, Handlers } from "./calls/handler.js";
import { memoryCalls } from "./calls/memory-calls.js";
import { openCalls } from "./calls/open-calls.js";
import { processCalls } from "./calls/process-calls.js";
import { residencyCalls } from "./calls/residency-calls.js";
import { UserMemory } from "./calls/user-memory.js";
import { FaultHandler } from "./fault.js";
import { Descriptors } from "./lifecycle/descriptors.js";
import { Exec, type Launch } from "./lifecycle/exec.js";
import { Exit } from "./lifecycle/exit.js";
import { Fork } from "./lifecycle/fork.js";
import { BadAccess } from "./memory/access-check.js";
import { OutOfMemory } from "./memory/allocator.js";
import { buildMemory, type Memory } from "./memory/memory.js";
import { slotAt } from "./memory/swap.js";
import { startDaemon } from "./pressure/daemon.js";
import { LoadControl } from "./pressure/load-control.js";
import { Prepager } from "./pressure/prepager.js";
import { Shares } from "./pressure/shares.js";
import type { Process } from "./process/process.js";
import { ProcessTable } from "./process/process-table.js";
import { Scheduler, SWITCH_AWAY } from "./process/scheduler.js";
import { CallFailure } from "./records/abi.js";
import { EventLog } from "./records/events.js";
import type { KernelOptions } from "./records/options.js";
import { FaultRecords } from "./traps/fault-records.js";
import { PageFaults } from "./traps/page-faults.js";
import { Translations } from "./traps/translation.js";

/** Builds the parts and takes the traps. A part with state must be reachable from a field, for rewind. */
export class Kernel {
  readonly log: EventLog;
  readonly processes: ProcessTable;
  readonly scheduler: Scheduler;
  readonly memory: Memory;
  readonly translations: Translations;
  private readonly descriptors = new Descriptors();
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
    this.exec = new Exec(memory, scheduler, log);
    this.exit = new Exit(memory, this.processes, scheduler, this.descriptors, this.faults, log);
    this.calls = this.buildCalls(options);
    this.addPressure(options);
    machine.kernel = this;
  }

  private buildCalls(options: KernelOptions): SystemCalls {
    const { machine, log, processes, scheduler, memory, descriptors, exit } = this;
    const fork = new Fork(memory, processes, scheduler, descriptors, log);
    const user = new UserMemory(machine, this.translations, this.faults, memory.pins);
    const console = new ConsoleCalls(this.console, scheduler, user);
    const linux: Handlers = {
      ...openCalls(memory, descriptors, scheduler, user),
      ...fileCalls(descriptors, new FilePages(memory, machine), console, scheduler, user),
      ...memoryCalls(memory, descriptors),
      ...residencyCalls(memory, machine, user),
      ...processCalls(processes, scheduler, fork, exit, user),
      ...execCall(memory, options, this.exec, descriptors, user, log),
    };
    const exitWithZero: Handler = ({ process }) => exit.withStatus(process, 0);
    return new SystemCalls(memory, { ...linux, ...console.rars, exit: exitWithZero }, linux, scheduler, log);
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
    this.descriptors.set(process, [{ kind: "stdin" }, { kind: "stdout" }, { kind: "stderr" }]);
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

    const running = scheduler.current;
    const process = running ?? scheduler.dispatch();
    // A process that has just been given the CPU may still have to go through `returnToUser`.
    const needsKernelEntry = !running && (process?.isRestarting || process?.awaitedRequest !== 0);
    if (process) machine.next = needsKernelEntry || this.hasWorkFor(process) ? "kernel" : "user";
    else machine.next = this.processes.alive > 0 || machine.disk.requests.length > 0 ? "halt" : "off";
  }

  private handle(cause: Exclude<Trap["cause"], "disk">, process: Process): void {
    const { machine, faults, calls, exit, memory } = this;
    match(cause)
      .with("page-fault", () => faults.begin(memory.spaces.of(process)))
      .with("tlb-miss", () => this.translations.refillTlb(process) || faults.begin(memory.spaces.of(process)))
      .with("system-call", () => {
        this.log.counters.systemCalls++;
        calls.begin(process);
      })
      .with("continue", () => {
        faults.resume(process);
        if (process.call) calls.resume(process, process.call);
      })
      .with("timer", () => this.timerInterrupt(process))
      // The policy asked for this trap, and `enter` has already told it.
      .with("retired", () => undefined)
      .with("illegal", () => exit.kill(process, "SIGILL", whyIllegal(machine.cpu.word)))
      .with("breakpoint", () => exit.kill(process, "SIGTRAP", "it ran ebreak"))
      .with("misaligned", () => exit.kill(process, "SIGBUS", whyMisaligned(machine.cpu.pc)))
      .exhaustive();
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
  }

  /** A program's own bad access kills it. A bad buffer only fails the system call. */
  private refuseAccess(process: Process, { signal, reason }: BadAccess): void {
    this.faults.pending.delete(process);
    if (process.call) this.calls.finish(process, new CallFailure("EFAULT"));
    else this.exit.kill(process, signal, reason);
  }

  private killLargest(cause: string): void {
    const spaces = [...this.memory.spaces.values()];
    const { process, pages } = spaces.reduce((a, b) => (b.pages.size > a.pages.size ? b : a));
    this.log.counters.outOfMemoryKills++;
    const size = counted(pages.size, "page");
    this.exit.kill(process, "SIGKILL", `out of memory: ${cause}. This is the largest process, with ${size}`);
  }
}
