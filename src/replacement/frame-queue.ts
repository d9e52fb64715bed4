import type { Frames } from "./policy.js";
import { noVictim } from "./victims.js";

const ABSENT = -1;

const [NEXT, PREVIOUS] = [0, 1];

/** Frames in a line, as a doubly linked ring whose two ends meet at one extra node. */
export class FrameQueue {
  /** Two for each node. */
  private readonly links: Int32Array;
  private readonly ends: number;

  constructor(private readonly frames: Frames) {
    this.ends = frames.count;
    this.links = new Int32Array(2 * (frames.count + 1)).fill(ABSENT).fill(this.ends, 2 * this.ends);
  }

  moveToBack(frame: number): void {
    const { links, ends } = this;
    const last = links[(ends << 1) | PREVIOUS] as number;
    if (last === frame) return;
    this.remove(frame);
    links[(last << 1) | NEXT] = links[(ends << 1) | PREVIOUS] = frame;
    links[(frame << 1) | PREVIOUS] = last;
    links[(frame << 1) | NEXT] = ends;
  }

  remove(frame: number): void {
    const { links } = this;
    const after = links[(frame << 1) | NEXT] as number;
    if (after === ABSENT) return;
    const before = links[(frame << 1) | PREVIOUS] as number;
    links[(before << 1) | NEXT] = after;
    links[(after << 1) | PREVIOUS] = before;
    links[(frame << 1) | NEXT] = ABSENT;
  }

  firstEvictable(): number {
    return this.search(NEXT);
  }

  lastEvictable(): number {
    return this.search(PREVIOUS);
  }

  /** Counts from 1 at the front. This walks the line, so it is for display only. */
  placeOf(frame: number): number {
    let place = 0;
    if (this.beside(frame, NEXT) === ABSENT) return place;
    for (let at = frame; at !== this.ends; at = this.beside(at, PREVIOUS)) place++;
    return place;
  }

  private search(side: number): number {
    for (let frame = this.beside(this.ends, side); frame !== this.ends; frame = this.beside(frame, side)) {
      if (this.frames.canEvict(frame)) return frame;
    }
    return noVictim();
  }

  private beside(node: number, side: number): number {
    return this.links[(node << 1) | side] ?? ABSENT;
  }
}
