import { type Activity, BUCKETS } from "./timing.js";

/** The timer is periodic. The kernel sets the alarm clock, for a process that has asked to be woken. */
export type Device = "timer" | "disk" | "alarm-clock";

/** The time, the ledger that accounts for it, and the devices' alarms. */
export class Clock {
  now = 0;
  nextAlarm = Infinity;
  /** Cycles by bucket. `spend` is the only way for time to pass, so they always sum to `now`. */
  readonly ledger = new Float64Array(BUCKETS.length);
  /** Earliest first. Devices set an alarm and are never polled. */
  private readonly alarms: { readonly at: number; readonly device: Device }[] = [];

  spend(activity: Activity, cycles: number): void {
    this.now += cycles;
    this.ledger[activity.bucket] = (this.ledger[activity.bucket] ?? 0) + cycles;
  }

  schedule(device: Device, at: number): void {
    const later = this.alarms.findIndex((alarm) => alarm.at > at);
    this.alarms.splice(later < 0 ? this.alarms.length : later, 0, { at, device });
    this.nextAlarm = Math.min(this.nextAlarm, at);
  }

  cancel(device: Device): void {
    const index = this.alarms.findIndex((alarm) => alarm.device === device);
    if (index >= 0) this.alarms.splice(index, 1);
    this.nextAlarm = this.alarms[0]?.at ?? Infinity;
  }

  takeDueAlarm(): Device | undefined {
    if (this.nextAlarm > this.now) return undefined;
    const due = this.alarms.shift();
    this.nextAlarm = this.alarms[0]?.at ?? Infinity;
    return due?.device;
  }
}
