import type { Machine } from "../../hardware/machine.js";
import type { Process } from "../process/process.js";
import type { Scheduler } from "../process/scheduler.js";
import { SIGNALS } from "../records/abi.js";
import type { Signals } from "./signals.js";

/** A later cycle than this could not be counted exactly, so it never comes. It is 52 days. */
const END_OF_TIME = 2 ** 52;
const SI_KERNEL = 0x80;

/** Sleeps that end at a time, and SIGALRM. They share the machine's alarm clock, which is set for the earliest. */
export class Timers {
  /** When each process gets SIGALRM, and how long after that again. */
  readonly alarms = new Map<Process, { readonly at: number; readonly interval: number }>();
  /** The cycle at which each process's timed sleep ends. */
  private readonly wakeUps = new Map<Process, number>();

  constructor(
    private readonly machine: Machine,
    private readonly scheduler: Scheduler,
    private readonly signals: Signals,
  ) {}

  /** The time in nanoseconds, which are cycles. */
  get now(): number {
    return this.machine.chargedUntil;
  }

  get earliest(): number {
    const first = Math.min(...this.wakeUps.values(), ...Array.from(this.alarms.values(), ({ at }) => at));
    return first < END_OF_TIME ? first : Infinity;
  }

  /** For a call that is about to sleep. The wake-up stays set until the call runs again. */
  wakeAt(process: Process, cycle: number): void {
    this.wakeUps.set(process, cycle);
    this.setClock();
  }

  cancelWakeUp(process: Process): void {
    const wasSet = this.wakeUps.delete(process);
    if (wasSet) this.setClock();
  }

  /** A delay of 0 cancels the alarm. */
  setAlarm(process: Process, delay: number, interval: number): void {
    if (delay > 0) this.alarms.set(process, { at: this.now + delay, interval });
    else if (this.alarms.has(process)) this.alarms.delete(process);
    else return;
    this.setClock();
  }

  interrupt(): void {
    for (const [process, cycle] of this.wakeUps) {
      if (cycle > this.now) continue;
      this.wakeUps.delete(process);
      if (process.state === "sleeping") this.scheduler.wake(process);
    }
    for (const [process, { at, interval }] of this.alarms) {
      if (at > this.now) continue;
      // Periods that have already passed are skipped.
      const delay = interval === 0 ? 0 : interval - ((this.now - at) % interval);
      this.setAlarm(process, delay, interval);
      this.signals.send(process, {
        signal: SIGNALS.SIGALRM,
        code: SI_KERNEL,
        fields: [],
        reason: "its alarm has rung",
      });
    }
    this.setClock();
  }

  private setClock(): void {
    this.machine.clock.schedule("alarm-clock", this.earliest);
  }
}
