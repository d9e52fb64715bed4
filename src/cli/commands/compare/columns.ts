/** What `compare` reports of each run, in the order of its table. */
import { CACHE_LABELS } from "../../../explain/cache-words.js";
import { CACHE_NAMES, type CacheName } from "../../../hardware/caches/cache.js";
import type { Statistics } from "../../../system/statistics.js";
import type { Combination } from "./combinations.js";

export interface Run {
  readonly combination: Combination;
  readonly statistics: Statistics;
}

export interface Column {
  /** Its name in CSV. */
  readonly key: string;
  readonly heading: string;
  /** What a figure's axis says. */
  readonly axis: string;
  /** The part of the machine that it is about, if that part can be off. */
  readonly part?: "itlb" | "tlb2" | "walkCache" | CacheName;
  /** Its values are from 0 to 1, and are shown as percentages. */
  readonly isShare?: boolean;
  read(statistics: Statistics): number | null;
}

function column(key: string, heading: string, unit: string, read: Column["read"]): Column {
  return { key, heading, axis: `${heading} (${unit})`, read };
}

function missesOf(part: NonNullable<Column["part"]>, name: string): Column {
  const read: Column["read"] = (statistics) => statistics[part]?.misses ?? null;
  return { ...column(`${part}Misses`, `${name} misses`, "count", read), part };
}

export const COLUMNS: readonly Column[] = [
  column("faults", "faults", "count", ({ faults }) => faults.total),
  column("tlbMisses", "TLB misses", "count", ({ tlb }) => tlb.misses),
  missesOf("itlb", "iTLB"),
  missesOf("tlb2", "TLB 2"),
  missesOf("walkCache", "walk cache"),
  ...CACHE_NAMES.map((name) => missesOf(name, CACHE_LABELS[name])),
  column("walkCycles", "walk cycles", "of the CPU's clock", ({ cycles }) => cycles.walk),
  column("tableBytes", "table bytes", "at their peak", ({ tableBytes }) => tableBytes),
  column("totalCycles", "total cycles", "of the CPU's clock", ({ cycles }) => cycles.total),
  { ...column("utilisation", "busy", "% of cycles", ({ utilisation }) => utilisation), isShare: true },
  column("exitStatus", "exit", "status", ({ exitStatus }) => exitStatus),
];

/** A part has a column only if some run has the part. */
export function columnsFor(runs: readonly Run[]): Column[] {
  return COLUMNS.filter(({ part }) => !part || runs.some(({ statistics }) => statistics[part]));
}
