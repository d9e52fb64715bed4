/** What every architecture's entries are explained in terms of. */
import type { DecodedPte } from "../../hardware/mmu/decode-pte.js";
import { FAULT_FETCH, FAULT_USER, FAULT_WRITE } from "../../hardware/mmu/entry.js";
import {
  type EntryFormat,
  type Level,
  levelNamed,
  type PagingMode,
  type RawEntry,
} from "../../hardware/modes/mode.js";
import type { BitField } from "../bit-fields.js";

/** Entries by their level, from the last one up. These are x86's names, and stand for the same levels in any mode. */
export const ENTRY_KINDS = ["pte", "pde", "pdpte", "pml4e", "pml5e"] as const;
export type EntryKind = (typeof ENTRY_KINDS)[number];

export interface AccessOutcome {
  readonly mode: "user" | "supervisor";
  readonly access: "read" | "write" | "fetch";
  readonly isAllowed: boolean;
  /** The entry points at a table, so an access that it allows may yet fault. */
  readonly goesOn?: boolean;
  readonly explanation: string;
}

export interface ExplainedBits {
  readonly summary: string;
  /** From the highest bit down. */
  readonly fields: readonly BitField[];
}

export interface ExplainedEntry extends ExplainedBits {
  /** As far as this entry decides: the other levels of the walk must allow the access too. */
  readonly accesses: readonly AccessOutcome[];
}

export type Trait = Exclude<keyof DecodedPte, "value" | "frame" | "swapSlot"> | "executable";

export interface EntryLayout {
  readonly title: string;
  readonly bits: 32 | 64;
  readonly frame: { readonly high: number; readonly low: number };
  /** Where a large page's entry has its address's bits from 32 up, if they are not with the others. */
  readonly highAddress?: { readonly high: number; readonly low: number } | undefined;
  /** The bit of each flag, by every name that people give it, in lower case. The first is the one that makes it present. */
  readonly flags: Readonly<Record<string, number>>;
  /** Which flag says each thing. XD says that a page is not executable. */
  readonly traits: Readonly<Partial<Record<Trait, string>>>;
  /** The first frame of what the entry points at. */
  frameOf(entry: bigint, kind: EntryKind): bigint;
  swapSlot(entry: bigint): number | null;
  /** `writeProtect` is x86's CR0.WP. */
  explain(entry: bigint, kind: EntryKind, writeProtect: boolean): ExplainedEntry;
  /** What a fault was. `access` is FAULT_USER, FAULT_WRITE and FAULT_FETCH, and `entry` is where the translation ended. */
  faultInWords?(code: number, access: number, entry: RawEntry): string;
  /** Whether a running system would be likely to have this entry. */
  isOrdinary(entry: bigint): boolean;
}

/** The level of the architecture's own mode that such an entry is at. */
export function levelOf({ levels }: PagingMode, kind: EntryKind): Level {
  return levels.at(-1 - ENTRY_KINDS.indexOf(kind)) as Level;
}

export function kindOf(mode: PagingMode, name: Level["name"]): EntryKind {
  const height = mode.levels.toReversed().indexOf(levelNamed(mode, name));
  return ENTRY_KINDS[height] ?? "pte";
}

export function rawOf(value: bigint): RawEntry {
  return { value: Number(BigInt.asUintN(32, value)), high: Number(value >> 32n) };
}

/** `access` is FAULT_USER, FAULT_WRITE and FAULT_FETCH. */
export function whoMakes(access: number): Pick<AccessOutcome, "mode" | "access"> {
  const mode = access & FAULT_USER ? "user" : "supervisor";
  if (access & FAULT_WRITE) return { mode, access: "write" };
  return { mode, access: access & FAULT_FETCH ? "fetch" : "read" };
}

/** What `pte` can be asked about. Sv48 and Sv57 have Sv39's entries. */
export type Arch = Exclude<EntryFormat["arch"], "sv48" | "sv57"> | "pagemap";
