import { Heap } from "../base/heap.js";
import { grouped } from "../base/numbers.js";
import type { Frames, Policy } from "./policy.js";
import { leastEvictable } from "./victims.js";

/** Bélády's optimum: evicts the page whose next use is furthest ahead. No policy faults less. */
export class Opt implements Policy {
  /** The frames, keyed by the next use negated, since the heap gives the least. */
  private readonly furthest: Heap;
  /** The last victim, for `reason`. */
  private chosen = 0;

  constructor(private readonly frames: Frames) {
    this.furthest = new Heap(frames.count);
  }

  victim(): number {
    this.chosen = leastEvictable(this.furthest, this.frames);
    return this.chosen;
  }

  loaded(frame: number): void {
    this.used(frame);
  }

  used(frame: number): void {
    this.furthest.set(frame, -this.frames.nextUse(frame), this.frames.loadOrder(frame));
  }

  freed(frame: number): void {
    this.furthest.delete(frame);
  }

  reason(): string {
    const next = -this.furthest.keyOf(this.chosen);
    return next === Infinity ? "never used again" : `next used furthest ahead, at reference ${grouped(next)}`;
  }

  describe(frame: number): string {
    const next = -this.furthest.keyOf(frame);
    return next === Infinity ? "no next use" : `next use ${grouped(next)}`;
  }
}
