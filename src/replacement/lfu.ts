import { Heap } from "../base/heap.js";
import { counted } from "../base/numbers.js";
import type { Frames, Policy } from "./policy.js";
import { leastEvictable } from "./victims.js";

/** Evicts the page with the fewest uses since it was loaded. */
export class Lfu implements Policy {
  protected readonly uses: Heap;
  private chosen = 0;

  constructor(protected readonly frames: Frames) {
    this.uses = new Heap(frames.count);
  }

  victim(): number {
    this.chosen = leastEvictable(this.uses, this.frames);
    return this.chosen;
  }

  loaded(frame: number): void {
    this.setUses(frame, 0);
  }

  used(frame: number): void {
    this.setUses(frame, this.uses.keyOf(frame) + 1);
  }

  freed(frame: number): void {
    this.uses.delete(frame);
  }

  reason(): string {
    return `least frequently used, with ${this.describe(this.chosen)}`;
  }

  describe(frame: number): string {
    return counted(this.uses.keyOf(frame), "use");
  }

  protected setUses(frame: number, uses: number): void {
    this.uses.set(frame, uses, this.frames.loadOrder(frame));
  }
}

/** Halves the counts at each tick, so that a page that was busy long ago does not stay for ever. */
export class DecayingLfu extends Lfu {
  tick(): void {
    for (const frame of this.uses.members()) this.setUses(frame, Math.floor(this.uses.keyOf(frame) / 2));
  }
}
