import { InputError } from "../../base/input-error.js";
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
  WRITABLE,
  WRITE_THROUGH,
} from "./entry.js";

/** An entry's fields. They are read off whatever P is, but only `swapSlot` means anything when P = 0. */
export interface DecodedPte {
  /** The whole entry, unsigned. */
  readonly value: number;
  readonly frame: number;
  readonly present: boolean;
  readonly writable: boolean;
  readonly user: boolean;
  readonly writeThrough: boolean;
  readonly cacheDisabled: boolean;
  readonly accessed: boolean;
  readonly dirty: boolean;
  /** Bit 7: PS in a directory entry, PAT in a table entry. */
  readonly largePage: boolean;
  readonly global: boolean;
  readonly copyOnWrite: boolean;
  /** Where pagewalk's kernel keeps the page. Null if the page is present, or the entry is empty. */
  readonly swapSlot: number | null;
}

/** Takes a 32-bit entry apart. A negative value, as JavaScript's `|` and `<<` give, counts as its bits. */
export function decodePte(value: number): DecodedPte {
  if (!Number.isInteger(value) || value < -(2 ** 31) || value >= 2 ** 32) {
    throw new InputError(`an entry is a whole number of 32 bits, not ${String(value)}`);
  }
  const has = (bit: number): boolean => (value & bit) !== 0;
  return {
    value: value >>> 0,
    frame: frameOf(value),
    present: has(PRESENT),
    writable: has(WRITABLE),
    user: has(USER),
    writeThrough: has(WRITE_THROUGH),
    cacheDisabled: has(CACHE_DISABLED),
    accessed: has(ACCESSED),
    dirty: has(DIRTY),
    largePage: has(LARGE_PAGE),
    global: has(GLOBAL),
    copyOnWrite: has(COPY_ON_WRITE),
    swapSlot: slotOf(value) || null,
  };
}
