/** Entries and walks, a line at a time. */
import { match } from "ts-pattern";
import { grouped, hex } from "../base/numbers.js";
import {
  ACCESSED,
  CACHE_DISABLED,
  COPY_ON_WRITE,
  DIRTY,
  frameOf,
  GLOBAL,
  LARGE_PAGE,
  PRESENT,
  slotOf,
  USER,
  type WholeEntry,
  WRITABLE,
  WRITE_THROUGH,
  wholeEntry,
} from "../hardware/mmu/entry.js";
import type { TableRead } from "../hardware/mmu/table-formats.js";

const BITS = { P: PRESENT, W: WRITABLE, U: USER, A: ACCESSED, D: DIRTY } as const;

/** "P=1 W=0 U=1 A=1 D=0" */
export function bitsInWords(entry: number): string {
  return Object.entries(BITS)
    .map(([name, bit]) => `${name}=${entry & bit ? 1 : 0}`)
    .join(" ");
}

const RARE_BITS = { PWT: WRITE_THROUGH, PCD: CACHE_DISABLED, PS: LARGE_PAGE, G: GLOBAL } as const;

const lowOf = (whole: WholeEntry): number =>
  typeof whole === "bigint" ? Number(BigInt.asUintN(32, whole)) : whole;

/** Those that are named only when they are set. */
function rareBitsIn(whole: WholeEntry): string[] {
  const names = Object.entries(RARE_BITS).flatMap(([name, bit]) => (lowOf(whole) & bit ? name : []));
  return whole >= 2n ** 63n ? [...names, "XD"] : names;
}

/** "0x00003225  frame 3  P=1 W=0 U=1 A=1 D=0  copy-on-write" */
export function entryInWords(whole: WholeEntry, empty = "empty"): string {
  const entry = lowOf(whole);
  if (!(entry & PRESENT)) return `${hex(whole)}  P=0  ${entry ? `in swap slot ${slotOf(entry)}` : empty}`;
  const bits = [bitsInWords(entry), ...rareBitsIn(whole).map((name) => `${name}=1`)].join(" ");
  return `${hex(whole)}  frame ${frameOf(entry)}  ${bits}${entry & COPY_ON_WRITE ? "  copy-on-write" : ""}`;
}

/** "PDE[64]", or under PAE "PDE[1][64]", with the directory first. */
export function pdeName({ index, directory }: Pick<TableRead, "index" | "directory">): string {
  return `PDE${directory === undefined ? "" : `[${directory}]`}[${index}]`;
}

export function readName(read: TableRead, isFlat: boolean): string {
  const { level, index } = read;
  return match(level)
    .with("pde", () => pdeName(read))
    .with("pte", () => `PTE[${isFlat ? hex(index, 5) : index}]`)
    .with("anchor", () => `anchor[${index}]`)
    .with("chain", () => `entry[${index}]`)
    .exhaustive();
}

/** What one read of a walk found. */
export function readInWords({ level, value, high, governs, space, page = 0 }: TableRead): string {
  if (level === "anchor") return value ? `its chain starts at ${hex(value)}` : "its chain is empty";
  if (!governs) return `page ${hex(page, 5)} of space ${space}, which is not the one`;
  return entryInWords(wholeEntry(value, high), level === "pde" ? "no table yet" : "empty");
}

/** A longer chain is shortened in the middle. */
const LONGEST_ROUTE = 6;

/** "PDE[64] → PTE[17] = 0x00003225  frame 3  …" */
export function walkInWords(reads: readonly TableRead[], cached: TableRead | undefined): string {
  const last = reads.at(-1);
  if (!last) return "";
  const names = reads.map((read) => {
    const isOthers = read.level === "chain" && !read.governs;
    return (
      readName(read, reads.length === 1 && !cached) +
      (isOthers ? ` (space ${read.space}, page ${hex(read.page ?? 0, 5)})` : "")
    );
  });
  if (names.length > LONGEST_ROUTE) names.splice(2, names.length - 3, `${grouped(names.length - 3)} more`);
  const route = [...(cached ? [`${pdeName(cached)} (in the walk cache)`] : []), ...names].join(" → ");
  if (!last.governs)
    return last.level === "anchor" ? `${route}: its chain is empty` : `${route} → end of chain: no match`;
  return `${route} = ${readInWords(last)}`;
}

/** "A", "D" or "A and D" */
export function marksInWords(bits: number): string {
  return [bits & ACCESSED && "A", bits & DIRTY && "D"].filter(Boolean).join(" and ");
}

/** "W-A-": the letter of each of W, U, A and D that is set. */
function flagsInBrief(entry: number): string {
  return Object.entries(BITS)
    .slice(1)
    .map(([name, bit]) => (entry & bit ? name : "-"))
    .join("");
}

/** Where an entry leads: "→ 3", "slot 2" or nowhere. */
export function targetInBrief(whole: WholeEntry): string {
  const entry = lowOf(whole);
  return entry & PRESENT ? `→ ${frameOf(entry)}` : entry ? `slot ${slotOf(entry)}` : "";
}

/** "→ 3 -UA- cow", where there is little room. */
export function entryInBrief(whole: WholeEntry): string {
  const entry = lowOf(whole);
  if (!(entry & PRESENT)) return entry ? `P=0, slot ${slotOf(entry)}` : "P=0";
  return `→ ${frameOf(entry)} ${[flagsInBrief(entry), ...rareBitsIn(whole)].join(" ")}${entry & COPY_ON_WRITE ? " cow" : ""}`;
}
