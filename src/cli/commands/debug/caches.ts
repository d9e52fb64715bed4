/** The commands that show what the MMU remembers: its TLBs, the walk cache and the caches. */
import { counted, hex } from "../../../base/numbers.js";
import { pageOf } from "../../../base/page.js";
import { CACHE_TITLES } from "../../../explain/cache-words.js";
import { shown } from "../../../explain/shown-entry.js";
import { hitsInWords } from "../../../explain/summary.js";
import { entryInBrief, entryInWords, readInWords } from "../../../explain/walk-words.js";
import type { Cache } from "../../../hardware/caches/cache.js";
import { MISS } from "../../../hardware/mmu/tlb.js";
import { entryName } from "../../../hardware/modes/mode.js";
import { rawEntryOf } from "../../../system/inspection/entries.js";
import { spaceOf } from "../../../system/inspection/spaces.js";
import { TLB_NAMES, type TlbEntry, type TlbName, tlbsOf } from "../../../system/inspection/tlbs.js";
import type { Context, DebugCommand } from "./context.js";
import { limited } from "./long-lists.js";

const LABELS = { tlb: "TLB", itlb: "iTLB", tlb2: "TLB2" };

/** What each TLB would say of the address. */
export function tlbAnswers(
  { debug: { system }, pid }: Context,
  address: number,
): [label: string, text: string][] {
  const page = pageOf(address);
  const { tag } = spaceOf(system, pid);
  return tlbsOf(system).map(([name, tlb]) => {
    const cached = tlb.describe(tag === undefined ? MISS : tlb.find(tag, page));
    const label = `${LABELS[name]} set ${cached ? tlb.setFor(tag ?? 0, page) : tlb.setOf(page)}`;
    return [label, cached ? `hits, ${entryInWords(shown(system.mode, cached.leaf.raw))}` : "misses"];
  });
}

function showTlb(context: Context, name: TlbName): void {
  const { inspect, system } = context.debug;
  const sets = inspect.tlb(name);
  const cellOf = (way: TlbEntry): string =>
    `${system.settings.asid ? `${way.asid}:` : ""}${hex(way.page, 5)}${entryInBrief(shown(system.mode, rawEntryOf(way)))}`;
  const rows = sets.flatMap((ways, set) => {
    const cells = ways.map((way) => (way ? cellOf(way) : "·"));
    // A wide set goes on over several rows.
    const starts = Array.from({ length: Math.ceil(ways.length / 4) }, (_, row) => 4 * row);
    return starts
      .filter((start) => ways.slice(start, start + 4).some(Boolean))
      .map((start) => [set, ...[0, 1, 2, 3].slice(0, ways.length).map((way) => cells[start + way] ?? "")]);
  });
  const head = [
    "set",
    ...(sets[0] ?? []).slice(0, 4).map((_, way) => `way ${way}${(sets[0]?.length ?? 0) > 4 ? "…" : ""}`),
  ];
  context.sayTable(head, rows, `the ${TLB_NAMES[name]} is empty`);
  if (rows.length > 0)
    context.say(
      context.style.dim(
        `page→frame; ${sets.flat().filter(Boolean).length} of ${sets.flat().length} entries are in use`,
      ),
    );
}

function showTlbs(context: Context): void {
  const all = tlbsOf(context.debug.system);
  const { walkCache, mode } = context.debug.system.machine.mmu;
  if (all.length === 0) context.say("there is no TLB");
  for (const [name] of all) {
    if (all.length > 1) context.say(context.style.bold(TLB_NAMES[name]));
    showTlb(context, name);
  }
  if (!walkCache) return;
  const entries = [...walkCache.entries.values()]
    .reverse()
    .map(({ read }) => `${entryName(mode, read).padEnd(12)} ${readInWords(mode, read)}`);
  context.say(
    `${context.style.bold("walk cache")}: ${entries.length} of ${counted(walkCache.capacity, "entry", "entries")}, the latest first`,
    ...entries,
  );
}

function showCache(context: Context, cache: Cache, scope: string | undefined): void {
  const { shape, name } = cache;
  const sets = Array.from({ length: shape.sets }, (_, set) => set).filter(
    (set) => cache.linesIn(set).length > 0,
  );
  const rowOf = (set: number) => [
    set,
    cache
      .linesIn(set)
      .map((line) => hex(line))
      .join(" "),
  ];
  const head = ["set", "lines, by physical address, the latest first"];
  limited(context, sets, scope, (some) =>
    context.sayTable(head, some.map(rowOf), `the ${CACHE_TITLES[name]} is empty`),
  );
  context.say(context.style.dim(hitsInWords(cache)));
}

function showCaches(context: Context, scope: string | undefined): void {
  const levels = context.debug.system.machine.caches?.levels ?? [];
  if (levels.length === 0) context.say("there is no cache; --cache or --cpu gives one");
  for (const cache of levels) {
    if (levels.length > 1) context.say(context.style.bold(CACHE_TITLES[cache.name]));
    showCache(context, cache, scope);
  }
}

export const CACHES: readonly DebugCommand[] = [
  { names: ["tlb"], operands: "", help: "the TLBs, as sets by ways, and the walk cache", run: showTlbs },
  { names: ["cache"], operands: "[all]", help: "the lines in each cache", run: showCaches },
];
