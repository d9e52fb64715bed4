/** Sv32's and Sv39's entries, from the RISC-V privileged specification. */
import { pageOf } from "../../base/page.js";
// biome-ignore format: the bits of an entry
import {
  ACCESSED, COPY_ON_WRITE, DIRTY, FAULT_FETCH, FAULT_WRITE, frameOf, GLOBAL, isPresent, makeEntry, NO_EXECUTE,
  NO_READ, PRESENT, USER, WRITABLE,
} from "../mmu/entry.js";
import type { EntryFormat, Level, NamedBit, RawEntry } from "./mode.js";
import { riscVRefusal } from "./rights.js";
import { ONE_WORD, TWO_WORDS } from "./words.js";

//   63  62  61 60      54 53      10   9    8    7   6   5   4   3   2   1   0
//  | N | PBMT | reserved |   frame   |    | COW | D | A | G | U | X | W | R | V |
//
//  Sv32 has only the low word. An entry with none of R, W and X points at a table.
export const V = 1 << 0;
export const R = 1 << 1;
export const W = 1 << 2;
export const X = 1 << 3;
export const U = 1 << 4;
export const G = 1 << 5;
export const A = 1 << 6;
export const D = 1 << 7;
export const COW = 1 << 8;
const FRAME_SHIFT = 10;
const FRAME_BITS_IN_EACH_WORD = 22;

/** The values of `scause` for a page fault. */
const CAUSE = { fetch: 12, load: 13, store: 15 };

/** Each bit here, with the flag that means the same in the common form. R and X mean the opposite of theirs. */
// biome-ignore format: a table
const SAME_FLAGS = [[V, PRESENT], [W, WRITABLE], [U, USER], [G, GLOBAL], [A, ACCESSED], [D, DIRTY], [COW, COPY_ON_WRITE]] as const;

const BITS: readonly NamedBit[] = [..."VRWXUGAD"].map((name, bit) => ({
  name,
  bit,
  isAlwaysShown: name !== "G",
}));

const isPage = ({ value }: RawEntry): boolean => (value & (R | W | X)) !== 0;

function decode(raw: RawEntry): number {
  const { value } = raw;
  if (!(value & V)) return value;
  const frame = value >>> FRAME_SHIFT;
  // A pointer takes no right away, and the walker never sets its A.
  if (!isPage(raw)) return makeEntry(frame, PRESENT | WRITABLE | USER | ACCESSED);
  let flags = (value & R ? 0 : NO_READ) | (value & X ? 0 : NO_EXECUTE);
  for (const [bit, flag] of SAME_FLAGS) if (value & bit) flags |= flag;
  return makeEntry(frame, flags);
}

function lowWordOf(entry: number): number {
  if (!isPresent(entry)) return entry;
  let bits = (entry & NO_READ ? 0 : R) | (entry & NO_EXECUTE ? 0 : X);
  for (const [bit, flag] of SAME_FLAGS) if (entry & flag) bits |= bit;
  return (frameOf(entry) << FRAME_SHIFT) | bits;
}

function frameIn({ value, high = 0 }: RawEntry): number {
  const highPart = high % 2 ** FRAME_BITS_IN_EACH_WORD;
  return highPart * 2 ** FRAME_BITS_IN_EACH_WORD + (value >>> FRAME_SHIFT);
}

function flawIn(raw: RawEntry, level: Level): string | undefined {
  const { value, high = 0 } = raw;
  if (value & W && !(value & R)) return "W without R is reserved";
  if (high >>> 29 && !isPage(raw)) return "N and PBMT are reserved in a pointer to a table";
  if (high >>> 31) return "N is reserved, unless the processor has Svnapot and this is a 64 KiB page";
  if (high >>> 29) return "PBMT is reserved, unless the processor has Svpbmt";
  if (high >>> FRAME_BITS_IN_EACH_WORD) return "a reserved bit is set";
  if (isPage(raw)) return frameIn(raw) % 2 ** level.shift === 0 ? undefined : "the superpage is not aligned";
  if (value & (D | A | U)) return "D, A and U are reserved in a pointer to a table";
  return level.shift === 0 ? "the last table has no table below it" : undefined;
}

function riscVEntries(
  arch: EntryFormat["arch"],
  storage: typeof ONE_WORD,
  satp: EntryFormat["rootRegister"],
): EntryFormat {
  return Object.freeze({
    ...storage,
    arch,
    bits: BITS,
    hasExecuteBit: true,
    words: { root: "satp", faultAddress: "stval", faultCode: "scause", invalidate: "sfence.vma" },
    // G always counts.
    startingControls: { pge: true },
    rootRegister: satp,
    decode,
    encode: (entry) => ({ ...storage.empty, value: lowWordOf(entry) }),
    withFlags(raw, flags) {
      const marks = (flags & ACCESSED ? A : 0) | (flags & DIRTY ? D : 0);
      return isPage(raw) ? { ...raw, value: ((raw.value & ~(A | D)) | marks) >>> 0 } : raw;
    },
    pointerTo: (frame) => ({ ...storage.empty, value: (frame << FRAME_SHIFT) | V }),
    isPage,
    frameIn,
    flawIn,
    refusal: riscVRefusal,
    // The cause says only what the access was. The kernel has to look at the entry to know more.
    errorCode(access) {
      if (access & FAULT_FETCH) return CAUSE.fetch;
      return access & FAULT_WRITE ? CAUSE.store : CAUSE.load;
    },
    accessIn(code) {
      if (code === CAUSE.fetch) return FAULT_FETCH;
      return code === CAUSE.store ? FAULT_WRITE : 0;
    },
  } satisfies EntryFormat);
}

//     31    30  22 21        0
//  | MODE=1 | ASID |   frame   |
export const SV32_ENTRIES = riscVEntries("sv32", ONE_WORD, (address, asid) => {
  return ((1 << 31) | ((asid & 0x1ff) << 22) | pageOf(address)) >>> 0;
});

//   63    60 59  44 43        0
//  | MODE=8 | ASID |   frame   |
export const SV39_ENTRIES = riscVEntries("sv39", TWO_WORDS, (address, asid) => {
  return (8n << 60n) | (BigInt(asid) << 44n) | BigInt(pageOf(address));
});
