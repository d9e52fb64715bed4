import { Heap } from "../base/heap.js";
import { grouped } from "../base/numbers.js";
import { ACCESSED, CensusTaker } from "./census.js";
import type { OwnFrames, OwnPolicy } from "./policy.js";
import { advance, describeAccessedAndDirty, leastEvictable, noVictim } from "./victims.js";

/** A clock that evicts pages which have left their owner's working set: unused for `window` of its time. */
export class WsClock extends CensusTaker implements OwnPolicy {
  hand = 0;
  /** The frames, keyed by their stamps: the owner's time when the page was loaded or last found with A = 1. */
  private readonly lastSeenInUse: Heap;
  // For `reason`: the last victim, and how it was found.
  private chosen = 0;
  private foundOldAndClean = false;

  constructor(
    frames: OwnFrames,
    private readonly workingSetWindow: number,
  ) {
    super(frames);
    this.lastSeenInUse = new Heap(frames.count);
  }

  victim(): number {
    const found = this.findOldAndClean();
    this.foundOldAndClean = found !== undefined;
    this.chosen = found ?? this.oldest();
    this.hand = (this.chosen + 1) % this.frames.count;
    return this.chosen;
  }

  override loaded(frame: number): void {
    super.loaded(frame);
    this.stamp(frame);
  }

  override freed(frame: number): void {
    super.freed(frame);
    this.lastSeenInUse.delete(frame);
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
    // While no page is old, the hand has work only at those with A.
    if (frames.haveOneOwner() && this.ageOf(this.earliestStamped()) < this.workingSetWindow)
      return this.census.goRound(ACCESSED, this.hand, (frame) => this.takes(frame));
    for (let step = 0; step < frames.count; step++) {
      const frame = advance(this, frames);
      if (this.takes(frame)) return frame;
    }
    return undefined;
  }

  /** Does the hand's work at one frame, and says whether that frame is the victim. */
  private takes(frame: number): boolean {
    const { frames } = this;
    if (!frames.canEvict(frame)) return false;
    if (frames.accessed(frame)) {
      frames.clearAccessed(frame);
      this.stamp(frame);
    } else if (this.ageOf(frame) >= this.workingSetWindow) {
      if (!frames.dirty(frame)) return true;
      frames.startWriteBack(frame);
    }
    return false;
  }

  private earliestStamped(): number {
    return leastEvictable(this.lastSeenInUse, this.frames);
  }

  /** Each owner has its own time, so only one owner's stamps can be compared. */
  private oldest(): number {
    const earliest = this.earliestStamped();
    if (this.frames.haveOneOwner() && this.ageOf(earliest) > 0) return earliest;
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
    this.lastSeenInUse.set(frame, this.frames.virtualTime(frame), this.frames.loadOrder(frame));
  }

  /** A shared page can pass to an owner who has run for less time than its stamp. */
  private ageOf(frame: number): number {
    return Math.max(0, this.frames.virtualTime(frame) - this.lastSeenInUse.keyOf(frame));
  }
}
