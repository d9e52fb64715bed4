import { type Activity, BUCKETS } from "./timing.js";

/** The timer is periodic. The kernel sets the alarm clock, for a process that has asked to be woken. */
const DEVICES = ["timer", "disk", "alarm-clock"] as const;
export type Device = (typeof DEVICES)[number];

/** The time, the ledger that accounts for it, and the devices' alarms. */
export class Clock {
  /** The time, in cycles. */
  now = 0;
  /** The cycle of the earliest alarm. */
  nextAlarm = Infinity;
  /** Cycles by bucket. `spend` is the only way for time to pass, so they always sum to `now`. */
  readonly ledger = new Float64Array(BUCKETS.length);
  /**
   * Each device has one alarm, and is never polled. Of two for the same cycle, the one that was set
   * first comes first.
   */
  private readonly alarms = DEVICES.map((device) => ({ device, at: Infinity, order: 0 }));
  /** How many alarms have ever been set. It gives each its `order`. */
  private alarmsSet = 0;
  /** The device whose alarm is at `nextAlarm`. */
  private nextDevice: Device = "timer";

  spend(activity: Activity, cycles: number): void {
    this.now += cycles;
    this.ledger[activity.bucket] = (this.ledger[activity.bucket] ?? 0) + cycles;
  }

  /** Replaces the device's alarm. Infinity is none. */
  schedule(device: Device, at: number): void {
    let order = 0;
    this.nextAlarm = Infinity;
    for (const alarm of this.alarms) {
      if (alarm.device === device) {
        alarm.at = at;
        this.alarmsSet++;
        alarm.order = this.alarmsSet;
      }
      const isLater = alarm.at > this.nextAlarm || (alarm.at === this.nextAlarm && alarm.order > order);
      if (isLater) continue;
      this.nextAlarm = alarm.at;
      this.nextDevice = alarm.device;
      order = alarm.order;
    }
  }

  takeDueAlarm(): Device | undefined {
    if (this.nextAlarm > this.now) return undefined;
    const device = this.nextDevice;
    this.schedule(device, Infinity);
    return device;
  }
}
