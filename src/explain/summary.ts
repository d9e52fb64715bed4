import { byteSize, counted, grouped, percent } from "../base/numbers.js";
import { printable } from "../base/text.js";
import { CACHE_NAMES } from "../hardware/caches/cache.js";
import { BUCKETS } from "../hardware/timing.js";
import { FAULT_KINDS } from "../kernel/records/counters.js";
import type { LookupCounts, Statistics } from "../system/statistics.js";
import type { Setup } from "../system/system.js";
import { CACHE_LABELS } from "./cache-words.js";
import { FAULT_KIND_NAMES, type Sentence } from "./sentences.js";
import type { Style } from "./style.js";

export function machineInWords({
  settings,
  foreignMemory,
}: Pick<Setup, "settings" | "foreignMemory">): string {
  const { frames, hugePages, policy, table, tlb, itlb, tlb2, walker, asid, nested, kpti } = settings;
  const parts = [
    `${grouped(frames)} frames`,
    hugePages > 0 && counted(hugePages, "huge page"),
    printable(foreignMemory?.name ?? policy.name),
    `${table} table`,
    tlb.ways ? `${tlb.sets}x${tlb.ways} TLB` : "no TLB",
    itlb.ways > 0 && `${itlb.sets}x${itlb.ways} for fetches`,
    tlb2.ways > 0 && `${tlb2.sets}x${tlb2.ways} second level`,
    ...CACHE_NAMES.map((name) => {
      const shape = settings[name];
      return shape && `${byteSize(shape.sets * shape.ways * shape.line)} ${CACHE_LABELS[name]}`;
    }),
    walker === "software" && "software walker",
    asid && "ASIDs",
    nested > 0 && `a host's table of ${nested} levels`,
    kpti && "KPTI",
  ];
  return parts.filter(Boolean).join(", ");
}

/** 1234567 → "1.23 ms", at 1 GHz. */
function duration(nanoseconds: number): string {
  const power = Math.max(0, Math.min(3, Math.floor(Math.log10(Math.max(nanoseconds, 1)) / 3)));
  const amount = nanoseconds / 1000 ** power;
  return `${grouped(Number(amount.toFixed(amount < 10 ? 2 : 1)))} ${["ns", "µs", "ms", "s"][power]}`;
}

function nonZero(counts: readonly (readonly [string, number])[]): string {
  return counts
    .filter(([, count]) => count > 0)
    .map(([name, count]) => `${grouped(count)} ${name}`)
    .join(", ");
}

export function hitsInWords({ lookups, hits, misses }: LookupCounts): string {
  return `${percent(hits, lookups)} hits: ${counted(misses, "miss", "misses")} in ${counted(lookups, "lookup")}`;
}

const PROCESSES_SHOWN = 6;

function endings({ processes, processesStarted }: Statistics): string {
  const shown = processes.slice(0, PROCESSES_SHOWN).map(({ pid, exitStatus, signal }) => {
    if (signal) return `pid ${pid} killed by ${signal}`;
    return exitStatus === null ? `pid ${pid} still running` : `pid ${pid} exited with ${exitStatus}`;
  });
  return (
    shown.join(", ") +
    (processesStarted > shown.length ? `, and ${grouped(processesStarted - shown.length)} more` : "")
  );
}

/** One with no text is left out. */
type Row = [label: string, text: string | false | null];

