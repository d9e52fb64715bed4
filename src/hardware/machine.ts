import { removeAll } from "../base/lists.js";
import { panic } from "../base/panic.js";
import { DIRECT_BUS } from "./bus.js";
import { buildCaches, type CacheOptions, type CacheOutcome, type Caches } from "./caches/caches.js";
import { Clock } from "./clock.js";
import { Cpu, type Exception } from "./cpu/cpu.js";
import { NO_RESERVATION } from "./cpu/semantics.js";
import { Disk, type DiskRequest } from "./disk.js";
import { FastPath } from "./fast/fast-path.js";
import { decodeWordOnce } from "./fast/known-instructions.js";
import type { Mmu, MmuOptions } from "./mmu/mmu.js";
import { buildMmu, type NestingOptions } from "./mmu/nested.js";
import { USUAL_CONTROLS } from "./modes/mode.js";
import { Probes } from "./probes.js";
import { Ram } from "./ram.js";
import { Timer } from "./timer.js";
import { type Activities, type Activity, activitiesFor, activity, lasting } from "./timing.js";

export type Trap =
  | { readonly cause: Exception | "timer" | "retired" | "continue" }
  | { readonly cause: "alarm-clock" }
  | { readonly cause: "disk"; readonly request: DiskRequest };

export interface MachineOptions extends MmuOptions, NestingOptions, CacheOptions {
  /** How many user frames there are, including those of the huge pages. */
  readonly frames: number;
  readonly quantum: number;
}

/** The MMU's pins and registers during one activity. */
export type MmuSignals = Readonly<
  Pick<
    Mmu,
    "virtual" | "physical" | "access" | "hit" | "entry" | "entryAddress" | "cr2" | "cr3" | "secondHit"
  > & { usedWalkCache: boolean; cache: CacheOutcome | undefined }
>;

/** Why `run` returned. After a "pause" it is simply called again: the host gets a turn in between. */
export type StopReason = "finished" | "limit" | "requested" | "pause";

/**
 * The CPU, MMU, RAM, disk and timer on one clock. It does one activity at a time: the activity
 * takes effect in its first cycle, and nothing happens in the rest. The kernel's work takes effect
 * when the kernel is entered, and the cycles that it `charge`s pass before anything else happens.
 */
export class Machine {
  readonly clock = new Clock();
  readonly probes = new Probes();
  readonly activities: Activities;
  readonly caches: Caches | undefined;
  readonly ram: Ram;
  readonly disk: Disk;
  readonly mmu: Mmu;
  readonly cpu: Cpu;
  private readonly timer: Timer;
  readonly fastPath: FastPath;

  // What the kernel controls.
  kernel: { enter(trap: Trap): void } | undefined;
  /** What follows the kernel: user code, the kernel again, a wait for an interrupt, or the end of the run. */
  next: "user" | "kernel" | "halt" | "off" = "halt";
  /** A count of retired instructions. The timer cannot interrupt until it is passed. */
  noTimerUntilAfter = 0;
  /** Like IA32's trap flag, but free: asks for a `retired` trap when the next instruction has. */
  trapAfterRetiring: number | undefined;

  /** How many traps and interrupts there have been. */
  traps = 0;
  /** All the cycles that the kernel has ever charged. */
  kernelCycles = 0;
  /** What the machine is doing in the present cycle. */
  activity: Activity;
  /** Cycles of `activity` still to come. */
  remaining = 0;
  /** The count of retired instructions at which the timer stops waiting for an `sc.w`. */
  private reservationDeadline: number | undefined;
  /** If `activity` is the kernel's, the MMU's signals as they were when it was charged. */
  private kernelSignals: MmuSignals | undefined;
  /** What the kernel has charged, and the clock has not spent yet. */
  private readonly backlog: { activity: Activity; signals: MmuSignals }[] = [];
  /** How many items of `backlog` have begun. */
  private backlogStarted = 0;
  /** The cycles of the items that have not begun. */
  private backlogCycles = 0;

  constructor(options: MachineOptions) {
    this.activities = activitiesFor(options.timing);
    this.activity = this.activities.idle;
    this.caches = buildCaches(options);
    const bus = this.caches ?? DIRECT_BUS;
    this.ram = new Ram(options.frames, bus);
    this.disk = new Disk(this.clock, this.ram, options.timing.disk);
    this.mmu = buildMmu(this.ram, bus, this.activities, options);
    Object.assign(this.mmu, USUAL_CONTROLS);
    this.cpu = new Cpu(this.clock, this.ram, this.mmu, this.activities, this.probes, decodeWordOnce);
    this.timer = new Timer(this.clock, options.quantum);
    this.fastPath = new FastPath(this);
  }

  /** The cycle at which all that has been charged so far will be over. */
  get chargedUntil(): number {
    return this.clock.now + this.remaining + this.backlogCycles;
  }

  get finished(): boolean {
    return this.next === "off" && this.chargedUntil === this.clock.now;
  }

  get inKernel(): boolean {
    return this.kernelSignals !== undefined;
  }

  get signals(): MmuSignals {
    return this.kernelSignals ?? this.readSignals();
  }

  /** Adds to the cost of every access, for a policy that has to be told of each one. */
  chargeForTracking(cycles: number): void {
    this.activities.access = activity("access", this.activities.access.cycles + cycles);
  }

  charge(activity: Activity): void {
    if (activity.cycles === 0) return;
    this.backlog.push({ activity, signals: this.readSignals() });
    this.backlogCycles += activity.cycles;
    this.kernelCycles += activity.cycles;
  }

