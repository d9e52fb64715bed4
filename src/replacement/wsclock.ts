import { grouped } from "../base/numbers.js";
import type { Frames, Policy } from "./policy.js";
import { advance, describeAccessedAndDirty, noVictim } from "./victims.js";

/** A clock that evicts pages which have left their owner's working set: unused for `window` of its time. */
export class WsClock implements Policy {
  hand = 0;
  private readonly lastSeenInUse: Float64Array;
  private chosen = 0;
  private foundOldAndClean = false;

  constructor(
    private readonly frames: Frames,
    private readonly workingSetWindow: number,
  ) {
    this.lastSeenInUse = new Float64Array(frames.count);
  }

  victim(): number {
    const found = this.findOldAndClean();
    this.foundOldAndClean = found !== undefined;
    this.chosen = found ?? this.oldest();
    this.hand = (this.chosen + 1) % this.frames.count;
    return this.chosen;
  }

  loaded(frame: number): void {
    this.stamp(frame);
  }

  reason(): string {
    const age = `age ${grouped(this.ageOf(this.chosen))}`;
    return this.foundOldAndClean
      ? `clean and out of the working set, at ${age}`
      : `the oldest, at ${age}, as a full turn found none both old and clean`;
  }

  describe(frame: number): string {
    return `${describeAccessedAndDirty(this.frames, frame)} age ${grouped(this.ageOf(frame))}`;
  }

  private findOldAndClean(): number | undefined {
    const { frames } = this;
    for (let step = 0; step < frames.count; step++) {
      const frame = advance(this, frames);
      if (!frames.canEvict(frame)) continue;
      if (frames.accessed(frame)) {
        frames.clearAccessed(frame);
        this.stamp(frame);
      } else if (this.ageOf(frame) >= this.workingSetWindow) {
        if (!frames.dirty(frame)) return frame;
        frames.startWriteBack(frame);
      }
    }
    return undefined;
  }

  private oldest(): number {
    let oldest: number | undefined;
    for (let frame = 0; frame < this.frames.count; frame++) {
      if (this.frames.canEvict(frame) && (oldest === undefined || this.isOlder(frame, oldest)))
        oldest = frame;
    }
    return oldest ?? noVictim();
  }

  private isOlder(frame: number, other: number): boolean {
    const lead = this.ageOf(frame) - this.ageOf(other);
    return lead > 0 || (lead === 0 && this.frames.loadOrder(frame) < this.frames.loadOrder(other));
  }

  private stamp(frame: number): void {
    this.lastSeenInUse[frame] = this.frames.virtualTime(frame);
  }

  /** A shared page can pass to an owner who has run for less time than its stamp. */
  private ageOf(frame: number): number {
    return Math.max(0, this.frames.virtualTime(frame) - (this.lastSeenInUse[frame] ?? 0));
  }
}
