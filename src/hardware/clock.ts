import { type Activity, BUCKETS } from "./timing.js";

export type Device = "timer" | "disk";

/** The time, the ledger that accounts for it, and the devices' alarms. */
export class Clock {
  now = 0;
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
  }

  get nextAlarm(): number {
    return this.alarms[0]?.at ?? Infinity;
  }

  takeDueAlarm(): Device | undefined {
    return this.nextAlarm <= this.now ? this.alarms.shift()?.device : undefined;
  }
}
