/** What the MMU remembers: its TLBs, the walk cache and the cache. */

import { pageOf } from "../../base/page.js";
import { hitsInWords } from "../../explain/summary.js";
import { pdeName } from "../../explain/walk-words.js";
import { type WholeEntry, wholeEntry } from "../../hardware/mmu/entry.js";
import type { TlbEntry } from "../../hardware/mmu/tlb.js";
import type { Debugger } from "../../system/debugger.js";
import { TLB_NAMES, tlbsOf } from "../../system/inspect.js";
import type { Statistics } from "../../system/statistics.js";

const ENTRIES_SHOWN = 256;

export interface Cached {
  readonly asid: number;
  readonly page: number;
  readonly value: WholeEntry;
  readonly level: "pde" | "pte";
}

export function cachedOf(way: TlbEntry | null): Cached | null {
  return (
    way && {
      asid: way.asid,
      page: way.page,
      value: wholeEntry(way.entry, way.high),
      level: way.pages ? "pde" : "pte",
    }
  );
}

export function cachesOf({ system }: Debugger, statistics: Statistics) {
  const { mmu, cache } = system.machine;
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
  const counts = (key: "tlb" | "itlb" | "tlb2" | "walkCache" | "cache"): string =>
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
      rows: grid(tlb.shape, (set, way) => cachedOf(tlb.describe(set * tlb.shape.ways + way))),
    })),
    walkCache: mmu.walkCache && {
      capacity: mmu.walkCache.capacity,
      counts: counts("walkCache"),
      entries: [...mmu.walkCache.entries.values()]
        .reverse()
        .slice(0, ENTRIES_SHOWN)
        .map((pde) => ({ name: pdeName(pde), value: wholeEntry(pde.value, pde.high) })),
    },
    cache: cache && {
      ...cache.shape,
      counts: counts("cache"),
      rows: grid(cache.shape, (set, way) => cache.linesIn(set)[way] ?? null),
    },
  };
}
