/** What the caches did with an access. */
import type { Cache, CacheName } from "../hardware/caches/cache.js";
import type { CacheOutcome } from "../hardware/caches/caches.js";

export const CACHE_TITLES: Readonly<Record<CacheName, string>> = {
  icache: "instruction cache",
  cache: "cache",
  cache2: "second-level cache",
  cache3: "third-level cache",
};

/** For where there is little room. */
export const CACHE_LABELS: Readonly<Record<CacheName, string>> = {
  icache: "icache",
  cache: "cache",
  cache2: "cache 2",
  cache3: "cache 3",
};

/** The levels that were asked, in order. Only the last can have hit. */
export function lookupsIn(outcome: CacheOutcome | undefined): { cache: Cache; hit: boolean }[] {
  if (outcome === undefined || outcome === "uncached") return [];
  const { first, missed } = outcome;
  return first.chain.slice(0, missed + 1).map((cache, depth) => ({ cache, hit: depth === missed }));
}

/** "the cache misses, the second-level cache hits" */
export function outcomeInWords(outcome: CacheOutcome): string {
  if (outcome === "uncached") return "PCD keeps it out of the cache";
  const lookups = lookupsIn(outcome);
  if (lookups.length > 1 && !lookups.some(({ hit }) => hit)) return "every level of cache misses";
  return lookups
    .map(({ cache, hit }) => `the ${CACHE_TITLES[cache.name]} ${hit ? "hits" : "misses"}`)
    .join(", ");
}
