import type { SleepReason } from "./events.js";
import type { Kernel } from "./kernel.js";
import type { Process } from "./process.js";

/**
 * Thrown to give up the CPU. The kernel has no stack for each process, so `sleep` never returns.
 * When the process next runs, its fault handler or system call starts again from the top.
 */
export const SWITCH_AWAY = Symbol("switch away");

/** What a process sleeps on: a disk request's number, or any object. */
type Channel = number | object;

/** Round robin. */
export class Scheduler {
  current: Process | undefined;
  readonly ready = new Set<Process>();
  private readonly sleepers = new Map<Channel, Set<Process>>();
  private readonly channels = new Map<Process, Channel>();
  private lastPid = 0;

  constructor(private readonly kernel: Kernel) {}

  makeReady(process: Process): void {
    this.remove(process);
    process.state = "ready";
    this.ready.add(process);
  }

  sleep(process: Process, channel: Channel, reason: SleepReason): never {
    this.putToSleep(process, channel, reason);
    throw SWITCH_AWAY;
  }

  putToSleep(process: Process, channel: Channel, reason: SleepReason): void {
    this.remove(process);
    process.state = "sleeping";
    process.sleepReason = reason;
    this.channels.set(process, channel);
    this.sleepers.set(channel, (this.sleepers.get(channel) ?? new Set()).add(process));
    this.kernel.log.note("sleep", process.pid, () => ({ reason }));
  }

  awaitDisk(process: Process, request: number, reason: "read" | "write"): void {
    if (!this.kernel.machine.disk.isDone(request)) this.sleep(process, request, reason);
  }

  wakeAll(channel: Channel): void {
    for (const process of this.sleepers.get(channel) ?? []) this.wake(process);
  }

  wake(process: Process): void {
    this.makeReady(process);
    this.kernel.log.note("wake", process.pid, () => ({ reason: process.sleepReason }));
  }

  firstSleeper(channel: Channel): Process | undefined {
    return this.sleepers.get(channel)?.values().next().value;
  }

  /** Takes the process off the CPU, and out of every queue. */
  remove(process: Process): void {
    if (process === this.current) {
      const { cpu } = this.kernel.machine;
      process.registers.set(cpu.registers.subarray(0, 32));
      process.pc = cpu.pc;
      this.current = undefined;
    }
    this.ready.delete(process);
    const channel = this.channels.get(process);
    if (channel === undefined) return;
    this.channels.delete(process);
    const sleepers = this.sleepers.get(channel);
    if (sleepers?.delete(process) && sleepers.size === 0) this.sleepers.delete(channel);
  }

  /** Sends the running process to the back of the line, if there is a line. */
  rotate(): void {
    if (!this.current || this.ready.size === 0) return;
    this.kernel.log.note("schedule", this.current.pid, () => ({ running: false }));
    this.makeReady(this.current);
  }

  /** Gives the CPU to the process that has waited longest. */
  dispatch(): Process | undefined {
    const process = this.ready.values().next().value;
    if (!process) return undefined;
    const { machine, log } = this.kernel;
    this.ready.delete(process);
    this.current = process;
    process.state = "running";
    machine.cpu.registers.set(process.registers);
    machine.cpu.pc = process.pc;
    machine.timerHeldAt = machine.cpu.retired;
    if (process.pid !== this.lastPid) this.switchTo(process);
    log.note("schedule", process.pid, () => ({ running: true }));
    return process;
  }

  private switchTo(process: Process): void {
    const { machine, tlb, counters, log } = this.kernel;
    const from = this.lastPid || null;
    this.lastPid = process.pid;
    const flushed = tlb.activate(process.space);
    log.note("switch", process.pid, () => ({ from, flushed }));
    if (from === null) return;
    counters.contextSwitches++;
    machine.charge(machine.activities.switch);
  }
}
