import { counted } from "../base/numbers.js";
import type { Frames, Policy } from "./policy.js";
import { describeAccessed, describeAccessedAndDirty, noVictim } from "./victims.js";

/** Not recently used: each tick clears A, and the victim is drawn from the lowest class that has a page. */
export class Nru implements Policy {
  private readonly resident: Uint8Array;
  private readonly candidates: Int32Array;
  private candidateCount = 0;
  private chosen = 0;

  constructor(
    private readonly frames: Frames,
    private readonly ranksDirty: boolean,
  ) {
    this.resident = new Uint8Array(frames.count);
    this.candidates = new Int32Array(frames.count);
  }

  victim(): number {
    let lowest = Infinity;
    let count = 0;
    for (let frame = 0; frame < this.frames.count; frame++) {
      if (!this.frames.canEvict(frame)) continue;
      const rank = this.classOf(frame);
      if (rank < lowest) {
        lowest = rank;
        count = 0;
      }
      if (rank === lowest) this.candidates[count++] = frame;
    }
    this.candidateCount = count;
    this.chosen = this.candidates[this.frames.random(count)] ?? noVictim();
    return this.chosen;
  }

  loaded(frame: number): void {
    this.resident[frame] = 1;
  }

  freed(frame: number): void {
    this.resident[frame] = 0;
  }

  tick(): void {
    for (let frame = 0; frame < this.frames.count; frame++) {
      if (this.resident[frame]) this.frames.clearAccessed(frame);
    }
  }

  reason(): string {
    const among =
      this.candidateCount === 1 ? "the only page" : `one of ${counted(this.candidateCount, "page")}`;
    return `${among} in the lowest class, ${this.describe(this.chosen)}`;
  }

  describe(frame: number): string {
    return (this.ranksDirty ? describeAccessedAndDirty : describeAccessed)(this.frames, frame);
  }

  /** (A, D) read as a two-bit number. */
  private classOf(frame: number): number {
    return (this.frames.accessed(frame) ? 2 : 0) + (this.ranksDirty && this.frames.dirty(frame) ? 1 : 0);
  }
}
