/** IA32's entries, and their two 64-bit descendants, from chapter 4 of the Intel SDM, volume 3A. */
import { PAGE_BITS } from "../../base/page.js";
// biome-ignore format: the bits of an entry
import {
  ACCESSED, DIRTY, FAULT_FETCH, FAULT_PRESENT, FAULT_RESERVED, frameOf, isPresent, LARGE_PAGE,
  makeEntry, NO_EXECUTE, NO_READ, PRESENT, USER, WRITABLE,
} from "../mmu/entry.js";
import {
  type Controls,
  type EntryFormat,
  type FaultCause,
  type Level,
  type NamedBit,
  type RawEntry,
  RESERVED_BIT,
} from "./mode.js";
import { x86Refusal } from "./rights.js";
import { ONE_WORD, TWO_WORDS } from "./words.js";

//  The low word is as `mmu/entry.ts` draws it, but with bits 10 and 11 left to the OS. The high word is:
//
//    63   62                          40 39        32
//  | XD |  reserved, or left to the OS  |   address  |
const XD = 1 << 31;
const HIGH_ADDRESS = 0xff;
const FRAMES_IN_4_GIB = 2 ** 20;

const NOT_IN_LOW_WORD = NO_READ | NO_EXECUTE;
const CHANGED_BY_WALKS = WRITABLE | USER | ACCESSED | DIRTY;

const always = (name: string, bit: number): NamedBit => ({ name, bit, isAlwaysShown: true });
const ifSet = (name: string, bit: number): NamedBit => ({ name, bit, isAlwaysShown: false });

// biome-ignore format: a table
const BITS = [
  always("P", 0), always("W", 1), always("U", 2), always("A", 5), always("D", 6),
  ifSet("PWT", 3), ifSet("PCD", 4), ifSet("PS", 7), ifSet("G", 8),
];

const COMMON = {
  spareBits: [9, 10, 11],
  frameBits: { value: -1 << PAGE_BITS, high: 0xfffff },
  words: { root: "CR3", faultAddress: "CR2", faultCode: "error", invalidate: "invlpg" },
  startingControls: {},
  rootRegister: (address: number): number => address,
};

function lowWordOf(entry: number): number {
  return isPresent(entry) ? (entry & ~NOT_IN_LOW_WORD) >>> 0 : entry;
}

function withLowFlags(value: number, flags: number): number {
  return ((value & ~CHANGED_BY_WALKS) | (flags & CHANGED_BY_WALKS)) >>> 0;
}

function errorCode(access: number, cause: FaultCause): number {
  if (cause === "absent") return access;
  return access | (cause === "malformed" ? FAULT_PRESENT | FAULT_RESERVED : FAULT_PRESENT);
}

function pointerTo(frame: number, level: Level, isForUser: boolean): number {
  if (level.isInRegisters) return makeEntry(frame, PRESENT);
  return makeEntry(frame, PRESENT | WRITABLE | (isForUser ? USER : 0));
}

/** A large page starts on a boundary of its own size, so the low bits of its frame hold other things. */
function alignedFrame(value: number, largeBits: number): number {
  return (frameOf(value) >>> largeBits) << largeBits;
}

export const IA32_ENTRIES: EntryFormat = Object.freeze({
  ...ONE_WORD,
  ...COMMON,
  arch: "ia32",
  bits: BITS,
  hasExecuteBit: false,
  decode: ({ value }) => lowWordOf(value),
  encode: (entry) => ({ value: lowWordOf(entry) }),
  withFlags: ({ value }, flags) => ({ value: withLowFlags(value, flags) }),
  pointerTo: (frame, level, isForUser) => ({ value: pointerTo(frame, level, isForUser) }),
  isPage: isIa32Page,
  frameIn({ value }, largeBits) {
    // PSE-36: a 4 MiB page's entry has the top of its address in bits 20 to 13.
    const highAddress = largeBits > 0 ? (value >> 13) & HIGH_ADDRESS : 0;
    return highAddress * FRAMES_IN_4_GIB + alignedFrame(value, largeBits);
  },
  flawIn(raw, level, controls) {
    const isLarge = level.shift > 0 && isIa32Page(raw, level, controls);
    return isLarge && raw.value & (1 << 21) ? RESERVED_BIT : undefined;
  },
  refusal: x86Refusal,
  // With no execute bit, a fetch has the code of a read.
  errorCode: (access, cause) => errorCode(access & ~FAULT_FETCH, cause),
  accessIn: (code) => code,
} satisfies EntryFormat);

