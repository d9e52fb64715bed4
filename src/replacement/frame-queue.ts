import type { Frames } from "./policy.js";
import { noVictim } from "./victims.js";

const ABSENT = -1;

/** Frames in a line, as a doubly linked ring whose two ends meet at one extra node. */
export class FrameQueue {
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  /** The extra node. The front of the line comes after it, and the back before it. */
  private readonly ends: number;

  constructor(private readonly frames: Frames) {
    this.ends = frames.count;
    this.next = new Int32Array(frames.count + 1).fill(ABSENT);
    this.previous = new Int32Array(frames.count + 1);
    this.link(this.ends, this.ends);
  }

  moveToBack(frame: number): void {
    const { next, previous, ends } = this;
    const after = next[frame] as number;
    if (after === ends) return;
    if (after !== ABSENT) this.link(previous[frame] as number, after);
    this.link(previous[ends] as number, frame);
    this.link(frame, ends);
  }

  remove(frame: number): void {
    const after = this.next[frame] ?? ABSENT;
    if (after === ABSENT) return;
    this.link(this.previous[frame] ?? ABSENT, after);
    this.next[frame] = ABSENT;
  }

  firstEvictable(): number {
    return this.search(this.next);
  }

  lastEvictable(): number {
    return this.search(this.previous);
  }

  /** Counts from 1 at the front. This walks the line, so it is for display only. */
  placeOf(frame: number): number {
    let place = 0;
    if (this.next[frame] === ABSENT) return place;
    for (let at = frame; at !== this.ends; at = this.previous[at] ?? this.ends) place++;
    return place;
  }

  private search(links: Int32Array): number {
    for (let frame = links[this.ends] ?? this.ends; frame !== this.ends; frame = links[frame] ?? this.ends) {
      if (this.frames.canEvict(frame)) return frame;
    }
    return noVictim();
  }

  private link(before: number, after: number): void {
    this.next[before] = after;
    this.previous[after] = before;
  }
}
