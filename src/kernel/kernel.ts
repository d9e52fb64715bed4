import { match } from "ts-pattern";
import { hex } from "../base/numbers.js";
import { panic } from "../base/panic.js";
import type { DiskRequest } from "../hardware/disk.js";
import type { Machine, Trap } from "../hardware/machine.js";
import { looksCompressed } from "../isa/encoding.js";
import { CallFailure } from "./abi.js";
import { beginCall, continueCall, finishCall } from "./calls/dispatch.js";
import { Counters } from "./counters.js";
import { EventLog } from "./events.js";
import { kill } from "./exit.js";
import { pageFault, serviceFault } from "./fault.js";
import { Console, type Terminal } from "./files/console.js";
import { FileStore } from "./files/store.js";
import { Allocator } from "./memory/allocator.js";
import type { Frame } from "./memory/frame.js";
import { FrameTable } from "./memory/frame-table.js";
import { PAGES_PER_INSTRUCTION, Pins } from "./memory/pins.js";
import { Replacement } from "./memory/replacement.js";
import { Swap, slotAt } from "./memory/swap.js";
import { TlbControl } from "./memory/tlb-control.js";
import type { KernelOptions } from "./options.js";
import { runDaemon } from "./pressure/daemon.js";
import { LoadControl } from "./pressure/load-control.js";
import { Prepager } from "./pressure/prepager.js";
import type { Process } from "./process.js";
import { ProcessTable } from "./process-table.js";
import { Scheduler, SWITCH_AWAY } from "./scheduler.js";
import { FlatTables } from "./tables/flat.js";
import { InvertedTables } from "./tables/inverted.js";
import type { PageTables } from "./tables/page-tables.js";
import { PageableTables } from "./tables/pageable.js";
import { TwoLevelTables } from "./tables/two-level.js";
import { locate, refillTlb } from "./translation.js";

/** All the kernel's state, and its one way in and one way out. The state is plain data, so it can be rewound. */
export class Kernel {
  readonly counters = new Counters();
  readonly processes = new ProcessTable();
  readonly scheduler = new Scheduler(this);
  readonly allocator = new Allocator(this);
  readonly tlb = new TlbControl(this);
  readonly prepager = new Prepager(this);
  readonly loadControl = new LoadControl(this);
  /** The unknown system calls that have been warned of. */
  readonly missingCalls = new Set<number>();
  readonly log: EventLog;
  readonly console: Console;
  readonly files: FileStore;
  readonly swap: Swap;
  readonly frames: FrameTable;
  readonly pins: Pins;
  readonly tables: PageTables;
  readonly replacement: Replacement;
  /** The CPU's count of instructions when they were last credited to a process. */
  private credited = 0;

  constructor(
    readonly machine: Machine,
    readonly options: KernelOptions,
    terminal: Terminal,
  ) {
    this.log = new EventLog(machine);
    this.console = new Console(terminal);
    this.files = new FileStore(machine.disk, options.storePages);
    this.swap = new Swap(machine.disk, options.swapPages);
    this.frames = new FrameTable(this, options.frames);
    // opt looks only at later instructions, so it has to be kept off the present one's pages.
    this.pins = new Pins(this, options.policy.needsFuture ? 0 : PAGES_PER_INSTRUCTION);
    this.tables = match(options.table)
      .with("two-level", () => new (options.tableFrames < Infinity ? PageableTables : TwoLevelTables)(this))
      .with("flat", () => new FlatTables(this))
      .with("inverted", () => new InvertedTables(this))
      .exhaustive();
    this.replacement = new Replacement(this);
    if (this.replacement.policy.used) machine.cpu.counter = this.replacement;
    machine.kernel = this;
  }

  /** The running process's, or 0. */
  get pid(): number {
    return this.scheduler.current?.pid ?? 0;
  }

  instructionsOf(process: Process): number {
    const uncredited = process === this.scheduler.current ? this.machine.cpu.retired - this.credited : 0;
    return process.record.instructions + uncredited;
  }

  enter(trap: Trap): void {
    const process = this.scheduler.current;
    if (process) this.credit(process);
    try {
      if (trap.cause === "disk") this.diskInterrupt(trap.request);
      else this.handle(trap.cause, process ?? panic(`a ${trap.cause} trap with nothing running`));
    } catch (thrown) {
      if (thrown instanceof CallFailure && process) finishCall(this, process, thrown);
      else if (thrown !== SWITCH_AWAY) throw thrown;
    }
    this.leave();
  }

