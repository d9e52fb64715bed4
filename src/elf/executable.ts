import { HEADER_32, PROGRAM_HEADER_32, SECTION_HEADER_32, SYMBOL_32 } from "./layouts.js";

/** A range of memory that the loader fills from the file, and then with zeros. */
export interface Segment {
  readonly address: number;
  readonly memorySize: number;
  readonly fileOffset: number;
  readonly fileSize: number;
  readonly writable: boolean;
  readonly executable: boolean;
}

export interface ElfSymbol {
  readonly name: string;
  readonly address: number;
  readonly isFunction?: boolean;
  /** For a compiler's variable: its size, and its source's name if only that file can use it. */
  readonly variable?: { readonly size: number; readonly file: string | undefined };
}

/** A section that says how to find each function's caller. */
export interface FrameSection {
  readonly bytes: Uint8Array;
  readonly address: number;
  /** `.eh_frame`, and not `.debug_frame`. */
  readonly isForExceptions: boolean;
}

export interface Executable {
  readonly entry: number;
  /** In order of address, and none is empty. */
  readonly segments: readonly Segment[];
  /** In order of address. */
  readonly symbols: readonly ElfSymbol[];
  /** The parts of the file that hold instructions. */
  readonly code: readonly Pick<Segment, "address" | "fileOffset" | "fileSize">[];
  /** Where the program headers are in memory, or 0. A C library finds its thread-local data through them. */
  readonly headers: { readonly address: number; readonly count: number };
  /** Whether it was linked against a C library, which expects all of Linux's start-up and calls. */
  readonly usesLibrary: boolean;
  /** The DWARF sections that line numbers come from, by name. */
  readonly debugSections: ReadonlyMap<string, Uint8Array>;
  readonly frameSections: readonly FrameSection[];
}

export const MAX_ELF_BYTES = 256 * 2 ** 20;
export const HOW_TO_BUILD = "build it with -march=rv32ima -mabi=ilp32 -static, or give pagewalk the .c file";
export const MAGIC = [0x7f, 0x45, 0x4c, 0x46] as const;
export const MACHINE_RISCV = 243;
export const Size = {
  header: HEADER_32.size,
  segment: PROGRAM_HEADER_32.size,
  section: SECTION_HEADER_32.size,
  symbol: SYMBOL_32.size,
} as const;
export const FileType = { relocatable: 1, executable: 2, shared: 3, core: 4 } as const;
export const SegmentType = { load: 1, dynamic: 2, interpreter: 3, notes: 4 } as const;
export const SegmentFlag = { execute: 1, write: 2, read: 4 } as const;
export const SectionType = { none: 0, data: 1, symbols: 2, strings: 3, zeros: 8 } as const;
export const SectionFlag = { write: 1, allocate: 2, execute: 4 } as const;

export function isElf(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, index) => bytes[index] === byte);
}

/** The word that the file loads at that address, if it loads one. */
export function wordInFile(elf: Uint8Array, { segments }: Executable, address: number): number | undefined {
  const segment = segments.find(
    (each) => each.address <= address && address + 4 <= each.address + each.fileSize,
  );
  if (!segment) return undefined;
  const view = new DataView(elf.buffer, elf.byteOffset);
  return view.getUint32(segment.fileOffset + address - segment.address, true);
}
