/** Every paging mode. */
import { PAGE_SIZE } from "../../base/page.js";
import { HashedMode } from "./hashed.js";
import type { EntryFormat, PagingMode } from "./mode.js";
import { SV32_ENTRIES, SV39_ENTRIES, SV48_ENTRIES, SV57_ENTRIES } from "./risc-v-entries.js";
import { type LevelPlan, TreeMode } from "./tree.js";
import { IA32_ENTRIES, PAE_ENTRIES, X86_64_ENTRIES } from "./x86-entries.js";

const directory = (bits: number): LevelPlan => ({
  name: "pde",
  title: "page directory",
  field: "directory",
  bits,
});
const table = (bits: number): LevelPlan => ({ name: "pte", title: "page table", field: "table", bits });

//   31       22 21       12 11         0
//  | directory |   table   |   offset   |      CR3 → directory → table → frame
export const TWO_LEVEL = new TreeMode(IA32_ENTRIES, [directory(10), table(10)]);

/** The same, when the entries are not written by our kernel, and so its own bits mean nothing. */
export const FOREIGN_TWO_LEVEL = new TreeMode(Object.freeze({ ...IA32_ENTRIES, isForeign: true }), [
  directory(10),
  table(10),
]);

//   31                   12 11         0
//  |         page          |   offset   |      CR3 → one array of 2^20 entries → frame
const FLAT = new TreeMode(IA32_ENTRIES, [{ name: "pte", title: "flat page table", field: "page", bits: 20 }]);

//   31 30 29       21 20   12 11       0
//  | PDPT | directory | table |  offset  |     one of four registers → directory → table → frame
export const PAE = new TreeMode(PAE_ENTRIES, [
  { name: "pdpte", title: "pointer table", field: "", bits: 2, mapsPages: false, isInRegisters: true },
  directory(9),
  table(9),
]);

//   47  39 38  30 29       21 20   12 11       0
//  | PML4 | PDPT | directory | table |  offset  |
const X86_64 = new TreeMode(X86_64_ENTRIES, [
  { name: "pml4e", title: "PML4", field: "PML4", bits: 9, mapsPages: false },
  { name: "pdpte", title: "pointer table", field: "PDPT", bits: 9 },
  directory(9),
  table(9),
]);

/** RISC-V numbers its levels from the last, and any of them may map a page. */
function riscVLevel(number: 0 | 1 | 2 | 3 | 4, bits: number): LevelPlan {
  return { name: `l${number}`, title: `level ${number}`, field: `VPN[${number}]`, bits };
}

//   31    22 21    12 11       0                 38    30 29    21 20    12 11       0
//  | VPN[1] | VPN[0] |  offset  |               | VPN[2] | VPN[1] | VPN[0] |  offset  |
const SV32 = new TreeMode(SV32_ENTRIES, [riscVLevel(1, 10), riscVLevel(0, 10)]);
const SV39 = new TreeMode(SV39_ENTRIES, [riscVLevel(2, 9), riscVLevel(1, 9), riscVLevel(0, 9)]);

/** Each puts one more level on top. Only a real kernel's tables have these modes. */
const SV48 = new TreeMode(SV48_ENTRIES, [riscVLevel(3, 9), ...SV39.levels]);
const SV57 = new TreeMode(SV57_ENTRIES, [riscVLevel(4, 9), ...SV48.levels]);

/** The mode that each format of entry was made for. */
export const MODE_OF_ARCH: Readonly<Record<EntryFormat["arch"], TreeMode>> = {
  ia32: TWO_LEVEL,
  pae: PAE,
  "x86-64": X86_64,
  sv32: SV32,
  sv39: SV39,
  sv48: SV48,
  sv57: SV57,
};

/** The table under a guest. With three levels it is x86-64's, less the top one. */
export function hostMode(levels: number): TreeMode {
  return levels === 2 ? TWO_LEVEL : new TreeMode(X86_64_ENTRIES, X86_64.levels.slice(-levels));
}

/** The values of --table. */
export const TABLE_KINDS = ["two-level", "flat", "inverted", "pae", "sv32", "sv39", "x86-64"] as const;
export type TableKind = (typeof TABLE_KINDS)[number];

interface ModeSettings {
  readonly table: TableKind;
  readonly frames: number;
  readonly zeroPage: boolean;
  readonly anchors: number | undefined;
}

export function modeFor({ table, frames, zeroPage, anchors = frames }: ModeSettings): PagingMode {
  // The inverted table lies just above the frames, any zero page, and the kernel's page.
  if (table === "inverted") return new HashedMode((frames + (zeroPage ? 2 : 1)) * PAGE_SIZE, anchors);
  return { "two-level": TWO_LEVEL, flat: FLAT, ...MODE_OF_ARCH }[table];
}