  /** Decides what the machine does next. */
  leave(): void {
    const { scheduler, machine, processes } = this;
    if (scheduler.current && !scheduler.current.hasKernelWork) this.returnToUser(scheduler.current);
    runDaemon(this);
    this.allocator.wakeWaiter();
    this.loadControl.preventStall();

    const running = scheduler.current;
    const process = running ?? scheduler.dispatch();
    if (!process) machine.next = processes.alive > 0 || machine.disk.requests.length > 0 ? "halt" : "off";
    // A process that has just been given the CPU finishes its business in the kernel first.
    else machine.next = process.hasKernelWork || (!running && this.hasLooseEnds(process)) ? "kernel" : "user";
  }

  private hasLooseEnds(process: Process): boolean {
    return process.restarting || process.awaitedRequest !== 0;
  }

  private returnToUser(process: Process): void {
    const { machine, scheduler } = this;
    if (!machine.disk.isDone(process.awaitedRequest)) {
      scheduler.putToSleep(process, process.awaitedRequest, "write");
      return;
    }
    process.awaitedRequest = 0;
    if (this.loadControl.suspendIfMarked(process) || !process.restarting) return;
    this.log.note("restart", process.pid, () => ({ ...locate(this, process), mode: "user" }));
    process.restarting = false;
    if (process.justLoaded.length > 0) machine.trapAfterRetiring = machine.cpu.retired;
  }

  private handle(cause: Exclude<Trap["cause"], "disk">, process: Process): void {
    const { cpu, mmu } = this.machine;
    match(cause)
      .with("timer", () => this.timerInterrupt(process))
      .with("page-fault", () => pageFault(this, process))
      .with("continue", () => {
        if (process.fault) serviceFault(this, process, process.fault);
        if (process.call) continueCall(this, process, process.call);
      })
      .with("tlb-miss", () => {
        refillTlb(this, process);
        if (mmu.phase === "faulted") pageFault(this, process);
      })
      .with("system-call", () => beginCall(this, process))
      // All there is to do has been done by `credit`.
      .with("retired", () => undefined)
      .with("illegal", () => kill(this, process, "SIGILL", whyIllegal(cpu.word)))
      .with("breakpoint", () => kill(this, process, "SIGTRAP", "it ran ebreak"))
      .with("misaligned", () => kill(this, process, "SIGBUS", whyMisaligned(cpu.pc)))
      .exhaustive();
  }

  /** For a policy that wants to know when the access that loaded a page is over. */
  tellPolicyAfterRestart(process: Process, frame: Frame): void {
    if (this.replacement.policy.restarted) process.justLoaded.push(frame);
  }

  private credit(process: Process): void {
    const { retired } = this.machine.cpu;
    if (retired === this.credited) return;
    process.record.instructions += retired - this.credited;
    this.credited = retired;
    this.pins.noteProgress(process);
    if (process.justLoaded.length === 0) return;
    for (const frame of process.justLoaded.splice(0)) this.replacement.policy.restarted?.(frame.number);
  }

  private timerInterrupt(process: Process): void {
    this.machine.timerHeldAt = this.machine.cpu.retired;
    this.loadControl.tick(process);
    this.replacement.policy.tick?.();
    if (!this.loadControl.suspendIfMarked(process)) this.scheduler.rotate();
  }

  private diskInterrupt({ id, write, frame, block, starts, ends }: DiskRequest): void {
    this.log.note("disk", 0, () => ({
      write,
      frame,
      slot: slotAt(block),
      starts,
      ends,
    }));
    this.prepager.arrived(id);
    this.scheduler.wakeAll(id);
  }
}

const NO_COMPRESSED = ". If it was built with compressed instructions, build it with -march=rv32im";

function whyIllegal(word: number): string {
  return `${hex(word)} is not an RV32IM instruction${looksCompressed(word) ? NO_COMPRESSED : ""}`;
}

function whyMisaligned(pc: number): string {
  return `it jumped to ${hex(pc)}, which is not a multiple of 4${NO_COMPRESSED}`;
}
