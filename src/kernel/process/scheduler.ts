import { removeFrom } from "../../base/lists.js";
import type { Machine } from "../../hardware/machine.js";
import type { EventLog, SleepReason } from "../records/events.js";
import type { AccessLocation, AccessToLocate, ThreadState } from "../records/options.js";
import type { Channel, Process } from "./process.js";

/**
 * The kernel has no stack for each process, so it cannot stop in the middle of a function and go on later.
 * Whatever has put the process to sleep returns this, and so does its caller, all the way out. When the process
 * next runs, its fault handler starts again from the top.
 */
export const ASLEEP = Symbol("asleep");
export type Asleep = typeof ASLEEP;

/** A system call starts again from the top too. It has many more steps to get out of, so it throws this. */
export const SWITCH_AWAY = Symbol("switch away");

/** For a system call that uses a step of the fault handler's. */
export function unlessAsleep<T>(result: T | Asleep): T {
  if (result === ASLEEP) throw SWITCH_AWAY;
  return result;
}

/** The little that the scheduler needs of the layers above it. */
interface SchedulersMemory {
  /** Loads the process's page tables, and says whether that flushed the TLB. */
  load(process: Process): boolean;
  /** The thread is about to run, in an address space that it may share with others. */
  enter(thread: Process): void;
  peekWord(process: Process, address: number): number | undefined;
}

const MAX_WARNINGS = 100;

/** Round robin. */
export class Scheduler {
  /** The process that has the CPU. */
  current: Process | undefined;
  /** The processes that wait for the CPU, the one that has waited longest first. */
  readonly ready: Process[] = [];
  /** The sleeping processes, the one that has slept longest first. */
  readonly sleepers: Process[] = [];
  /** How many calls have been given a place in line. */
  private arrivals = 0;
  /** The process that has locked each file or console. */
  private readonly lockHolders = new Map<object, Process>();
  /** The process that had the CPU last, and which of its threads. */
  private lastPid = 0;
  private lastTid = 0;
  /** The CPU's count of instructions when they were last added to a process's record. */
  private credited = 0;
  /** The machine's counts of cycles and transfers when they were last added to a process's usage. */
  private readonly counted = { cycles: 0, kernelCycles: 0, reads: 0, writes: 0 };
  /** What `warnOnce` has said so far. */
  private readonly warnings = new Set<string>();

  constructor(
    private readonly machine: Machine,
    private readonly log: EventLog,
    private readonly memory: SchedulersMemory,
  ) {}

  /** The pid of the running process, or 0 if there is none. */
  get pid(): number {
    return this.current?.pid ?? 0;
  }

  /** Where the process's registers and PC are now. */
  contextOf(process: Process): { readonly registers: Int32Array; pc: number } {
    return process === this.current ? this.machine.cpu : process;
  }

  /** The instruction that the process is at. During a system call, that is the `ecall` before its PC. */
  locate(process: Process, access?: AccessToLocate): AccessLocation & { pc: number } {
    const { cpu } = this.machine;
    const pc = this.pcOf(process);
    if (process.awaitsArguments) return { pc, place: "before the program starts", instruction: "argv" };
    const isFetched = process === this.current && !process.isRestarting && cpu.fetchedFrom === pc;
    const word = isFetched ? cpu.word : undefined;
    return { pc, ...process.program.locate(pc, word, this.stateOf(process), access) };
  }

  pcOf(process: Process): number {
    const { pc } = this.contextOf(process);
    const isPastEcall = process.call !== undefined && process.call.origin !== "kernel";
    return (isPastEcall ? pc - 4 : pc) >>> 0;
  }

  stateOf(process: Process): ThreadState {
    const { registers } = this.contextOf(process);
    return {
      registers,
      startedAt: process.startedAt,
      readWord: (address) => this.memory.peekWord(process, address),
    };
  }

  warn(process: Process, message: string): void {
    this.log.note("warning", process.pid, () => {
      const { place, called } = this.locate(process);
      return { message: `${place}${called ? `, in ${called}` : ""}: ${message}` };
    });
  }

  /** For what a program may do again and again. */
  warnOnce(process: Process, message: string): void {
    if (this.warnings.has(message) || this.warnings.size >= MAX_WARNINGS) return;
    this.warnings.add(message);
    this.warn(process, message);
  }

  instructionsOf(process: Process): number {
    const uncredited = process.pid === this.pid ? this.machine.cpu.retired - this.credited : 0;
    return process.record.instructions + uncredited;
  }

  /** Brings the running process's count of instructions up to date, and says whether it has risen. */
  creditInstructions(process: Process): boolean {
    const retired = this.machine.cpu.retired - this.credited;
    process.record.instructions += retired;
    this.credited += retired;
    return retired > 0;
  }

