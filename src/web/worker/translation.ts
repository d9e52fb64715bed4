/** The translation that the MMU has in hand, laid out for drawing. */
import { hex } from "../../base/numbers.js";
import { pageOf } from "../../base/page.js";
import { ENTRY_BYTES, FAULT_USER, FAULT_WRITE } from "../../hardware/mmu/entry.js";
import { ENTRIES_PER_TABLE, type TableRead } from "../../hardware/mmu/table-formats.js";
import type { TlbEntry } from "../../hardware/mmu/tlb.js";
import type { System } from "../../system/system.js";

export interface Row {
  readonly level: TableRead["level"];
  readonly index: number;
  readonly value: number;
  /** Whether it is the one that the walk read, and not just its neighbour. */
  readonly isRead: boolean;
  /** For a chain entry: whose page it is. */
  readonly owner: string | null;
}

const WAYS_DRAWN = 4;
const CHAIN_DRAWN = 3;

export type Translation = ReturnType<typeof translationOf>;

export function translationOf({ machine, settings }: System) {
  const { mmu, cpu, clock } = machine;
  const { virtual, walk, phase, access } = mmu;
  const set = mmu.tlb.setOf(pageOf(virtual));
  const ways = Array.from({ length: settings.tlb.ways }, (_, way): [number, TlbEntry | null] => [
    way,
    mmu.tlb.describe(set * settings.tlb.ways + way),
  ]);
  const matching = ways.findIndex(([, entry]) => entry?.page === pageOf(virtual) && entry.asid === mmu.asid);
  const firstWay = Math.max(0, matching + 1 - WAYS_DRAWN);
  // Before the run and after it, there is no translation in hand.
  const hasBegun = clock.now > 0 && !machine.finished;
  const reads = (hasBegun && walk?.reads) || [];
  const rowsAt = (...levels: TableRead["level"][]): Row[] => {
    const found = reads.filter(({ level }) => levels.includes(level));
    return found[0]?.level === "chain"
      ? found.slice(-CHAIN_DRAWN).map(chainRow)
      : found.flatMap(withNeighbours);
  };

  /** The entry is shown as it was read, with any bits that the walk has set since. */
  function valueNow({ address, value }: TableRead): number {
    const written = walk?.writes.slice(0, walk.written).find((write) => write.address === address);
    return (value | (written?.bits ?? 0)) >>> 0;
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
          : ENTRIES_PER_TABLE;
    const first = Math.max(0, Math.min(read.index - 1, count - 3));
    return Array.from({ length: Math.min(3, count) }, (_, row) => {
      const distance = first + row - read.index;
      const value =
        distance === 0 ? valueNow(read) : machine.ram.readWord(read.address + distance * ENTRY_BYTES);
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
    cr3: walk?.root ?? mmu.cr3,
    tlb:
      settings.tlb.ways === 0
        ? null
        : {
            set,
            hit: mmu.hit,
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
