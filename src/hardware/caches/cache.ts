import { PAGE_SIZE } from "../../base/page.js";

/** Each is also the name of its setting, of its cost in `Timing`, and of its statistics. */
export const CACHE_NAMES = ["icache", "cache", "cache2", "cache3"] as const;
export type CacheName = (typeof CACHE_NAMES)[number];

/** `sets` and `line`, which is in bytes, are powers of two. */
export type CacheShape = Readonly<{ sets: number; ways: number; line: number }>;

const EMPTY = -1;

/**
 * One level of set-associative LRU cache, by physical address. It keeps only the tags. A line's number is
 * its address without the offset, and the low bits of that number choose its set.
 */
export class Cache {
  lookups = 0;
  misses = 0;
  /** The numbers of the lines in each set, the most recently used first. */
  readonly lines: Int32Array;
  private readonly setMask: number;
  private readonly ways: number;

  constructor(
    readonly name: CacheName,
    readonly shape: CacheShape,
    /** What one lookup costs. */
    readonly cycles: number,
    /** The level that is asked after a miss. Behind the last is memory. */
    readonly next: Cache | undefined,
  ) {
    this.lines = new Int32Array(shape.sets * shape.ways).fill(EMPTY);
    this.setMask = shape.sets - 1;
    this.ways = shape.ways;
  }

  get hits(): number {
    return this.lookups - this.misses;
  }

  /** This level, and those behind it. */
  get chain(): Cache[] {
    return [this, ...(this.next?.chain ?? [])];
  }

  setOf(line: number): number {
    return line & this.setMask;
  }

  /** Says how many levels missed, from this one on. Each of those has the line afterwards. */
  lookUp(line: number): number {
    this.lookups++;
    return this.moveToFront(line) ? 0 : this.miss(line);
  }

  /** The rest of a lookup that has not found the line here. */
  miss(line: number): number {
    this.misses++;
    return this.next ? 1 + this.next.lookUp(line) : 1;
  }

  /** Says whether the set had the line. If not, it loses its least recently used one. */
  moveToFront(line: number): boolean {
    const { lines, ways } = this;
    const first = this.setOf(line) * ways;
    let carried = line;
    for (let at = first; at < first + ways; at++) {
      const here = lines[at] as number;
      lines[at] = carried;
      if (here === line) return true;
      carried = here;
    }
    return false;
  }

  clear(): void {
    this.lines.fill(EMPTY);
  }

  dropFrame(frame: number): void {
    const { lines, ways } = this;
    const count = PAGE_SIZE / this.shape.line;
    for (let line = frame * count; line < (frame + 1) * count; line++) {
      const first = this.setOf(line) * ways;
      for (let at = first; at < first + ways; at++) {
        if (lines[at] !== line) continue;
        lines.copyWithin(at, at + 1, first + ways);
        lines[first + ways - 1] = EMPTY;
      }
    }
  }

  /** The physical addresses of a set's lines, the most recently used first. */
  linesIn(set: number): number[] {
    const ways = [...this.lines.subarray(set * this.ways, (set + 1) * this.ways)];
    return ways.filter((line) => line !== EMPTY).map((line) => line * this.shape.line);
  }
}
