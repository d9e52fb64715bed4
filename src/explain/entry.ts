/** What each bit of an entry or of a fault's error code means, and what an access through the entry does. */
import { counted, grouped, hex } from "../base/numbers.js";
import { PAGE_SIZE } from "../base/page.js";
import {
  ACCESSED,
  CACHE_DISABLED,
  COPY_ON_WRITE,
  DIRTY,
  FAULT_PRESENT,
  FAULT_USER,
  FAULT_WRITE,
  frameOf,
  GLOBAL,
  LARGE_PAGE,
  PRESENT,
  permits,
  slotOf,
  USER,
  WRITABLE,
  WRITE_THROUGH,
} from "../hardware/mmu/entry.js";
import { type BitField, type FieldLayout, flag, readFields } from "./bit-fields.js";

/** An entry of a page table, or of the directory. */
export type EntryKind = "pte" | "pde";

export interface AccessOutcome {
  readonly mode: "user" | "supervisor";
  readonly access: "read" | "write";
  /** The fault's error code, or null if the entry allows the access. */
  readonly errorCode: number | null;
  /** The entry once the MMU has set A and D. A fault changes nothing. */
  readonly entryAfter: number;
  readonly explanation: string;
}

export interface ExplainedBits {
  readonly value: number;
  readonly summary: string;
  /** From the highest bit down. */
  readonly fields: readonly BitField[];
}

export interface ExplainedEntry extends ExplainedBits {
  readonly kind: EntryKind;
  /** As far as this entry decides: the other level of the walk must allow the access too. */
  readonly accesses: readonly AccessOutcome[];
}

// IA32's other error bits. pagewalk never sets them, but a student's own kernel may meet them.
const FAULT_RESERVED = 1 << 3;
const FAULT_FETCH = 1 << 4;
const FAULT_KEY = 1 << 5;

/** In an entry for a 4 MiB page, which the MMU refuses to use if this is set. */
const LARGE_PAGE_RESERVED = 1 << 21;

/** 7 → "user write to a present, read-only page". Without an execute bit, a fetch has the code of a read. */
export function errorCodeInWords(code: number, isFetch = (code & FAULT_FETCH) !== 0): string {
  const mode = code & FAULT_USER ? "user" : "supervisor";
  const access = code & FAULT_WRITE ? "write to" : isFetch ? "instruction fetch from" : "read of";
  return `${mode} ${access} ${faultingPage(code)}`;
}

function faultingPage(code: number): string {
  if (code & FAULT_RESERVED) return "a page whose entry has a reserved bit set";
  if (!(code & FAULT_PRESENT)) return "a page that is not present";
  if (code & FAULT_KEY) return "a page that its protection key forbids";
  if (code & FAULT_WRITE) return "a present, read-only page";
  if (code & FAULT_FETCH) return "a present page that it may not execute";
  return code & FAULT_USER ? "a present, supervisor-only page" : "a present page that it may not read";
}

const ERROR_CODE_FIELDS: readonly FieldLayout[] = [
  flag(FAULT_KEY, "PK", "protection key", "the page's key forbade it", "no key forbade it"),
  flag(FAULT_FETCH, "I", "instruction", "it was an instruction fetch", "not marked as a fetch"),
  flag(FAULT_RESERVED, "RSVD", "reserved bit", "an entry has a reserved bit set", "no entry was malformed"),
  flag(FAULT_USER, "U", "user", "the access came from user mode", "the access came from the kernel"),
  flag(FAULT_WRITE, "W", "write", "the access was a write", "the access was a read or a fetch"),
  flag(FAULT_PRESENT, "P", "present", "the page is present, but protected", "the PDE or the PTE has P = 0"),
];

export const MAX_ERROR_CODE = 2 ** ERROR_CODE_FIELDS.length - 1;

export function explainErrorCode(code: number): ExplainedBits {
  const layouts = code < FAULT_RESERVED ? ERROR_CODE_FIELDS.slice(-3) : ERROR_CODE_FIELDS;
  // The code says that a write was refused, and not whether W or U refused it.
  const ambiguous = code === (FAULT_PRESENT | FAULT_WRITE | FAULT_USER);
  const summary = errorCodeInWords(code) + (ambiguous ? " (or to a supervisor-only one)" : "");
  return { value: code, summary, fields: readFields(code, layouts) };
}

/** `writeProtect` is CR0.WP, which pagewalk's kernel keeps on. */
export function explainEntry(entry: number, kind: EntryKind = "pte", writeProtect = true): ExplainedEntry {
  const value = entry >>> 0;
  const target = kind === "pte" ? "page" : value & PRESENT && value & LARGE_PAGE ? "4 MiB page" : "table";
  return {
    kind,
    value,
    summary: summaryOf(value, target),
    fields: readFields(value, value & PRESENT ? presentFields(target) : absentFields(target)),
    accesses: [FAULT_USER, FAULT_USER | FAULT_WRITE, 0, FAULT_WRITE].map((access) =>
      outcomeOf(value, target, access, writeProtect),
    ),
  };
}

/** What an entry points at. */
type Target = "page" | "table" | "4 MiB page";

function summaryOf(entry: number, target: Target): string {
  if (entry === 0) return `not present, and empty: there is no ${target} here yet`;
  if (!(entry & PRESENT)) return `not present: the ${target} is in swap slot ${grouped(slotOf(entry))}`;
  const place =
    target === "4 MiB page" ? `at ${hex((entry >>> 22) << 22)}` : `in frame ${grouped(frameOf(entry))}`;
  const traits = [
    entry & WRITABLE ? "writable" : "read-only",
    entry & USER ? "user" : "supervisor-only",
    entry & ACCESSED && "accessed",
    target !== "table" && entry & DIRTY && "dirty",
    target !== "table" && entry & GLOBAL && "global",
    target === "page" && entry & COPY_ON_WRITE && "copy-on-write",
  ];
  return `a ${target} ${place}: ${traits.filter(Boolean).join(", ")}`;
}