  /** Runs to that cycle, or until it is about to fetch with that many instructions retired. */
  run(untilCycle: number, untilRetired = Infinity): StopReason {
    const { clock, cpu, probes } = this;
    for (;;) {
      if (this.remaining > 0) {
        if (probes.stopRequested) break;
        const cycles = Math.min(this.remaining, untilCycle - clock.now);
        if (cycles <= 0) return "limit";
        clock.spend(this.activity, cycles);
        this.remaining -= cycles;
      } else if (this.next === "off" && this.backlogCycles === 0) {
        probes.stopRequested = false;
        return "finished";
      } else if (probes.stopRequested) {
        break;
      } else if (clock.now >= untilCycle) {
        return "limit";
      } else if (this.backlogCycles > 0) {
        this.beginBacklogItem();
      } else if (cpu.stage !== "between") {
        this.stepInstruction(untilCycle);
      } else if (probes.effort >= probes.effortLimit && !cpu.exception) {
        return "pause";
      } else if (!this.takeTrap()) {
        if (this.next === "halt") this.idle();
        else if (cpu.retired >= untilRetired) return "limit";
        else if (this.runFastPath(untilCycle, untilRetired)) continue;
        else if (probes.breaksHere?.()) break;
        else cpu.fetch();
      }
    }
    probes.stopRequested = false;
    return "requested";
  }

  /** Takes the present instruction's steps, for as long as each can be paid for whole. */
  private stepInstruction(untilCycle: number): void {
    const { clock, cpu, probes } = this;
    while (cpu.stage !== "between" && !probes.stopRequested) {
      const step = cpu.step();
      if (!step || step.cycles === 0) continue;
      this.begin(step, undefined);
      if (probes.stopRequested || clock.now + step.cycles >= untilCycle) return;
      clock.spend(step, step.cycles);
      this.remaining = 0;
    }
  }

  private readSignals(): MmuSignals {
    const { virtual, physical, access, hit, secondHit, entry, entryAddress, cr2, cr3 } = this.mmu;
    return {
      virtual,
      physical,
      access,
      hit,
      secondHit,
      entry,
      entryAddress,
      cr2,
      cr3,
      usedWalkCache: this.mmu.walk?.cached !== undefined,
      cache: this.caches?.outcome,
    };
  }

  private begin(activity: Activity, kernelSignals: MmuSignals | undefined): void {
    if (activity.cycles === 0) return;
    this.activity = activity;
    this.remaining = activity.cycles;
    this.kernelSignals = kernelSignals;
    this.probes.effort++;
    this.probes.onActivity?.(activity);
  }

  private beginBacklogItem(): void {
    const { activity, signals } =
      this.backlog[this.backlogStarted] ?? panic("the backlog has cycles but no activity");
    this.backlogStarted++;
    this.backlogCycles -= activity.cycles;
    if (this.backlogCycles === 0) {
      removeAll(this.backlog);
      this.backlogStarted = 0;
    }
    this.begin(activity, signals);
  }

  private idle(): void {
    if (this.clock.nextAlarm === Infinity) panic("every process is asleep, and nothing will wake one");
    this.begin(lasting(this.activities.idle, this.clock.nextAlarm - this.clock.now), undefined);
  }

  /**
   * Enters the kernel, if the last instruction raised an exception or a device interrupts. When the kernel
   * goes back to the process, `run` fetches from its PC, so an instruction that faulted runs again.
   */
  private takeTrap(): boolean {
    const trap = this.pendingTrap();
    if (!trap) return false;
    if (trap.cause === "page-fault") this.charge(this.activities.fault);
    else if (trap.cause !== "retired" && trap.cause !== "continue") this.charge(this.activities.trap);
    this.probes.effort += EFFORT_PER_TRAP;
    this.cpu.reservation = NO_RESERVATION;
    this.reservationDeadline = undefined;
    this.kernel?.enter(trap);
    this.traps++;
    if (this.traps === this.probes.trapLimit) this.probes.stopRequested = true;
    return true;
  }

  private pendingTrap(): Trap | undefined {
    const { cpu, clock, timer } = this;
    const hasStepped = this.trapAfterRetiring !== undefined && cpu.retired > this.trapAfterRetiring;
    if (hasStepped) this.trapAfterRetiring = undefined;
    const cause = cpu.exception ?? (hasStepped ? "retired" : undefined);
    if (cause) {
      cpu.exception = undefined;
      return { cause };
    }
    for (let device = clock.takeDueAlarm(); device; device = clock.takeDueAlarm()) {
      if (device === "disk") return { cause: "disk", request: this.disk.complete() };
      if (device === "alarm-clock") return { cause: device };
      timer.pending = true;
    }
    if (this.next === "kernel") return { cause: "continue" };
    if (!timer.pending || this.next !== "user" || cpu.retired <= this.noTimerUntilAfter) return undefined;
    // RISC-V promises that a short loop from `lr.w` to `sc.w` succeeds in the end, so the timer waits for it.
    if (cpu.reservation !== NO_RESERVATION) {
      this.reservationDeadline ??= cpu.retired + LONGEST_RESERVATION;
      if (cpu.retired < this.reservationDeadline) return undefined;
    }
    timer.acknowledge();
    return { cause: "timer" };
  }

  /** Only for speed: it may run many instructions at once, and leaves the machine as stepping them would. */
  private runFastPath(untilCycle: number, untilRetired: number): boolean {
    if (this.probes.everyStep || this.timer.pending || this.trapAfterRetiring !== undefined) return false;
    return this.fastPath.run(untilCycle, untilRetired);
  }
}

/** How many instructions the timer waits for, between `lr.w` and `sc.w`. */
const LONGEST_RESERVATION = 16;
/** The host's work for one trap, in the steps that `probes.effort` counts. */
const EFFORT_PER_TRAP = 100;
