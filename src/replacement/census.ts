import type { OwnFrames } from "./policy.js";

/** A page's class is (A, D) read as a two-bit number. These are sets of classes, with a bit for each. */
export const UNUSED_AND_CLEAN = 0b0001;
export const ACCESSED = 0b1100;

const CLASSES = 4;
const ABSENT = CLASSES;
const BLOCK_BITS = 7;

/**
 * Which frames are in each class, so that a policy need not read every frame's bits to find a few.
 * It changes no choice. Each block of frames has its own counts, and a search skips whole blocks.
 */
export class Census {
  /** The class of each frame, or ABSENT. */
  private readonly classes: Uint8Array;
  /** How many frames each class has: first in each block, and last in all the blocks together. */
  private readonly counts: Int32Array;
  private readonly blocks: number;
  /** The frames whose bits have to be read again. */
  private readonly stale: number[] = [];
  private readonly isStale: Uint8Array;

  constructor(private readonly frames: OwnFrames) {
    this.blocks = (frames.count >> BLOCK_BITS) + 1;
    this.classes = new Uint8Array(frames.count).fill(ABSENT);
    this.counts = new Int32Array((this.blocks + 1) * CLASSES);
    this.isStale = new Uint8Array(frames.count);
  }

  add(frame: number): void {
    this.move(frame, 0);
    this.noteChange(frame);
  }

  remove(frame: number): void {
    this.move(frame, ABSENT);
  }

  noteChange(frame: number): void {
    if (this.isStale[frame] !== 0) return;
    this.isStale[frame] = 1;
    this.stale.push(frame);
  }

  size(classes: number): number {
    this.refresh();
    return this.countIn(this.blocks, classes);
  }

  /** Of the frames in those classes from `first` on, the one after `skipped` others. */
  find(classes: number, first: number, skipped = 0): number | undefined {
    if (this.size(classes) === 0) return undefined;
    let left = skipped;
    for (let frame = first; frame < this.classes.length; ) {
      const inBlock = this.countIn(frame >> BLOCK_BITS, classes);
      const end = Math.min(((frame >> BLOCK_BITS) + 1) << BLOCK_BITS, this.classes.length);
      const isBlockStart = frame % (1 << BLOCK_BITS) === 0;
      if (inBlock === 0 || (isBlockStart && inBlock <= left)) {
        left -= inBlock;
        frame = end;
      }
      for (; frame < end; frame++) {
        const isInClasses = (classes >> (this.classes[frame] as number)) & 1;
        if (!isInClasses) continue;
        if (left === 0) return frame;
        left--;
      }
    }
    return undefined;
  }

  /** Visits the frames in those classes, once round from `hand`, and gives the first for which `stops` is true. */
  goRound(classes: number, hand: number, stops: (frame: number) => unknown): number | undefined {
    for (let frame = this.find(classes, hand); frame !== undefined; frame = this.find(classes, frame + 1))
      if (stops(frame) === true) return frame;
    for (
      let frame = this.find(classes, 0);
      frame !== undefined && frame < hand;
      frame = this.find(classes, frame + 1)
    )
      if (stops(frame) === true) return frame;
    return undefined;
  }

  private refresh(): void {
    const { frames, stale } = this;
    for (let frame = stale.pop(); frame !== undefined; frame = stale.pop()) {
      this.isStale[frame] = 0;
      if (this.classes[frame] !== ABSENT)
        this.move(frame, (frames.accessed(frame) ? 2 : 0) + (frames.dirty(frame) ? 1 : 0));
    }
  }

  private move(frame: number, to: number): void {
    this.tally(frame, -1);
    this.classes[frame] = to;
    this.tally(frame, 1);
  }

  private tally(frame: number, change: number): void {
    const { counts } = this;
    const itsClass = this.classes[frame] as number;
    if (itsClass === ABSENT) return;
    (counts[(frame >> BLOCK_BITS) * CLASSES + itsClass] as number) += change;
    (counts[this.blocks * CLASSES + itsClass] as number) += change;
  }

  private countIn(block: number, classes: number): number {
    let count = 0;
    for (let each = 0; each < CLASSES; each++)
      if ((classes >> each) & 1) count += this.counts[block * CLASSES + each] as number;
    return count;
  }
}

/** A policy that keeps a census. */
export abstract class CensusTaker {
  protected readonly census: Census;

  constructor(protected readonly frames: OwnFrames) {
    this.census = new Census(frames);
  }

  loaded(frame: number): void {
    this.census.add(frame);
  }

  freed(frame: number): void {
    this.census.remove(frame);
  }

  changed(frame: number): void {
    this.census.noteChange(frame);
  }
}