  /** Brings the running process's usage up to date. With none running, the cycles belong to nobody. */
  creditCycles(): void {
    const { chargedUntil, kernelCycles, disk } = this.machine;
    const { counted } = this;
    if (this.current) {
      this.current.usage.cycles += chargedUntil - counted.cycles;
      this.current.usage.kernelCycles += kernelCycles - counted.kernelCycles;
      this.current.usage.pagesRead += disk.reads - counted.reads;
      this.current.usage.pagesWritten += disk.writes - counted.writes;
    }
    counted.cycles = chargedUntil;
    counted.kernelCycles = kernelCycles;
    counted.reads = disk.reads;
    counted.writes = disk.writes;
  }

  makeReady(process: Process): void {
    this.remove(process);
    process.state = "ready";
    this.ready.push(process);
  }

  /** Puts the process to sleep and leaves its system call, by throwing. */
  sleep(process: Process, channel: Channel, reason: SleepReason): never {
    this.putToSleep(process, channel, reason);
    throw SWITCH_AWAY;
  }

  /** As `sleep`. A call that was woken, and finds that another has taken what it waits for, keeps its place in line. */
  sleepInLine(process: Process, channel: Channel, reason: SleepReason): never {
    const { sleepers } = this;
    const { call } = process;
    const arrival = call?.arrival ?? ++this.arrivals;
    if (call) call.arrival = arrival;
    this.putToSleep(process, channel, reason);
    const later = sleepers.filter(
      (other) => other.channel === channel && (other.call?.arrival ?? 0) > arrival,
    );
    for (const other of later) this.moveToEndOfSleepers(other);
    throw SWITCH_AWAY;
  }

  putToSleep(process: Process, channel: Channel, reason: SleepReason): Asleep {
    this.remove(process);
    process.state = "sleeping";
    process.sleepReason = reason;
    process.usage.sleeps++;
    process.channel = channel;
    this.sleepers.push(process);
    this.log.note("sleep", process, () => ({ reason }));
    return ASLEEP;
  }

  /** Sleeps, unless the disk has finished the request. Request 0 is always finished. */
  awaitDisk(process: Process, request: number, reason: "read" | "write"): Asleep | undefined {
    return this.machine.disk.isDone(request) ? undefined : this.putToSleep(process, request, reason);
  }

  /** The process sleeps on, but as if it had only now begun to. */
  moveToEndOfSleepers(process: Process): void {
    removeFrom(this.sleepers, process);
    this.sleepers.push(process);
  }

  wakeAll(channel: Channel): void {
    for (let next = this.firstSleeper(channel); next; next = this.firstSleeper(channel)) this.wake(next);
  }

  wake(process: Process): void {
    this.makeReady(process);
    this.log.note("wake", process, () => ({ reason: process.sleepReason }));
  }

  /**
   * A lock is held until the system call ends, however often it sleeps. A call takes only one, so none
   * can deadlock.
   */
  lock(process: Process, thing: object): void {
    const holder = this.lockHolders.get(thing);
    if (holder && holder !== process) this.sleep(process, thing, "lock");
    this.lockHolders.set(thing, process);
  }

  unlock(process: Process): void {
    for (const [thing, holder] of this.lockHolders) {
      if (holder !== process) continue;
      this.lockHolders.delete(thing);
      this.wakeAll(thing);
    }
  }

  firstSleeper(channel: Channel): Process | undefined {
    return this.sleepers.find((process) => process.channel === channel);
  }

  /** Takes the process off the CPU, and out of every queue. */
  remove(process: Process): void {
    if (process === this.current) {
      const { cpu } = this.machine;
      this.creditCycles();
      for (let number = 1; number < 32; number++) process.registers[number] = cpu.registers[number] as number;
      process.pc = cpu.pc;
      this.current = undefined;
      this.log.running = undefined;
    }
    const queue = process.channel === undefined ? this.ready : this.sleepers;
    removeFrom(queue, process);
    process.channel = undefined;
  }

  /** Puts the running process at the end of the ready queue, if another is waiting. */
  rotate(): void {
    if (!this.current || this.ready.length === 0) return;
    this.log.note("schedule", this.current, () => ({ running: false }));
    this.current.usage.preemptions++;
    this.makeReady(this.current);
  }

  /** Gives the CPU to the process that has waited longest. */
  dispatch(): Process | undefined {
    const process = this.ready.shift();
    if (!process) return undefined;
    const { machine } = this;
    this.creditCycles();
    this.current = process;
    this.log.running = process;
    process.state = "running";
    machine.cpu.registers.set(process.registers);
    machine.cpu.pc = process.pc;
    machine.noTimerUntilAfter = machine.cpu.retired;
    this.memory.enter(process);
    if (process.tid !== this.lastTid) this.switchTo(process);
    this.log.note("schedule", process.pid, () => ({ running: true }));
    return process;
  }

  private switchTo(process: Process): void {
    const from = this.lastPid || null;
    this.lastPid = process.pid;
    this.lastTid = process.tid;
    // Threads of one process have the same tables, so a switch between them loads no CR3, and the TLB keeps its entries.
    const flushed = from !== process.pid && this.memory.load(process);
    this.log.note("switch", process.pid, () => ({ from, flushed }));
    if (from === null) return;
    this.log.counters.contextSwitches++;
    this.machine.charge(this.machine.activities.switch);
  }
}
