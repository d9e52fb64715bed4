import type { Cache } from "../caches/cache.js";
import type { Caches } from "../caches/caches.js";
import type { Activity } from "../timing.js";

/** An instruction on the fast path touches at most two lines: its own, and its data's. */
const LINES_PER_INSTRUCTION = 2;

/**
 * The caches during a batch. Its budget counts every access as a hit in the first level. Some cycles are set
 * aside for the misses, and no instruction starts unless it can pay for the worst that it could meet.
 */
export class FastCaches {
  /** What is left of those cycles. It is an array so that compiled code can read it. */
  readonly spare = new Float64Array(1);
  /** What a miss in every level adds to a hit. */
  readonly worstMiss: number;
  /** For each level, the misses of compiled code that the level has not been told of yet. */
  readonly compiledMisses: Int32Array;
  private setAside = 0;

  constructor(readonly caches: Caches) {
    const { forFetches, levels } = caches;
    this.worstMiss = caches.cyclesBehind(forFetches, forFetches.chain.length);
    this.compiledMisses = new Int32Array(levels.length);
  }

  /** The batch may last that many cycles. Gives how many of them are left for its hits. */
  beginBatch(cycles: number): number {
    this.setAside = Math.max(Math.floor(cycles / 2), LINES_PER_INSTRUCTION * this.worstMiss);
    this.spare[0] = this.setAside;
    return cycles - this.setAside;
  }

  get canPayForInstruction(): boolean {
    return (this.spare[0] as number) >= LINES_PER_INSTRUCTION * this.worstMiss;
  }

  /** The most that an access costs, if it does not miss. */
  dearestHit(access: Activity): number {
    const { forFetches, forData } = this.caches;
    return Math.max(this.cyclesOfHit(access, forFetches), this.cyclesOfHit(access, forData));
  }

  fetch(physical: number): void {
    this.touch(this.caches.forFetches, physical);
  }

  loadOrStore(physical: number): void {
    const { forData } = this.caches;
    if (forData) this.touch(forData, physical);
  }

  /** Counts the batch's lookups, and gives the cycles of all its accesses. */
  endBatch(access: Activity, fetches: number, loadsAndStores: number): number {
    const { forFetches, forData } = this.caches;
    forFetches.lookups += fetches;
    if (forData) forData.lookups += loadsAndStores;
    this.countCompiledMisses();
    const forMisses = this.setAside - (this.spare[0] as number);
    return (
      fetches * this.cyclesOfHit(access, forFetches) +
      loadsAndStores * this.cyclesOfHit(access, forData) +
      forMisses
    );
  }

  private touch(first: Cache, physical: number): void {
    const line = physical >>> this.caches.lineBits;
    if (first.moveToFront(line)) return;
    this.spare[0] = (this.spare[0] as number) - this.caches.cyclesBehind(first, first.miss(line));
  }

  private countCompiledMisses(): void {
    const { levels } = this.caches;
    for (let index = 0; index < levels.length; index++) {
      const cache = levels[index] as Cache;
      const misses = this.compiledMisses[index] as number;
      cache.misses += misses;
      if (cache.next) cache.next.lookups += misses;
      this.compiledMisses[index] = 0;
    }
  }

  /** A lookup in the cache takes the place of the trip to memory. */
  private cyclesOfHit(access: Activity, first: Cache | undefined): number {
    return first ? access.cycles - this.caches.memoryCycles + first.cycles : access.cycles;
  }
}
