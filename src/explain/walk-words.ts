/** Entries and walks, a line at a time. */
import { grouped, hex } from "../base/numbers.js";
import { ACCESSED, DIRTY } from "../hardware/mmu/entry.js";
import {
  entryName,
  levelNamed,
  type PagingMode,
  type RawEntry,
  type TableRead,
} from "../hardware/modes/mode.js";
import { layoutOf } from "./entries/layouts.js";
import { factsOf, type ShownEntry, shown, wholeValue } from "./shown-entry.js";

/** "0x00003225  frame 3  P=1 W=0 U=1 A=1 D=0  copy-on-write" */
export function entryInWords(entry: ShownEntry, empty = "empty"): string {
  const { frame, slot, bits, isCopyOnWrite } = factsOf(entry);
  const value = hex(wholeValue(entry));
  const settings = bits.map(({ name, isSet }) => `${name}=${isSet ? 1 : 0}`).join(" ");
  if (slot !== 0) return `${value}  ${settings}  in swap slot ${slot}`;
  const isPagers = entry.isForeign && entry.value !== 0;
  if (frame === undefined)
    return `${value}  ${settings}  ${isPagers ? "the other bits are the pager's" : empty}`;
  return `${value}  frame ${frame}  ${settings}${isCopyOnWrite ? "  copy-on-write" : ""}`;
}

/** What one read of a walk found. */
export function readInWords(mode: PagingMode, read: TableRead): string {
  const { level, value, governs, space, page = 0 } = read;
  const { holdsLinks, shift } = levelNamed(mode, level);
  if (holdsLinks) return value ? `its chain starts at ${hex(value)}` : "its chain is empty";
  if (!governs) return `page ${hex(page, 5)} of space ${space}, which is not the one`;
  return entryInWords(shown(mode, read), shift > 0 ? "no table yet" : "empty");
}

/** A longer chain is shortened in the middle. */
const LONGEST_ROUTE = 6;

/** "PDE[64] → PTE[17] = 0x00003225  frame 3  …" */
export function walkInWords(
  mode: PagingMode,
  reads: readonly TableRead[],
  cached: TableRead | undefined,
): string {
  const last = reads.at(-1);
  if (!last) return "";
  const names = reads.map((read) => {
    const isOthers = levelNamed(mode, read.level).isSearched && !read.governs;
    return entryName(mode, read) + (isOthers ? ` (space ${read.space}, page ${hex(read.page ?? 0, 5)})` : "");
  });
  if (names.length > LONGEST_ROUTE) names.splice(2, names.length - 3, `${grouped(names.length - 3)} more`);
  if (cached) names.unshift(`${entryName(mode, cached)} (in the walk cache)`);
  const route = names.join(" → ");
  if (levelNamed(mode, last.level).holdsLinks) return `${route}: its chain is empty`;
  if (!last.governs) return `${route} → end of chain: no match`;
  return `${route} = ${readInWords(mode, last)}`;
}

/** "error 7: user write to a present, read-only page" */
export function faultInWords({ format }: PagingMode, code: number, access: number, entry: RawEntry): string {
  return `${format.words.faultCode} ${code}: ${layoutOf(format).faultInWords?.(code, access, entry)}`;
}

/** "CR3 = 0x00401000" */
export function rootInWords({ format }: PagingMode, address: number, asid: number): string {
  return `${format.words.root} = ${hex(format.rootRegister(address, asid))}`;
}

/** What --kpti does on each way into the kernel, and out. */
export function reloadInWords({ format }: PagingMode, flushes: boolean): string {
  return `loads ${format.words.root}, ${flushes ? "which flushes the TLB" : "and the TLB keeps its tagged entries"}`;
}

/** "A", "D" or "A and D" */
export function marksInWords(bits: number): string {
  return [bits & ACCESSED && "A", bits & DIRTY && "D"].filter(Boolean).join(" and ");
}

/** Where an entry leads: "→ 3", "slot 2" or nowhere. */
export function targetInBrief(entry: ShownEntry): string {
  const { frame, slot } = factsOf(entry);
  if (frame !== undefined) return `→ ${frame}`;
  return slot ? `slot ${slot}` : "";
}

/** "→3 -UA-", for a present entry where there is little room. */
export function entryInBrief(entry: ShownEntry): string {
  const { frame, bits } = factsOf(entry);
  const usual = bits.slice(1).filter(({ isAlwaysShown }) => isAlwaysShown);
  const letters = usual.map(({ name, isSet }) => (isSet ? name : "-")).join("");
  const rare = bits.filter(({ isAlwaysShown }) => !isAlwaysShown).map(({ name }) => name);
  return [`→${frame}`, letters, ...rare].join(" ");
}
