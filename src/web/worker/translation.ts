/** The translation that the MMU has in hand, laid out for drawing. */
import { hex } from "../../base/numbers.js";
import { PAGE_SIZE, pageOf } from "../../base/page.js";
import {
  ENTRY_BYTES,
  FAULT_USER,
  FAULT_WRITE,
  LARGE_PAGE,
  PRESENT,
  type WholeEntry,
  wholeEntry,
} from "../../hardware/mmu/entry.js";
import { addressIn, type TableRead } from "../../hardware/mmu/table-formats.js";
import type { System } from "../../system/system.js";
import { type Cached, cachedOf } from "./caches.js";

export interface Row {
  readonly level: TableRead["level"];
  readonly index: number;
  readonly value: WholeEntry;
  /** Whether it is the one that the walk read, and not just its neighbour. */
  readonly isRead: boolean;
  /** For a chain entry: whose page it is. */
  readonly owner: string | null;
}

const WAYS_DRAWN = 4;
const CHAIN_DRAWN = 3;

const isLargePage = ({ level, value }: TableRead): boolean =>
  level === "pde" && (value & PRESENT) !== 0 && (value & LARGE_PAGE) !== 0;

export type Translation = ReturnType<typeof translationOf>;

export function translationOf({ machine, settings }: System) {
  const { mmu, cpu, clock } = machine;
  const { virtual, walk, phase, access } = mmu;
  const entryBytes = settings.table === "pae" ? 8 : ENTRY_BYTES;
  // The second level is drawn in place of the first while it is asked, and if it answers.
  const tlb =
    ((mmu.secondHit || machine.activity.name === "lookup2" || mmu.firstLevel.shape.ways === 0) && mmu.tlb2) ||
    mmu.firstLevel;
  const set = tlb.setFor(mmu.asid, pageOf(virtual));
  const ways = Array.from({ length: tlb.shape.ways }, (_, way): [number, Cached | null] => [
    way,
    cachedOf(tlb.describe(set * tlb.shape.ways + way)),
  ]);
  const matching = Math.max(-1, tlb.find(mmu.asid, pageOf(virtual)) - set * tlb.shape.ways);
  const firstWay = Math.max(0, matching + 1 - WAYS_DRAWN);
  // Before the run and after it, there is no translation in hand.
  const hasBegun = clock.now > 0 && !machine.finished;
  const reads = hasBegun && walk ? [...(walk.cached ? [walk.cached] : []), ...walk.reads] : [];
  const answering = walk ? undefined : ways[matching]?.[1];
  const rowsAt = (...levels: TableRead["level"][]): Row[] => {
    const found = reads.filter(({ level }) => levels.includes(level));
    return found[0]?.level === "chain"
      ? found.slice(-CHAIN_DRAWN).map(chainRow)
      : found.flatMap(withNeighbours);
  };

  /** The entry is shown as it was read, with any bits that the walk has set since. */
  function valueNow({ address, value, high }: TableRead): WholeEntry {
    const written = walk?.writes.slice(0, walk.written).find((write) => write.address === address);
    return wholeEntry((value | (written?.bits ?? 0)) >>> 0, high);
  }

  function chainRow(read: TableRead): Row {
    return {
      level: read.level,
      index: read.index,
      value: valueNow(read),
      isRead: read === reads.at(-1),
      owner: `${read.space}:${hex(read.page ?? 0, 5)}`,
    };
  }

  function withNeighbours(read: TableRead): Row[] {
    const count =
      read.level === "anchor"
        ? (settings.anchors ?? settings.frames)
        : settings.table === "flat"
          ? 2 ** 20
          : PAGE_SIZE / entryBytes;
    const first = Math.max(0, Math.min(read.index - 1, count - 3));
    return Array.from({ length: Math.min(3, count) }, (_, row) => {
      const distance = first + row - read.index;
      const [low = 0, high] = [0, 4]
        .slice(0, entryBytes / 4)
        .map((offset) => machine.ram.readWord(read.address + distance * entryBytes + offset));
      const value = distance === 0 ? valueNow(read) : wholeEntry(low, high);
      return { level: read.level, index: first + row, value, isRead: distance === 0, owner: null };
    });
  }

  return {
    table: settings.table,
    hasBegun,
    virtual: hasBegun ? virtual : cpu.pc,
    action: !hasBegun
      ? "fetch from"
      : access & FAULT_USER
        ? `${cpu.kind} ${cpu.kind === "store" ? "to" : "from"}`
        : `kernel's ${access & FAULT_WRITE ? "store to" : "load from"}`,
    cr3: mmu.cr3,
    /** Under PAE, the directory that a PDPTE points at. */
    root: walk?.root ?? (entryBytes === 8 ? addressIn(mmu.pdptes[virtual >>> 30]?.low ?? 0) : mmu.cr3),
    /** The page has its entry in the directory, so the rest of the address is all offset. */
    isLarge: hasBegun && (answering ? answering.level === "pde" : reads.some(isLargePage)),
    secondLevel: !mmu.tlb2
      ? null
      : !hasBegun || mmu.hit
        ? "not asked"
        : mmu.secondHit
          ? "hit"
          : machine.activity.name === "lookup"
            ? "not asked"
            : "miss",
    /** The outcome is known once the access has begun. */
    cache: machine.cache && {
      set: (mmu.physical >>> machine.cache.lineBits) % machine.cache.shape.sets,
      outcome: ["access", "execute"].includes(machine.activity.name) ? machine.cache.outcome : null,
    },
    usedWalkCache: hasBegun && walk?.cached !== undefined,
    tlb:
      tlb.shape.ways === 0
        ? null
        : {
            set,
            name: tlb === mmu.tlb2 ? "TLB 2" : tlb === mmu.itlb ? "iTLB" : "TLB",
            hit: mmu.answer !== undefined,
            matching,
            ways: ways.slice(firstWay, firstWay + WAYS_DRAWN),
          },
    isWalking: hasBegun && walk !== undefined,
    upper: rowsAt("pde", "anchor"),
    lower: rowsAt("pte", "chain"),
    /** The level that an A or D write is going to. */
    writingTo: reads.find(({ address }) => address === mmu.entryAddress)?.level ?? null,
    physical: hasBegun && phase === "translated" ? mmu.physical : null,
    errorCode: hasBegun && phase === "faulted" ? mmu.errorCode : null,
  };
}
