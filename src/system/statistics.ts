import type { CacheName } from "../hardware/caches/cache.js";
import type { Caches } from "../hardware/caches/caches.js";
import { BUCKETS, type Bucket } from "../hardware/timing.js";
import type { Signal } from "../kernel/records/abi.js";
import type { FaultKind } from "../kernel/records/counters.js";
import type { ChainStatistics } from "../kernel/tables/page-tables.js";
import type { System } from "./system.js";

export type FaultCounts = Readonly<Record<"total" | FaultKind, number>>;

export interface ProcessStatistics {
  readonly pid: number;
  readonly parent: number | null;
  readonly program: string;
  readonly exitStatus: number | null;
  readonly signal: Signal | null;
  readonly instructions: number;
  readonly faults: FaultCounts;
}

export type LookupCounts = Readonly<Record<"lookups" | "hits" | "misses", number>>;

/** What `run --stats` writes. docs/formats.md describes each key. */
export interface Statistics {
  readonly version: 1;
  /** The first process's. Null while it is still running. */
  readonly exitStatus: number | null;
  readonly instructions: number;
  readonly accesses: number;
  readonly effectiveAccessTime: number;
  readonly cycles: Readonly<Record<"total" | Bucket, number>>;
  readonly tlb: {
    readonly lookups: number;
    readonly hits: number;
    readonly misses: number;
    readonly flushes: number;
    readonly refills: number;
    readonly missKinds: Readonly<Record<"compulsory" | "capacity" | "conflict" | "flush", number>> | null;
  };
  /** Each is null when it is off. */
  readonly itlb: LookupCounts | null;
  readonly tlb2: LookupCounts | null;
  readonly walkCache: LookupCounts | null;
  readonly cache: LookupCounts | null;
  readonly icache: LookupCounts | null;
  readonly cache2: LookupCounts | null;
  readonly cache3: LookupCounts | null;
  readonly walks: { readonly total: number; readonly reads: number };
  readonly faults: FaultCounts;
  readonly refaults: number;
  readonly evictions: number;
  readonly writeBacks: number;
  readonly pageCopies: number;
  readonly disk: { readonly reads: number; readonly writes: number };
  readonly tableBytes: number;
  readonly tableEvictions: number;
  readonly inverted: ChainStatistics | null;
  readonly peakSwapPages: number;
  /** What is in use now. */
  readonly held: { readonly frames: number; readonly swapPages: number; readonly tableBytes: number };
  readonly systemCalls: number;
  readonly contextSwitches: number;
  readonly outOfMemoryKills: number;
  /** The share of cycles that were not idle, from 0 to 1. */
  readonly utilisation: number;
  readonly thrashing: boolean;
  readonly daemon: Readonly<Record<"runs" | "freed" | "cleaned", number>>;
  readonly prepage: Readonly<Record<"pages" | "used" | "wasted", number>>;
  readonly allocation: Readonly<Record<"ownVictims" | "othersVictims", number>>;
  readonly loadControl: Readonly<Record<"suspensions" | "resumptions", number>>;
  readonly processesStarted: number;
  readonly processes: readonly ProcessStatistics[];
}

/** Thrashing: the CPU mostly waits, and mostly for pages that it had before. A handful of faults is not that. */
const THRASHING = { utilisation: 0.5, refaultShare: 0.5, refaults: 100 } as const;

export function withTotal(faults: Readonly<Record<FaultKind, number>>): FaultCounts {
  return { total: Object.values(faults).reduce((sum, count) => sum + count, 0), ...faults };
}

export function statisticsOf({ machine, kernel, missKinds }: System): Statistics {
  const { clock, cpu, mmu, caches, disk } = machine;
  const { counters } = kernel.log;
  const { processes } = kernel;
  const { tables, views } = kernel.memory;
  const usage = views.usage();
  const { hits, misses, flushes } = mmu.tlb;
  const { refaults, evictions, writeBacks, pageCopies, systemCalls, contextSwitches, outOfMemoryKills } =
    counters;
  const ledger = Object.fromEntries(BUCKETS.map((bucket, index) => [bucket, clock.ledger[index]])) as Record<
    Bucket,
    number
  >;
  const faults = withTotal(counters.faults);
  const utilisation = clock.now === 0 ? 1 : 1 - ledger.idle / clock.now;
  return {
    version: 1,
    exitStatus: processes.records[0]?.exitStatus ?? null,
    instructions: cpu.retired,
    accesses: cpu.accesses,
    effectiveAccessTime: cpu.accesses === 0 ? 0 : (clock.now - ledger.execute) / cpu.accesses,
    cycles: { total: clock.now, ...ledger },
    tlb: {
      lookups: hits + misses,
      hits,
      misses,
      flushes,
      refills: counters.tlbRefills,
      missKinds: missKinds ? { ...missKinds.counts } : null,
    },
    itlb: countsOf(mmu.itlb),
    tlb2: countsOf(mmu.tlb2),
    walkCache: countsOf(mmu.walkCache),
    cache: cacheCounts(caches, "cache"),
    icache: cacheCounts(caches, "icache"),
    cache2: cacheCounts(caches, "cache2"),
    cache3: cacheCounts(caches, "cache3"),
    walks: { total: mmu.walks, reads: mmu.tableReads },
    faults,
    refaults,
    evictions,
    writeBacks,
    pageCopies,
    disk: { reads: disk.reads, writes: disk.writes },
    tableBytes: tables.peakBytes,
    tableEvictions: counters.tableEvictions,
    inverted: tables.chainStatistics(),
    peakSwapPages: usage.peakSlots,
    held: { frames: usage.frames - usage.freeFrames, swapPages: usage.usedSlots, tableBytes: tables.bytes },
    systemCalls,
    contextSwitches,
    outOfMemoryKills,
    utilisation,
    thrashing:
      utilisation < THRASHING.utilisation &&
      refaults >= Math.max(THRASHING.refaults, THRASHING.refaultShare * faults.total),
    daemon: { ...counters.daemon },
    prepage: { ...counters.prepage },
    allocation: { ...counters.allocation },
    loadControl: { ...counters.loadControl },
    processesStarted: processes.started,
    processes: processes.records.map((record) => {
      const { pid, parent, program, exitStatus, signal } = record;
      const process = processes.get(pid);
      const instructions = process ? kernel.scheduler.instructionsOf(process) : record.instructions;
      return { pid, parent, program, exitStatus, signal, instructions, faults: withTotal(record.faults) };
    }),
  };
}

function cacheCounts(caches: Caches | undefined, name: CacheName): LookupCounts | null {
  return countsOf(caches?.levels.find((level) => level.name === name));
}

function countsOf(part: Omit<LookupCounts, "lookups"> | undefined): LookupCounts | null {
  return part ? { lookups: part.hits + part.misses, hits: part.hits, misses: part.misses } : null;
}
