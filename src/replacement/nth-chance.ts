import { counted } from "../base/numbers.js";
import type { Frames, Policy } from "./policy.js";
import { advance, describeAccessed } from "./victims.js";

/** A clock that evicts a page once the hand has found it unused `n` times running. With n = 1 it is clock. */
export class NthChance implements Policy {
  hand = 0;
  /** For each frame, how many times in a row the hand has found it unused. */
  private readonly counts: Uint8Array;

  constructor(
    private readonly frames: Frames,
    private readonly n: number,
  ) {
    this.counts = new Uint8Array(frames.count);
  }

  victim(): number {
    for (;;) {
      const frame = advance(this, this.frames);
      if (!this.frames.canEvict(frame)) continue;
      if (this.frames.accessed(frame)) {
        this.frames.clearAccessed(frame);
        this.counts[frame] = 0;
        continue;
      }
      const count = (this.counts[frame] ?? 0) + 1;
      if (count === this.n) return frame;
      this.counts[frame] = count;
    }
  }

  loaded(frame: number): void {
    this.counts[frame] = 0;
  }

  reason(): string {
    return `A=0 for ${counted(this.n, "pass", "passes")} of the hand`;
  }

  describe(frame: number): string {
    return `${describeAccessed(this.frames, frame)} count ${this.counts[frame]}`;
  }
}