function absentFields(target: Target): FieldLayout[] {
  const explain = (slot: number): string =>
    slot === 0
      ? `none: the kernel makes the ${target} on first touch, if the address is valid`
      : `where pagewalk's kernel saved the ${target}; others use these bits their own way`;
  return [{ name: "slot", title: "swap slot", high: 31, low: 1, explain }, presentFlag(target)];
}

function presentFlag(target: Target): FieldLayout {
  return flag(
    PRESENT,
    "P",
    "present",
    `the ${target} is in memory`,
    "any access faults; the MMU ignores the other bits",
  );
}

function presentFields(target: Target): FieldLayout[] {
  const isTable = target === "table";
  const ignored = "ignored in an entry that points at a table";
  const provided = isTable ? ", where the PTE agrees" : "";
  const forTheOs = (bits: number): string =>
    target === "page" && bits & 1
      ? "bit 9 is pagewalk's mark for copy-on-write"
      : "the MMU ignores these three bits";
  return [
    ...addressFields(target),
    { name: "OS", title: "for the OS", high: 11, low: 9, explain: forTheOs },
    isTable
      ? flag(GLOBAL, "G", "global", ignored, ignored)
      : flag(
          GLOBAL,
          "G",
          "global",
          "survives a CR3 load in the TLB (not modelled)",
          "a CR3 load drops it from the TLB",
        ),
    target === "page"
      ? attributeFlag(LARGE_PAGE)
      : flag(
          LARGE_PAGE,
          "PS",
          "page size",
          "maps 4 MiB with no table (not modelled)",
          "points at a table of 4 KiB pages",
        ),
    isTable
      ? flag(DIRTY, "D", "dirty", ignored, ignored)
      : flag(
          DIRTY,
          "D",
          "dirty",
          "written: it must be saved before eviction",
          "not written since D was cleared",
        ),
    flag(ACCESSED, "A", "accessed", "used since A was cleared", "not used since A was cleared"),
    flag(CACHE_DISABLED, "PCD", "cache disable", "never cached, as for a device", "may be cached"),
    flag(WRITE_THROUGH, "PWT", "write-through", "writes go straight to memory", "writes may wait in a cache"),
    flag(USER, "U", "user", `user code may use it${provided}`, "only the kernel may use it"),
    flag(WRITABLE, "W", "writable", `writes are allowed${provided}`, "read-only: a write faults"),
    presentFlag(target),
  ];
}

function attributeFlag(mask: number): FieldLayout {
  return flag(
    mask,
    "PAT",
    "attribute table",
    "with PCD and PWT, picks memory type 4 to 7",
    "with PCD and PWT, picks memory type 0 to 3",
  );
}

function addressFields(target: Target): FieldLayout[] {
  const size = target === "4 MiB page" ? 2 ** 22 : PAGE_SIZE;
  const frame: FieldLayout = {
    name: "frame",
    title: "frame number",
    high: 31,
    low: Math.log2(size),
    explain: (number) =>
      `the ${target} is at physical ${hex(number * size)} to ${hex((number + 1) * size - 1)}`,
  };
  if (size === PAGE_SIZE) return [frame];
  const explain = (bits: number): string => {
    if (bits >> 8) return "bit 21 is reserved, and must be 0";
    return bits ? `adds ${counted(4 * bits, "GiB", "GiB")} to the address, with PSE-36` : "0 below 4 GiB";
  };
  return [frame, { name: "high", title: "high address", high: 21, low: 13, explain }, attributeFlag(1 << 12)];
}

function outcomeOf(entry: number, target: Target, access: number, writeProtect: boolean): AccessOutcome {
  const who = {
    mode: access & FAULT_USER ? "user" : "supervisor",
    access: access & FAULT_WRITE ? "write" : "read",
  } as const;
  const fault = (errorCode: number, cause: string): AccessOutcome => {
    return { ...who, errorCode, entryAfter: entry, explanation: `faults with error ${errorCode}: ${cause}` };
  };
  if (!(entry & PRESENT)) return fault(access, "P = 0");
  if (target === "4 MiB page" && entry & LARGE_PAGE_RESERVED) {
    return fault(access | FAULT_PRESENT | FAULT_RESERVED, "a reserved bit is set");
  }
  if (!permits(entry, access, writeProtect)) {
    if (access & FAULT_USER && !(entry & USER)) return fault(access | FAULT_PRESENT, "U = 0");
    const copies = target === "page" && entry & COPY_ON_WRITE ? "; the kernel then copies the page" : "";
    return fault(access | FAULT_PRESENT, `W = 0${access & FAULT_USER ? "" : " and CR0.WP = 1"}${copies}`);
  }
  const gained = (ACCESSED | (access & FAULT_WRITE && target !== "table" ? DIRTY : 0)) & ~entry;
  const entryAfter = (entry | gained) >>> 0;
  const names = [gained & ACCESSED && "A", gained & DIRTY && "D"].filter(Boolean).join(" and ");
  const explanation =
    (target === "table" ? "allowed if the PTE agrees" : "allowed") +
    (access & FAULT_WRITE && !(entry & WRITABLE) ? ", since CR0.WP = 0" : "") +
    (gained ? `; sets ${names}, giving ${hex(entryAfter)}` : "");
  return { ...who, errorCode: null, entryAfter, explanation };
}
