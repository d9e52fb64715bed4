/** One address space of a guest, and the reading of one of its entries. The mode's description gives every meaning. */
import { InputError } from "../../base/input-error.js";
import { hex } from "../../base/numbers.js";
import { PAGE_SIZE } from "../../base/page.js";
import { wholeValue } from "../../explain/shown-entry.js";
import {
  type Controls,
  hasBit,
  type Level,
  type RawEntry,
  type WordMemory,
} from "../../hardware/modes/mode.js";
import type { TreeMode } from "../../hardware/modes/tree.js";
import type { Guest } from "../targets/guest.js";
import { physicalHex } from "./addresses.js";

export interface Space {
  readonly guest: Guest;
  readonly mode: TreeMode;
  readonly controls: Controls;
  /** The physical address of the top table, which is in RAM. */
  readonly root: number;
}

export interface Entry {
  readonly level: Level;
  readonly index: number;
  /** Where it lies in physical memory. */
  readonly address: number;
  readonly raw: RawEntry;
}

export function frameHolding(address: number): number {
  return Math.floor(address / PAGE_SIZE);
}

/** The error for a table that cannot be read. `what` says which it is. */
export function missingTable({ memoryName, fileAdvice }: Guest, what: string, more = ""): InputError {
  return new InputError(`${what} is not in ${memoryName}${more}${fileAdvice ? `; ${fileAdvice}` : ""}`);
}

/** One frame, as the memory that a mode reads its entries from. */
export function asMemory(frame: Uint8Array): WordMemory {
  const view = new DataView(frame.buffer, frame.byteOffset, PAGE_SIZE);
  return {
    readWord: (physical) => view.getUint32(physical % PAGE_SIZE, true),
    writeWord() {
      throw new Error("looking at a guest never writes to it");
    },
  };
}

export function valueHex({ mode }: Space, raw: RawEntry): string {
  return hex(wholeValue(raw), 2 * mode.format.bytes);
}

/** "L0[4] at 0x87f69020" */
export function entryInWords({ level, index, address }: Entry): string {
  return `${level.label}[${index}] at ${physicalHex(address)}`;
}

/** Those bits of the low word that the MMU leaves to the kernel, and that are set. */
export function spareBitsIn({ mode }: Space, raw: RawEntry): number[] {
  return mode.format.spareBits.filter((bit) => hasBit(raw, bit));
}

/** "bit 8", or "bits 8 and 9". */
export function bitsInWords(bits: readonly number[]): string {
  return bits.length === 1 ? `bit ${bits[0]}` : `bits ${bits.slice(0, -1).join(", ")} and ${bits.at(-1)}`;
}

/** "V R U A, bit 8" */
export function setBitsInWords(space: Space, raw: RawEntry): string {
  const names = space.mode.format.bits.filter(({ bit }) => hasBit(raw, bit)).map(({ name }) => name);
  const spare = spareBitsIn(space, raw);
  return names.join(" ") + (spare.length > 0 ? `, ${bitsInWords(spare)}` : "");
}
