import { PAGE_SIZE } from "../base/page.js";
import { CACHE_DISABLED, WRITE_THROUGH } from "./mmu/entry.js";
import { type Activity, lasting, type Timing } from "./timing.js";

/** `sets` and `line`, which is in bytes, are powers of two. */
export type CacheShape = Readonly<{ sets: number; ways: number; line: number }>;

export type CacheOutcome = "hit" | "miss" | "uncached";

const EMPTY = -1;

/**
 * A set-associative LRU cache in front of RAM, by physical address. It keeps only the tags: it says
 * how long an access takes, and the bytes always come from RAM. A store allocates, and a write-back is free.
 */
export class Cache {
  lookups = 0;
  misses = 0;
  /** The outcome of the last access that `charge` was given. */
  outcome: CacheOutcome = "uncached";
  /** How many low bits of an address are the offset in its line. */
  readonly lineBits: number;
  /** The numbers of the lines in each set, the most recently used first. */
  private readonly lines: Int32Array;
  private readonly setMask: number;
  private readonly ways: number;

  constructor(
    readonly shape: CacheShape,
    readonly timing: Pick<Timing, "cache" | "memory">,
  ) {
    this.lineBits = Math.log2(shape.line);
    this.lines = new Int32Array(shape.sets * shape.ways).fill(EMPTY);
    this.setMask = shape.sets - 1;
    this.ways = shape.ways;
  }

  /** Gives `access`, which includes one trip to memory, its real cost. `flags` has the PCD and PWT that apply. */
  charge(access: Activity, physical: number, size: number, isStore: boolean, flags: number): Activity {
    const { cache, memory } = this.timing;
    this.outcome = "uncached";
    if (flags & CACHE_DISABLED) return access;
    const first = physical >>> this.lineBits;
    const missesBefore = this.misses;
    const lines = ((physical + size - 1) >>> this.lineBits) - first + 1;
    for (let line = first; line < first + lines; line++) this.touch(line << this.lineBits);
    this.lookups += lines;
    this.outcome = this.misses === missesBefore ? "hit" : "miss";
    const writesThrough = isStore && (flags & WRITE_THROUGH) !== 0;
    const trips = this.misses - missesBefore + (writesThrough ? 1 : 0);
    return lasting(access, access.cycles - memory + lines * cache + trips * memory);
  }

  /** Uses the line, and brings it in if it is missing. The caller counts the lookup. */
  touch(physical: number): void {
    const line = physical >>> this.lineBits;
    const first = (line & this.setMask) * this.ways;
    if (this.lines[first] !== line) this.moveToFront(first, line);
  }

  /** For when something other than the CPU's own stores has changed the frame. */
  dropFrame(frame: number): void {
    const { lines, ways } = this;
    const count = PAGE_SIZE >> this.lineBits;
    for (let line = frame * count; line < (frame + 1) * count; line++) {
      const first = (line & this.setMask) * ways;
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

  /** `first` is where the set starts in `lines`. On a miss, the set loses its least recently used line. */
  private moveToFront(first: number, line: number): void {
    const { lines } = this;
    let carried = line;
    for (let at = first; at < first + this.ways; at++) {
      const here = lines[at] as number;
      lines[at] = carried;
      if (here === line) return;
      carried = here;
    }
    this.misses++;
  }
}
