/** Entries and walks, a line at a time. */
import { match } from "ts-pattern";
import { grouped, hex } from "../base/numbers.js";
import {
  ACCESSED,
  COPY_ON_WRITE,
  DIRTY,
  frameOf,
  PRESENT,
  slotOf,
  USER,
  WRITABLE,
} from "../hardware/mmu/entry.js";
import type { TableRead } from "../hardware/mmu/table-formats.js";

const BITS = { P: PRESENT, W: WRITABLE, U: USER, A: ACCESSED, D: DIRTY } as const;

/** "P=1 W=0 U=1 A=1 D=0" */
export function bitsInWords(entry: number): string {
  return Object.entries(BITS)
    .map(([name, bit]) => `${name}=${entry & bit ? 1 : 0}`)
    .join(" ");
}

/** "0x00003225  frame 3  P=1 W=0 U=1 A=1 D=0  copy-on-write" */
export function entryInWords(entry: number, empty = "empty"): string {
  if (!(entry & PRESENT)) return `${hex(entry)}  P=0  ${entry ? `in swap slot ${slotOf(entry)}` : empty}`;
  return `${hex(entry)}  frame ${frameOf(entry)}  ${bitsInWords(entry)}${entry & COPY_ON_WRITE ? "  copy-on-write" : ""}`;
}

export function readName({ level, index }: TableRead, isFlat: boolean): string {
  return match(level)
    .with("pde", () => `PDE[${index}]`)
    .with("pte", () => `PTE[${isFlat ? hex(index, 5) : index}]`)
    .with("anchor", () => `anchor[${index}]`)
    .with("chain", () => `entry[${index}]`)
    .exhaustive();
}

/** What one read of a walk found. */
export function readInWords({ level, value, governs, space, page = 0 }: TableRead): string {
  if (level === "anchor") return value ? `its chain starts at ${hex(value)}` : "its chain is empty";
  if (!governs) return `page ${hex(page, 5)} of space ${space}, which is not the one`;
  return entryInWords(value, level === "pde" ? "no table yet" : "empty");
}

/** A longer chain is shortened in the middle. */
const LONGEST_ROUTE = 6;

/** "PDE[64] → PTE[17] = 0x00003225  frame 3  …" */
export function walkInWords(reads: readonly TableRead[]): string {
  const last = reads.at(-1);
  if (!last) return "";
  const names = reads.map((read) => {
    const isOthers = read.level === "chain" && !read.governs;
    return (
      readName(read, reads.length === 1) +
      (isOthers ? ` (space ${read.space}, page ${hex(read.page ?? 0, 5)})` : "")
    );
  });
  if (names.length > LONGEST_ROUTE) names.splice(2, names.length - 3, `${grouped(names.length - 3)} more`);
  const route = names.join(" → ");
  if (!last.governs)
    return last.level === "anchor" ? `${route}: its chain is empty` : `${route} → end of chain: no match`;
  return `${route} = ${readInWords(last)}`;
}

/** "A", "D" or "A and D" */
export function marksInWords(bits: number): string {
  return [bits & ACCESSED && "A", bits & DIRTY && "D"].filter(Boolean).join(" and ");
}

/** "W-A-": the letter of each of W, U, A and D that is set. */
export function flagsInBrief(entry: number): string {
  return Object.entries(BITS)
    .slice(1)
    .map(([name, bit]) => (entry & bit ? name : "-"))
    .join("");
}

/** "→ 3 -UA- cow", where there is little room. */
export function entryInBrief(entry: number): string {
  if (!(entry & PRESENT)) return entry ? `P=0, slot ${slotOf(entry)}` : "P=0";
  return `→ ${frameOf(entry)} ${flagsInBrief(entry)}${entry & COPY_ON_WRITE ? " cow" : ""}`;
}
