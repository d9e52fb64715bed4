import { Heap } from "../base/heap.js";
import { counted } from "../base/numbers.js";
import type { Frames, OwnPolicy } from "./policy.js";
import { leastEvictable } from "./victims.js";

/** Evicts the page with the fewest uses since it was loaded. */
export class Lfu implements OwnPolicy {
  readonly hears = "totals";
  /** The frames, with each one's count of uses, times `sign`, as its key. */
  protected readonly uses: Heap;
  /** The heap gives its least, so to get the most the counts are kept negated. */
  protected readonly sign: number = 1;
  /** The last victim, for `reason`. */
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

  used(frame: number, times = 1): void {
    this.setUses(frame, this.usesOf(frame) + times);
  }

  freed(frame: number): void {
    this.uses.delete(frame);
  }

  reason(): string {
    return `${this.sign > 0 ? "least" : "most"} frequently used, with ${this.describe(this.chosen)}`;
  }

  describe(frame: number): string {
    return counted(this.usesOf(frame), "use");
  }

  protected usesOf(frame: number): number {
    return Math.abs(this.uses.keyOf(frame));
  }

  protected setUses(frame: number, uses: number): void {
    this.uses.set(frame, this.sign * uses, this.frames.loadOrder(frame));
  }
}

/** Halves the counts at each tick, so that a page that was busy long ago does not stay for ever. */
export class DecayingLfu extends Lfu {
  tick(): void {
    for (const frame of this.uses.members()) this.setUses(frame, Math.floor(this.usesOf(frame) / 2));
  }
}
