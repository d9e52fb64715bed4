import { counted } from "../base/numbers.js";
import type { Frames, Policy } from "./policy.js";
import { advance, describeAccessed } from "./victims.js";

/** Second chance: the hand clears A as it passes, and evicts the first page that it finds with A = 0. */
export class ClockPolicy implements Policy {
  hand = 0;
  /** How many pages got a second chance in the last search, for `reason`. */
  private spared = 0;

  constructor(protected readonly frames: Frames) {}

  victim(): number {
    this.spared = 0;
    for (;;) {
      const frame = advance(this, this.frames);
      if (!this.frames.canEvict(frame)) continue;
      if (!this.frames.accessed(frame)) return frame;
      this.frames.clearAccessed(frame);
      this.spared++;
    }
  }

  reason(): string {
    return this.spared === 0 ? "A=0 under the hand" : `A=0, after ${counted(this.spared, "second chance")}`;
  }

  describe(frame: number): string {
    return describeAccessed(this.frames, frame);
  }
}

/** The other classroom convention: the access that loads a page does not count as a use of it. */
export class StrictClock extends ClockPolicy {
  restarted(frame: number): void {
    this.frames.clearAccessed(frame);
  }
}
