/** The translation that the MMU has in hand, laid out for drawing. */
import { hex } from "../../base/numbers.js";
import { PAGE_BITS, pageOf } from "../../base/page.js";
import { CACHE_LABELS, lookupsIn } from "../../explain/cache-words.js";
import { type EntryKind, kindOf } from "../../explain/entries/layout.js";
import { type ShownEntry, shown } from "../../explain/shown-entry.js";
import type { Machine } from "../../hardware/machine.js";
import { FAULT_USER, FAULT_WRITE, isPresent } from "../../hardware/mmu/entry.js";
import type { Mmu } from "../../hardware/mmu/mmu.js";
import { indexInWords, type Level, levelNamed, type TableRead } from "../../hardware/modes/mode.js";
import { BUCKET_OF } from "../../hardware/timing.js";
import type { System } from "../../system/system.js";
import { cachedOf } from "./caches.js";
import { nestedWalkOf } from "./nested-walk.js";

export interface Row {
  /** What the row starts with, and what its entry is called. An anchor is no entry. */
  readonly label: string;
  readonly name: string;
  readonly kind: EntryKind | "anchor";
  readonly value: ShownEntry;
  /** Whether it is one that the walk read, and not just its neighbour. */
  readonly isRead: boolean;
}

const WAYS_DRAWN = 4;
const ROWS_DRAWN = 3;

export type Translation = ReturnType<typeof translationOf>;

/** `isOver` is true once its instruction is, when the line that is marked is already the next one. */
export function translationOf({ machine, mode }: System, isOver: boolean) {
  const { mmu, cpu, clock } = machine;
  const { walk, phase } = mmu;
  // Before the run and after it, there is no translation in hand.
  const hasBegun = clock.now > 0 && !machine.finished;
  const virtual = hasBegun ? mmu.virtual : cpu.pc;
  const reads =
    hasBegun && walk ? [walk.cached?.read, ...walk.reads].filter((read) => read !== undefined) : [];
  const walked = mode.levels.filter(({ isInRegisters }) => !isInRegisters);
  const lastLevel = walked.at(-1) as Level;
  const upperLevels = walked.slice(0, -1);
  const largeBits = hasBegun ? largeBitsIn(mmu, reads) : 0;
  // The entry that the MMU has just read, or is setting a bit in.
  const inHand = reads.find(({ address }) => address === mmu.entryAddress);

  return {
    hasBegun,
    virtual,
    action: hasBegun ? actionOf(machine) : "fetch from",
    isOver: hasBegun && isOver,
    /** How the page's number splits. A large page's offset takes the bits of the levels below it. */
    fields: mode.levels
      .filter(({ bits, shift }) => bits > 0 && shift >= largeBits)
      .map(({ field, bits, shift }) => ({ name: field, bits, low: PAGE_BITS + shift })),
    offsetBits: PAGE_BITS + largeBits,
    isLarge: largeBits > 0,
    words: mode.format.words,
    rootRegister: hex(mode.format.rootRegister(mmu.cr3, mmu.asid)),
    root: mode.describeRoot(walk?.root ?? mmu.root, pageOf(virtual)),
    secondLevel: secondLevelOf(machine, hasBegun),
    caches: cacheLevelsOf(machine, hasBegun),
    nested: nestedWalkOf(machine, hasBegun),
    tlb: tlbSetOf(machine),
    isWalking: hasBegun && walk !== undefined,
    /** The levels above the last, from the top down. Where there are several, each has room for one row. */
    upper: upperLevels.map((level) => {
      const read = reads.find((each) => each.level === level.name);
      const isCached =
        hasBegun &&
        walk?.cached !== undefined &&
        level.shift >= levelNamed(mode, walk.cached.read.level).shift;
      const rows = rowsOf(machine, read ? [read] : []);
      return {
        title: isCached ? cachedTitle(level, read, upperLevels.length) : level.title,
        rows: upperLevels.length > 1 ? rows.filter(({ isRead }) => isRead) : rows,
        isInHand: read !== undefined && read === inHand,
      };
    }),
    lower: {
      title: lastLevel.title,
      /** A chain is searched, and not indexed by the address. */
      isIndexed: !lastLevel.isSearched,
      rows: rowsOf(
        machine,
        reads.filter(({ level }) => level === lastLevel.name),
      ),
    },
    isLowerInHand: inHand?.level === lastLevel.name,
    physical: hasBegun && phase === "translated" ? mmu.physical : null,
    errorCode: hasBegun && phase === "faulted" ? mmu.errorCode : null,
    wasPresent:
      mmu.answer !== undefined ||
      (walk?.steps.at(-1)?.read === reads.at(-1) && isPresent(reads.at(-1)?.value ?? 0)),
  };
}

/** Above the entry that the walk cache has, no level is read at all. */
function cachedTitle({ label }: Level, read: TableRead | undefined, upperLevels: number): string {
  if (!read) return `${label}: not needed`;
  return upperLevels > 1 ? `${label}: in the walk cache` : "from the walk cache";
}

function actionOf({ mmu, cpu }: Machine): string {
  if (mmu.access & FAULT_USER) return cpu.kind === "store" ? "store to" : `${cpu.kind} from`;
  return mmu.access & FAULT_WRITE ? "kernel's store to" : "kernel's load from";
}

