import { Heap } from "../base/heap.js";
import { ACCESSED, CensusTaker } from "./census.js";
import type { OwnFrames, OwnPolicy } from "./policy.js";
import { describeAccessed, leastEvictable } from "./victims.js";

/**
 * Approximates LRU from the A bit alone. At each tick:
 *
 *     A → [ 1 1 0 0 0 1 0 0 ] → forgotten
 *
 * A page starts with no history, so until its first tick it is among the first to go.
 */
export class Aging extends CensusTaker implements OwnPolicy {
  /** The frames, with each one's history as its key. */
  private readonly histories: Heap;
  /** The frames whose history is not all zeros. A tick leaves the others as they are, unless they have A. */
  private readonly remembered = new Set<number>();
  /** The last victim, for `reason`. */
  private chosen = 0;

  constructor(
    frames: OwnFrames,
    private readonly bits: number,
  ) {
    super(frames);
    this.histories = new Heap(frames.count);
  }

  victim(): number {
    this.chosen = leastEvictable(this.histories, this.frames);
    return this.chosen;
  }

  override loaded(frame: number): void {
    super.loaded(frame);
    this.histories.set(frame, 0, this.frames.loadOrder(frame));
  }

  override freed(frame: number): void {
    super.freed(frame);
    this.remembered.delete(frame);
    this.histories.delete(frame);
  }

  tick(): void {
    const topBit = 2 ** (this.bits - 1);
    this.census.goRound(ACCESSED, 0, (frame) => this.remembered.add(frame));
    for (const frame of this.remembered) {
      const accessed = this.frames.accessed(frame);
      if (accessed) this.frames.clearAccessed(frame);
      const history = (accessed ? topBit : 0) + (this.histories.keyOf(frame) >>> 1);
      this.histories.set(frame, history, this.frames.loadOrder(frame));
      if (history === 0) this.remembered.delete(frame);
    }
  }

  reason(): string {
    return `lowest history, ${this.historyOf(this.chosen)}`;
  }

  describe(frame: number): string {
    return `${describeAccessed(this.frames, frame)} history ${this.historyOf(frame)}`;
  }

  private historyOf(frame: number): string {
    return this.histories.keyOf(frame).toString(2).padStart(this.bits, "0");
  }
}
