/** What the control registers say about paging: the mode, the root, and the bits that change a walk. */
import { InputError } from "../../base/input-error.js";
import { hex } from "../../base/numbers.js";
import { PAGE_BITS } from "../../base/page.js";
import { bitsOf } from "../../explain/bit-fields.js";
import { type Controls, type EntryFormat, USUAL_CONTROLS } from "../../hardware/modes/mode.js";
import { SATP_MODES } from "../../hardware/modes/risc-v-entries.js";
import type { Processor, Registers } from "../targets/guest.js";

export type ArchName = EntryFormat["arch"];

const bit = (number: number): bigint => 1n << BigInt(number);
const CR0 = { writeProtect: bit(16), paging: bit(31) };
const CR4 = { pse: bit(4), pae: bit(5), la57: bit(12), smep: bit(20), smap: bit(21) };
export const EFER = { longMode: bit(10), nxe: bit(11) };
const EFLAGS_AC = bit(18);
const SSTATUS = { sum: bit(18), mxr: bit(19) };
const USER_MODE = 0n;
export const MACHINE_MODE = 3n;

/** The tables that a CPU is using. */
export interface Loaded {
  readonly arch: ArchName;
  readonly root: bigint;
}

export function familyOf(arch: ArchName): Processor["family"] {
  return arch.startsWith("sv") ? "RISC-V" : "x86";
}

const has = (register: bigint | undefined, mask: bigint): boolean => ((register ?? 0n) & mask) !== 0n;

/** Undefined while paging is off. */
export function loadedTables(registers: Registers, bits: Processor["bits"]): Loaded | undefined {
  if (registers.satp !== undefined) return tablesInSatp(registers.satp, bits);
  const { cr0, cr3 = 0n, cr4, efer } = registers;
  if (!has(cr0, CR0.paging)) return undefined;
  let arch: ArchName = has(cr4, CR4.pae) ? "pae" : "ia32";
  if (has(efer, EFER.longMode)) arch = "x86-64";
  if (arch === "x86-64" && has(cr4, CR4.la57))
    throw new InputError(
      "this guest has five levels of tables (CR4.LA57), and pagewalk knows x86-64's four; start QEMU with la57=off after the name in -cpu",
    );
  return { arch, root: rootInCr3(cr3, arch) };
}

/** The low bits of CR3 are flags or a PCID, and the highest are flags too. PAE's top table has only 32 bytes. */
export function rootInCr3(cr3: bigint, arch: ArchName): bigint {
  const lowest = arch === "pae" ? 5 : PAGE_BITS;
  return bitsOf(cr3, 51, lowest) << BigInt(lowest);
}

/** `risc-v-entries.ts` draws the register. */
export function tablesInSatp(satp: bigint, bits: Processor["bits"]): Loaded | undefined {
  const mode = bits === 32 ? satp >> 31n : satp >> 60n;
  if (mode === 0n) return undefined;
  const root = bitsOf(satp, bits === 32 ? 21 : 43, 0) << BigInt(PAGE_BITS);
  if (bits === 32 && mode === 1n) return { arch: "sv32", root };
  if (bits === 32) throw new InputError(`satp ${hex(satp)} does not fit in this processor's 32 bits`);
  const arch = (["sv39", "sv48", "sv57"] as const).find((each) => SATP_MODES[each] === mode);
  if (arch) return { arch, root };
  throw new InputError(`satp ${hex(satp)} has MODE = ${mode}, which is not Sv39's 8, Sv48's 9 or Sv57's 10`);
}

/** An x86 whose paging is off has not set its controls yet, so it gets the usual ones, as an image does. */
export function controlsIn({ cr0, cr4, efer, eflags, sstatus }: Registers): Controls {
  const controls = {
    ...USUAL_CONTROLS,
    ignoresPdpteFlags: true,
    sum: has(sstatus, SSTATUS.sum),
    mxr: has(sstatus, SSTATUS.mxr),
  };
  if (!has(cr0, CR0.paging)) return controls;
  return {
    ...controls,
    writeProtect: has(cr0, CR0.writeProtect),
    pse: has(cr4, CR4.pse),
    nxe: has(efer, EFER.nxe),
    smep: has(cr4, CR4.smep),
    smap: has(cr4, CR4.smap) && !has(eflags, EFLAGS_AC),
  };
}

/** What a status register says of the last trap that the supervisor, or machine mode, took. */
export function originOfTrap(
  status: bigint,
  taker: "supervisor" | "machine",
): { isUser: boolean | undefined; mayHaveReturned: boolean } {
  // SPP or MPP is the mode that it came from. The return from a trap clears that, and sets SPIE or MPIE.
  const from = taker === "machine" ? bitsOf(status, 12, 11) : bitsOf(status, 8, 8);
  const mayHaveReturned = from === USER_MODE && has(status, bit(taker === "machine" ? 7 : 5));
  // Machine mode has page faults only while it borrows another mode's rights, and which is no longer known.
  return { isUser: from === MACHINE_MODE ? undefined : from === USER_MODE, mayHaveReturned };
}
