import { CensusTaker, UNUSED_AND_CLEAN } from "./census.js";
import type { OwnPolicy } from "./policy.js";
import { advance, describeAccessedAndDirty } from "./victims.js";

/** A clock that prefers a clean victim, which needs no write to disk. It takes four turns at most. */
export class EnhancedClock extends CensusTaker implements OwnPolicy {
  hand = 0;
  /**
   * Which turn of the hand the search is on, from 1. Odd turns look for a clean page, and even ones for
   * a dirty one.
   */
  private turn = 0;

  victim(): number {
    for (this.turn = 1; ; this.turn++) {
      const frame = this.wantsDirty() ? this.findUnusedAndClear() : this.findUnusedAndClean();
      if (frame !== undefined) return frame;
    }
  }

  reason(): string {
    return `A=0 D=${this.wantsDirty() ? 1 : 0}, on turn ${this.turn} of the hand`;
  }

  describe(frame: number): string {
    return describeAccessedAndDirty(this.frames, frame);
  }

  private wantsDirty(): boolean {
    return this.turn % 2 === 0;
  }

  private findUnusedAndClean(): number | undefined {
    const found = this.census.goRound(UNUSED_AND_CLEAN, this.hand, (frame) => this.frames.canEvict(frame));
    if (found !== undefined) this.hand = (found + 1) % this.frames.count;
    return found;
  }

  /** The turn before found no (0, 0), so any page with A = 0 is a (0, 1). */
  private findUnusedAndClear(): number | undefined {
    const { frames } = this;
    for (let step = 0; step < frames.count; step++) {
      const frame = advance(this, frames);
      if (!frames.canEvict(frame)) continue;
      if (!frames.accessed(frame)) return frame;
      frames.clearAccessed(frame);
    }
    return undefined;
  }
}
