import { Heap } from "../base/heap.js";
import type { Frames, Policy } from "./policy.js";
import { describeAccessed, leastEvictable } from "./victims.js";

/**
 * Approximates LRU from the A bit alone. At each tick:
 *
 *     A → [ 1 1 0 0 0 1 0 0 ] → forgotten
 *
 * A page starts with no history, so until its first tick it is among the first to go.
 */
export class Aging implements Policy {
  private readonly histories: Heap;
  private chosen = 0;

  constructor(
    private readonly frames: Frames,
    private readonly bits: number,
  ) {
    this.histories = new Heap(frames.count);
  }

  victim(): number {
    this.chosen = leastEvictable(this.histories, this.frames);
    return this.chosen;
  }

  loaded(frame: number): void {
    this.histories.set(frame, 0, this.frames.loadOrder(frame));
  }

  freed(frame: number): void {
    this.histories.delete(frame);
  }

  tick(): void {
    const topBit = 2 ** (this.bits - 1);
    for (const frame of this.histories.members()) {
      const accessed = this.frames.accessed(frame);
      if (accessed) this.frames.clearAccessed(frame);
      const history = (accessed ? topBit : 0) + (this.histories.keyOf(frame) >>> 1);
      this.histories.set(frame, history, this.frames.loadOrder(frame));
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