export function summarySentences(statistics: Statistics, setup: Setup, clockReads = 0): Sentence[] {
  const { settings } = setup;
  const { faults, tlb, disk, walks, inverted, daemon, prepage, allocation, loadControl, cycles } = statistics;
  const kinds = nonZero(FAULT_KINDS.map((kind) => [FAULT_KIND_NAMES[kind], faults[kind]]));
  const readsPerWalk = (walks.reads / Math.max(1, walks.total)).toFixed(2);
  const rows: Row[] = [
    ["machine", machineInWords(setup)],
    ["ran", `${counted(statistics.instructions, "instruction")}; ${endings(statistics)}`],
    ["faults", grouped(faults.total) + (kinds && `: ${kinds}`)],
    [
      "paging",
      `${counted(statistics.evictions, "eviction")}, ${counted(statistics.pageCopies, "page copy", "page copies")}, ` +
        `${counted(disk.reads, "disk read")}, ${counted(disk.writes, "disk write")}`,
    ],
    ["TLB", settings.tlb.ways > 0 && hitsInWords(tlb)],
    [
      "misses",
      tlb.missKinds &&
        Object.entries(tlb.missKinds)
          .map(([kind, count]) => `${grouped(count)} ${kind}`)
          .join(", "),
    ],
    ["iTLB", statistics.itlb && hitsInWords(statistics.itlb)],
    ["TLB 2", statistics.tlb2 && hitsInWords(statistics.tlb2)],
    ["walk cache", statistics.walkCache && hitsInWords(statistics.walkCache)],
    ...CACHE_NAMES.map(
      (name): Row => [CACHE_LABELS[name], statistics[name] && hitsInWords(statistics[name])],
    ),
    [
      "tables",
      `${byteSize(statistics.tableBytes)} at most; ${counted(walks.total, "walk")} of ${readsPerWalk} reads on average` +
        (statistics.tableEvictions > 0 ? `; ${counted(statistics.tableEvictions, "table")} evicted` : ""),
    ],
    [
      "chains",
      inverted &&
        `${counted(inverted.anchors, "anchor")}, longest chain ${grouped(inverted.longestChain)}, ${counted(inverted.aliasesDropped, "alias", "aliases")} dropped`,
    ],
    [
      "daemon",
      settings.daemon &&
        `${counted(daemon.runs, "run")} freed ${counted(daemon.freed, "frame")}, ${grouped(daemon.cleaned)} of them dirty`,
    ],
    [
      "prepage",
      settings.prepage > 0 &&
        `${counted(prepage.pages, "page")} read ahead: ${grouped(prepage.used)} used, ${grouped(prepage.wasted)} wasted`,
    ],
    [
      "shares",
      allocation.ownVictims + allocation.othersVictims > 0 &&
        `${counted(allocation.ownVictims, "victim")} from the faulting process, ${grouped(allocation.othersVictims)} from others`,
    ],
    [
      "load",
      settings.loadControl &&
        `${counted(loadControl.suspensions, "suspension")}, ${counted(loadControl.resumptions, "resumption")}`,
    ],
    [
      "access",
      `${grouped(Number(statistics.effectiveAccessTime.toFixed(1)))} ns effective access time, against ${grouped(settings.timing.memory)} ns for memory alone`,
    ],
    [
      "time",
      `${counted(cycles.total, "cycle")} (${duration(cycles.total)}), CPU utilisation ${percent(cycles.total - cycles.idle, cycles.total)}`,
    ],
    [
      "timing",
      clockReads >= 2 &&
        !settings.cache &&
        "the program times itself, on a machine with no cache; --cpu i7-6700 is nearer to a real one",
    ],
    [
      "thrashing",
      statistics.thrashing &&
        `${percent(statistics.refaults, faults.total)} of the faults read back an evicted page, and the CPU mostly waited for them`,
    ],
  ];
  return rows.flatMap(([label, text]) => (text ? [{ label, text }] : []));
}

const BAR_WIDTH = 30;

export function formatSummary(statistics: Statistics, setup: Setup, style: Style, clockReads = 0): string {
  const { cycles } = statistics;
  const row = ({ label, text }: Sentence): string =>
    `${(label === "thrashing" ? style.red : style.bold)(label.padEnd(10))} ${text}`;
  const ledger = BUCKETS.map((bucket) => {
    const amount = grouped(cycles[bucket]).padStart(grouped(cycles.total).length);
    const bar = "█".repeat(Math.round((BAR_WIDTH * cycles[bucket]) / Math.max(1, cycles.total)));
    return `  ${bucket.padEnd(8)} ${amount}  ${percent(cycles[bucket], cycles.total).padStart(6)}${bar && `  ${style.cyan(bar)}`}`;
  });
  return summarySentences(statistics, setup, clockReads)
    .flatMap((sentence) => (sentence.label === "time" ? [row(sentence), ...ledger] : [row(sentence)]))
    .join("\n");
}