function isIa32Page({ value }: RawEntry, level: Level, { pse }: Controls): boolean {
  return level.shift === 0 || (pse && (value & LARGE_PAGE) !== 0);
}

/** W, U and bits 8 to 5. */
const RESERVED_IN_REGISTER = 0x1e6;

export const USUAL_PHYSICAL_BITS = 40;

/** Both are masks of the high word. `address` could hold an address. What an address leaves of `checked` must be 0. */
function wideEntries(arch: EntryFormat["arch"], address: number, checked: number): EntryFormat {
  return Object.freeze({
    ...TWO_WORDS,
    ...COMMON,
    arch,
    bits: [...BITS, ifSet("XD", 63)],
    hasExecuteBit: true,
    decode({ value, high = 0 }) {
      const isNotExecutable = isPresent(value) && (high & XD) !== 0;
      return isNotExecutable ? (lowWordOf(value) | NO_EXECUTE) >>> 0 : lowWordOf(value);
    },
    encode(entry) {
      const isNotExecutable = isPresent(entry) && (entry & NO_EXECUTE) !== 0;
      return { value: lowWordOf(entry), high: isNotExecutable ? XD >>> 0 : 0 };
    },
    withFlags({ value, high = 0 }, flags) {
      return { value: withLowFlags(value, flags), high: (flags & NO_EXECUTE ? high | XD : high) >>> 0 };
    },
    pointerTo: (frame, level, isForUser) => ({ value: pointerTo(frame, level, isForUser), high: 0 }),
    isPage: ({ value }, level) => level.shift === 0 || (level.mapsPages && (value & LARGE_PAGE) !== 0),
    frameIn: ({ value, high = 0 }, largeBits) =>
      (high & address) * FRAMES_IN_4_GIB + alignedFrame(value, largeBits),
    flawIn({ value, high = 0 }, level, { nxe, physicalBits = USUAL_PHYSICAL_BITS, ignoresPdpteFlags }) {
      if ((high & checked) >>> (physicalBits - 32)) return RESERVED_BIT;
      if (high & XD && (!nxe || level.isInRegisters)) return RESERVED_BIT;
      if (level.isInRegisters)
        return value & RESERVED_IN_REGISTER && !ignoresPdpteFlags ? RESERVED_BIT : undefined;
      if (level.shift === 0 || !(value & LARGE_PAGE)) return undefined;
      // Bit 12 is PAT. The bits from there up to a large page's address are reserved.
      const belowAddress = (1 << (PAGE_BITS + level.shift)) - (1 << 13);
      return !level.mapsPages || value & belowAddress ? RESERVED_BIT : undefined;
    },
    refusal: x86Refusal,
    // Only while XD counts does the code tell a fetch from a read.
    errorCode: (access, cause, { nxe }) => errorCode(nxe ? access : access & ~FAULT_FETCH, cause),
    accessIn: (code) => code,
  } satisfies EntryFormat);
}

export const PAE_ENTRIES = wideEntries("pae", HIGH_ADDRESS, 0x7fffffff);

/** Bits 52 to 62 are left to the OS. */
export const X86_64_ENTRIES: EntryFormat = Object.freeze({
  ...wideEntries("x86-64", 0xfffff, 0xfffff),
  startingControls: { nxe: true },
});
