import { grown, isWrite, pageIdOf } from "./pages.js";
import type { ReplayResult } from "./replayer.js";

const NEVER = 2 ** 30;

/**
 * LRU's results for every number of frames, from one pass. A reference's stack distance is how many
 * distinct pages have been used since its page last was, itself included. It hits exactly when there
 * are at least that many frames.
 *
 * Each page has a mark on a time line, at its last use, and a Fenwick tree counts the marks after it.
 */
export class LruCurve {
  private references = 0;
  private pageCount = 0;
  /** By distance: how many references had it. */
  private distances = new Float64Array(1024);
  /** The change in write-backs from one frame fewer to this many. */
  private writeBackSteps = new Float64Array(1024);
  /** By page: where its mark is, and the fewest frames in which it has stayed resident since its last write. */
  private markOf = new Int32Array(1024);
  private dirtyFrom = new Int32Array(1024);
  private tree = new Int32Array(4096);
  private now = 0;

  play(references: Int32Array): void {
    for (let at = 0; at < references.length; at++) {
      const reference = references[at] as number;
      const page = pageIdOf(reference);
      if (this.now === this.tree.length - 1) this.compact();
      if (page === this.pageCount) this.addPage(page);
      else this.revisit(page);
      if (isWrite(reference)) this.dirtyFrom[page] = 1;
    }
    this.references += references.length;
  }

  results(frameCounts: readonly number[]): ReplayResult[] {
    const { pageCount, references } = this;
    const steps = this.writeBackSteps.slice();
    // A page's last stay ends in an eviction too, wherever it has since sunk below the last frame.
    for (let page = 0; page < pageCount; page++)
      addRange(steps, this.dirtyFrom[page] as number, this.distanceOf(page));
    const hitsBy = runningTotals(this.distances);
    const writeBacksBy = runningTotals(steps);
    return frameCounts.map((frames) => {
      const used = Math.min(frames, pageCount);
      const hits = hitsBy[used] ?? 0;
      const writeBacks = writeBacksBy[used] ?? 0;
      return {
        policy: "lru",
        frames,
        faults: references - hits,
        hits,
        evictions: references - hits - used,
        writeBacks,
        cleanings: 0,
      };
    });
  }

  private addPage(page: number): void {
    if (++this.pageCount + 1 >= this.markOf.length) {
      this.markOf = grown(this.markOf, 0);
      this.dirtyFrom = grown(this.dirtyFrom, 0);
      this.distances = grown(this.distances, 0);
      this.writeBackSteps = grown(this.writeBackSteps, 0);
    }
    this.dirtyFrom[page] = NEVER;
    this.mark(page);
  }

  private revisit(page: number): void {
    const { tree, distances } = this;
    const isRepeat = this.markOf[page] === this.now;
    const distance = isRepeat ? 1 : this.distanceOf(page);
    distances[distance] = (distances[distance] as number) + 1;
    if (isRepeat) return;
    // With fewer frames than its distance it was evicted meanwhile, and written if it was dirty there.
    const dirtyFrom = this.dirtyFrom[page] as number;
    addRange(this.writeBackSteps, dirtyFrom, distance);
    this.dirtyFrom[page] = Math.max(dirtyFrom, distance);
    for (let at = this.markOf[page] as number; at < tree.length; at += at & -at)
      tree[at] = (tree[at] as number) - 1;
    this.mark(page);
  }

  private distanceOf(page: number): number {
    const { tree } = this;
    let upToIt = 0;
    for (let at = this.markOf[page] as number; at > 0; at -= at & -at) upToIt += tree[at] as number;
    return this.pageCount - upToIt + 1;
  }

  private mark(page: number): void {
    const { tree } = this;
    this.markOf[page] = ++this.now;
    for (let at = this.now; at < tree.length; at += at & -at) tree[at] = (tree[at] as number) + 1;
  }

  /** Closes up the gaps in the time line, so that it grows with the pages and not with the trace. */
  private compact(): void {
    const { markOf, pageCount } = this;
    const ranks = new Int32Array(this.tree.length);
    for (let page = 0; page < pageCount; page++) ranks[markOf[page] as number] = 1;
    for (let at = 1; at < ranks.length; at++) ranks[at] = (ranks[at] as number) + (ranks[at - 1] as number);
    for (let page = 0; page < pageCount; page++) markOf[page] = ranks[markOf[page] as number] as number;
    this.now = pageCount;
    this.tree = new Int32Array(Math.max(this.tree.length, 4 * pageCount));
    for (let at = 1; at < this.tree.length; at++)
      this.tree[at] = Math.max(0, Math.min(at, pageCount) - (at - (at & -at)));
  }
}

/** Adds 1 for each number of frames from `first` to `end - 1`. */
function addRange(steps: Float64Array, first: number, end: number): void {
  if (first >= end) return;
  steps[first] = (steps[first] as number) + 1;
  steps[end] = (steps[end] as number) - 1;
}

function runningTotals(values: Float64Array): Float64Array {
  let total = 0;
  return values.map((value) => {
    total += value;
    return total;
  });
}