/** As far as the TLB's answer, or the reads so far, show. */
function largeBitsIn(mmu: Mmu, reads: readonly TableRead[]): number {
  const last = reads.at(-1);
  if (!last) return mmu.walk ? 0 : (mmu.answer?.largeBits ?? 0);
  const level = levelNamed(mmu.mode, last.level);
  return isPresent(last.value) && mmu.mode.format.isPage(last, level, mmu) ? level.shift : 0;
}

function secondLevelOf({ mmu, activity }: Machine, hasBegun: boolean): "hit" | "miss" | "not asked" | null {
  if (!mmu.tlb2) return null;
  if (!hasBegun || mmu.hit) return "not asked";
  if (mmu.secondHit) return "hit";
  return activity.name === "lookup" ? "not asked" : "miss";
}

/** What each level of cache has done with the trip to memory that is under way: a walk's, or the access itself. */
function cacheLevelsOf({ caches, activity, signals }: Machine, hasBegun: boolean) {
  if (!caches) return [];
  const isAtTable = BUCKET_OF[activity.name] === "walk" || activity.name === "refill";
  const isAtPage = activity.name === "access" || activity.name === "execute";
  const outcome = hasBegun && (isAtTable || isAtPage) ? signals.cache : undefined;
  const line = (isAtTable ? signals.entryAddress : signals.physical) >>> caches.lineBits;
  return caches.levels.map((level) => {
    const label = CACHE_LABELS[level.name];
    const lookup = lookupsIn(outcome).find(({ cache }) => cache === level);
    if (outcome === "uncached") return { text: `${label}: passed by`, isAsked: true };
    if (!lookup) return { text: label, isAsked: false };
    // The later levels have thousands of sets, and no room for that number.
    const isFirst = level === caches.forFetches || level === caches.forData;
    const place = isFirst ? `${label} set ${level.setOf(line)}` : label;
    return { text: `${place}: ${lookup.hit ? "hit" : "miss"}`, isAsked: true };
  });
}

/** The second level is drawn in place of the first while it is asked, and if it answers. */
function tlbSetOf({ mmu, activity }: Machine) {
  const showsSecond = mmu.secondHit || activity.name === "lookup2" || mmu.firstLevel.shape.ways === 0;
  const tlb = showsSecond && mmu.tlb2 ? mmu.tlb2 : mmu.firstLevel;
  const { ways } = tlb.shape;
  if (ways === 0) return null;
  const page = pageOf(mmu.virtual);
  const set = tlb.setFor(mmu.asid, page);
  const entries = Array.from({ length: ways }, (_, way) => tlb.describe(set * ways + way));
  let matching = Math.max(-1, tlb.find(mmu.asid, page) - set * ways);
  // A fault drops the entry that led to it. It is still drawn, in the place that it has left empty.
  const isDropped = mmu.phase === "faulted" && mmu.answer !== undefined && entries.includes(undefined);
  if (isDropped && mmu.answer) {
    matching = entries.indexOf(undefined);
    entries[matching] = { asid: mmu.asid, page, leaf: mmu.answer };
  }
  const firstWay = Math.max(0, matching + 1 - WAYS_DRAWN);
  const drawn = Array.from({ length: Math.min(WAYS_DRAWN, ways - firstWay) }, (_, row) => firstWay + row);
  const firstLevelName = tlb === mmu.itlb ? "iTLB" : "TLB";
  return {
    set,
    name: tlb === mmu.tlb2 ? "TLB 2" : firstLevelName,
    hit: mmu.answer !== undefined,
    matching,
    isDropped,
    ways: drawn.map((way) => [way, cachedOf(mmu.mode, entries[way])] as const),
  };
}

/** The end of a chain, or else each read with the entries beside it. */
function rowsOf(machine: Machine, reads: readonly TableRead[]): Row[] {
  const isChain = reads.some(({ level }) => levelNamed(machine.mmu.mode, level).isSearched);
  if (!isChain) return reads.flatMap((read) => withNeighbours(machine, read));
  return reads.slice(-ROWS_DRAWN).map((read) => ({
    label: `${read.space}:${hex(read.page ?? 0, 5)}`,
    name: `Entry[${read.index}]`,
    kind: "pte",
    value: valueNow(machine.mmu, read),
    isRead: read === reads.at(-1),
  }));
}

function withNeighbours({ mmu, ram }: Machine, read: TableRead): Row[] {
  const { mode } = mmu;
  const level = levelNamed(mode, read.level);
  const first = Math.max(0, Math.min(read.index - 1, level.entries - ROWS_DRAWN));
  return Array.from({ length: Math.min(ROWS_DRAWN, level.entries) }, (_, row) => {
    const distance = first + row - read.index;
    const neighbour = mode.format.load(ram, read.address + distance * mode.format.bytes);
    const label = `[${indexInWords(level, first + row)}]`;
    const value = distance === 0 ? valueNow(mmu, read) : shown(mode, neighbour);
    return {
      label,
      name: level.label + label,
      kind: level.holdsLinks ? "anchor" : kindOf(mode, level.name),
      value,
      isRead: distance === 0,
    };
  });
}

/** The entry is shown as it was read, with any bits that the walk has set since. */
function valueNow({ mode, walk }: Mmu, read: TableRead): ShownEntry {
  const written = walk?.writes.slice(0, walk.written).find(({ address }) => address === read.address);
  return shown(mode, written ? mode.format.withFlags(read, mode.format.decode(read) | written.bits) : read);
}
