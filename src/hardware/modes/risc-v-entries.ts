/** The entries of Sv32, and of Sv39 and its taller forms, from the RISC-V privileged specification. */
import { pageOf } from "../../base/page.js";
// biome-ignore format: the bits of an entry
import {
  ACCESSED, COPY_ON_WRITE, DIRTY, FAULT_FETCH, FAULT_WRITE, frameOf, GLOBAL, isPresent, makeEntry, NO_EXECUTE,
  NO_READ, PRESENT, USER, WRITABLE,
} from "../mmu/entry.js";
import {
  type Controls,
  type EntryFormat,
  type Level,
  type NamedBit,
  type RawEntry,
  RESERVED_BIT,
} from "./mode.js";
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

/** In the high word. */
const N = 1 << 31;
const PBMT = 3 << 29;
const RESERVED = 0x7f << 22;

/** With Svnapot, 16 entries map one page of 64 KiB. Each has N, and the same frame number, which ends in binary 1000. */
const NAPOT = { entries: 16, ending: 0b1000 };

/** The values of `scause` for a page fault. */
export const CAUSE = { fetch: 12, load: 13, store: 15 };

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

function isPartOf64KiBPage({ value, high = 0 }: RawEntry, largeBits: number): boolean {
  return (high & N) !== 0 && largeBits === 0 && (value >>> FRAME_SHIFT) % NAPOT.entries === NAPOT.ending;
}

function frameIn(raw: RawEntry, largeBits: number, index = 0): number {
  const { value, high = 0 } = raw;
  const highPart = high % 2 ** FRAME_BITS_IN_EACH_WORD;
  const frame = highPart * 2 ** FRAME_BITS_IN_EACH_WORD + (value >>> FRAME_SHIFT);
  return isPartOf64KiBPage(raw, largeBits) ? frame - NAPOT.ending + (index % NAPOT.entries) : frame;
}

function flawInHighWord(raw: RawEntry, level: Level, { svnapot, svpbmt }: Controls): string | undefined {
  const { high = 0 } = raw;
  if (high & (N | PBMT) && !isPage(raw)) return "N and PBMT are reserved in a pointer to a table";
  if (high & N && !(svnapot && isPartOf64KiBPage(raw, level.shift)))
    return "N is reserved, unless the processor has Svnapot and this is a 64 KiB page";
  if (high & PBMT && !svpbmt) return "PBMT is reserved, unless the processor has Svpbmt";
  if ((high & PBMT) === PBMT) return "PBMT = 3 is reserved";
  return high & RESERVED ? RESERVED_BIT : undefined;
}

function flawIn(raw: RawEntry, level: Level, controls: Controls): string | undefined {
  const { value, high } = raw;
  if (value & W && !(value & R)) return "W without R is reserved";
  const highFlaw = high && flawInHighWord(raw, level, controls);
  if (highFlaw) return highFlaw;
  if (isPage(raw))
    return frameIn(raw, level.shift) % level.pages === 0 ? undefined : "the superpage is not aligned";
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
    spareBits: [8, 9],
    frameBits: { value: -1 << FRAME_SHIFT, high: 2 ** FRAME_BITS_IN_EACH_WORD - 1 },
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

//   63  60 59  44 43        0
//  | MODE | ASID |   frame   |
export const SATP_MODES = { sv39: 8n, sv48: 9n, sv57: 10n } as const;

function wideEntries(arch: keyof typeof SATP_MODES): EntryFormat {
  return riscVEntries(arch, TWO_WORDS, (address, asid) => {
    return (SATP_MODES[arch] << 60n) | (BigInt(asid) << 44n) | BigInt(pageOf(address));
  });
}

export const SV39_ENTRIES = wideEntries("sv39");
export const SV48_ENTRIES = wideEntries("sv48");
export const SV57_ENTRIES = wideEntries("sv57");
