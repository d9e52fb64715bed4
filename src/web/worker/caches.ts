/** What the MMU remembers: its TLBs, the walk cache and the caches. */

import { pageOf } from "../../base/page.js";
import { CACHE_TITLES } from "../../explain/cache-words.js";
import { kindOf } from "../../explain/entries/layout.js";
import { type ShownEntry, shown } from "../../explain/shown-entry.js";
import { hitsInWords } from "../../explain/summary.js";
import type { CacheName } from "../../hardware/caches/cache.js";
import type { CachedTranslation } from "../../hardware/mmu/tlb.js";
import { entryName, type PagingMode } from "../../hardware/modes/mode.js";
import { TLB_NAMES, tlbsOf } from "../../system/inspection/tlbs.js";
import type { Debugger } from "../../system/rewind/debugger.js";
import type { Statistics } from "../../system/statistics.js";

const ENTRIES_SHOWN = 256;

export interface Cached {
  readonly asid: number;
  readonly page: number;
  readonly value: ShownEntry;
  readonly level: "pde" | "pte";
}

export function cachedOf(mode: PagingMode, cached: CachedTranslation | undefined): Cached | null {
  if (!cached) return null;
  const { asid, page, leaf } = cached;
  return { asid, page, value: shown(mode, leaf.raw), level: leaf.largeBits > 0 ? "pde" : "pte" };
}

export function cachesOf({ system }: Debugger, statistics: Statistics) {
  const { mmu, caches } = system.machine;
  /** The first sets and ways, as many as are shown. */
  const grid = <T>(
    { sets, ways }: { sets: number; ways: number },
    cell: (set: number, way: number) => T,
  ): T[][] => {
    const width = Math.min(ways, ENTRIES_SHOWN);
    return Array.from({ length: Math.min(sets, Math.floor(ENTRIES_SHOWN / width)) }, (_, set) =>
      Array.from({ length: width }, (_, way) => cell(set, way)),
    );
  };
  const counts = (key: "tlb" | "itlb" | "tlb2" | "walkCache" | CacheName): string =>
    hitsInWords(statistics[key] ?? statistics.tlb);
  return {
    tagged: system.settings.asid,
    tlbs: tlbsOf(system).map(([name, tlb]) => ({
      ...tlb.shape,
      title: TLB_NAMES[name],
      counts: counts(name),
      searched:
        tlb === mmu.firstLevel || (tlb === mmu.tlb2 && !mmu.hit)
          ? tlb.setFor(mmu.asid, pageOf(mmu.virtual))
          : null,
      rows: grid(tlb.shape, (set, way) => cachedOf(mmu.mode, tlb.describe(set * tlb.shape.ways + way))),
    })),
    walkCache: mmu.walkCache && {
      capacity: mmu.walkCache.capacity,
      counts: counts("walkCache"),
      entries: [...mmu.walkCache.entries.values()]
        .reverse()
        .slice(0, ENTRIES_SHOWN)
        .map(({ read }) => ({
          name: entryName(mmu.mode, read),
          value: shown(mmu.mode, read),
          level: kindOf(mmu.mode, read.level),
        })),
    },
    levels: (caches?.levels ?? []).map((cache) => ({
      ...cache.shape,
      title: CACHE_TITLES[cache.name],
      counts: counts(cache.name),
      rows: grid(cache.shape, (set, way) => cache.linesIn(set)[way] ?? null),
    })),
  };
}
