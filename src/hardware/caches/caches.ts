import type { AccessKind, Bus } from "../bus.js";
import { CACHE_DISABLED, WRITE_THROUGH } from "../mmu/entry.js";
import type { Walk } from "../mmu/walk.js";
import { type Activity, lasting, type Timing } from "../timing.js";
import { Cache, type CacheName, type CacheShape } from "./cache.js";

export type CacheOptions = Readonly<Record<CacheName, CacheShape | null>> & { readonly timing: Timing };

/** The first level that an access went to, and how many levels missed. With PCD it goes to none. */
export type CacheOutcome = Readonly<{ first: Cache; missed: number }> | "uncached";

/** Undefined if there is no cache at all. */
export function buildCaches(options: CacheOptions): Caches | undefined {
  const shape = options.cache ?? options.icache;
  return shape ? new Caches(options, shape.line) : undefined;
}

/**
 *     fetches ────────▶ icache ─┐
 *                               ├─▶ cache2 ─▶ cache3 ─▶ memory
 *     data and walks ─▶ cache ──┘
 *
 * Any of them may be left out. With no `icache`, fetches use `cache`. A store allocates, a write-back
 * is free, and no level evicts from another.
 */
export class Caches implements Bus {
  /** Those that there are. */
  readonly levels: readonly Cache[];
  readonly forFetches: Cache;
  readonly forData: Cache | undefined;
  /** How many low bits of an address are the offset in its line. */
  readonly lineBits: number;
  /** What one trip to memory costs. */
  readonly memoryCycles: number;
  /** That of the last trip. Undefined if it was for data, and only fetches have a cache. */
  outcome: CacheOutcome | undefined;

  constructor(options: CacheOptions, lineBytes: number) {
    const build = (name: CacheName, next: Cache | undefined): Cache | undefined => {
      const shape = options[name];
      return shape ? new Cache(name, shape, options.timing[name], next) : undefined;
    };
    const third = build("cache3", undefined);
    const second = build("cache2", third);
    const icache = build("icache", second);
    this.forData = build("cache", second);
    this.forFetches = icache ?? (this.forData as Cache);
    this.levels = [icache, this.forData, second, third].filter((level) => level !== undefined);
    this.lineBits = Math.log2(lineBytes);
    this.memoryCycles = options.timing.memory;
  }

  timeAccess(usual: Activity, kind: AccessKind, physical: number, size: number, flags: number): Activity {
    const first = kind === "fetch" ? this.forFetches : this.forData;
    if (!first || flags & CACHE_DISABLED) {
      this.outcome = first && "uncached";
      return usual;
    }
    const writesThrough = kind === "store" && (flags & WRITE_THROUGH) !== 0;
    let cycles = writesThrough ? usual.cycles : usual.cycles - this.memoryCycles;
    let mostMissed = 0;
    const lastLine = (physical + size - 1) >>> this.lineBits;
    for (let line = physical >>> this.lineBits; line <= lastLine; line++) {
      const missed = first.lookUp(line);
      cycles += first.cycles + this.cyclesBehind(first, missed);
      mostMissed = Math.max(mostMissed, missed);
    }
    this.outcome = { first, missed: mostMissed };
    return lasting(usual, cycles);
  }

  /** Whether a table may be cached is said by the PCD and PWT of whatever points at it. */
  timeEntry(usual: Activity, kind: AccessKind, physical: number, walk: Walk): Activity {
    return this.timeAccess(usual, kind, physical, walk.mode.format.bytes, walk.flagsAbove(physical));
  }

  noteOverwrite(frame: number): void {
    for (const level of this.levels) level.dropFrame(frame);
  }

  /** What that many misses add to a lookup in `first`: each costs a lookup in the next level, or else memory. */
  cyclesBehind(first: Cache, missed: number): number {
    if (missed === 0) return 0;
    return first.next ? first.next.cycles + this.cyclesBehind(first.next, missed - 1) : this.memoryCycles;
  }
}
