import { InputError } from "../base/input-error.js";
import { byteSize, grouped, hex } from "../base/numbers.js";
import {
  type ElfSymbol,
  type Executable,
  FileType,
  isElf,
  MACHINE_RISCV,
  MAX_ELF_BYTES,
  SectionFlag,
  SectionType,
  type Segment,
  SegmentFlag,
  SegmentType,
  Size,
} from "./executable.js";
import { record } from "./record.js";

const MAX_SEGMENTS = 256;
const MAX_SYMBOLS = 200_000;
const MAX_NAME_BYTES = 512;
const DECODER = new TextDecoder();
const SYMBOL_TYPE = { variable: 1, function: 2, file: 4 };
const DOT = 0x2e;
const LETTER_L = 0x4c;
const FLAG_COMPRESSED = 1;
const FLAGS_FLOAT_ABI = 6;
const HOW_TO_BUILD = "build it with -march=rv32ima -mabi=ilp32 -static, or give pagewalk the .c file";

const MACHINE_NAMES = new Map([
  [3, "32-bit x86"],
  [8, "MIPS"],
  [40, "ARM"],
  [62, "x86-64"],
  [183, "AArch64"],
]);

const IDENTITY_BYTES = 16;
// biome-ignore format: in the order of the specification
const readHeader = record({
  type: 2, machine: 2, version: 4, entry: 4, segmentsAt: 4, sectionsAt: 4, flags: 4, headerSize: 2,
  segmentSize: 2, segmentCount: 2, sectionSize: 2, sectionCount: 2, namesSection: 2,
});
const readSegment = record({ type: 4, offset: 4, address: 4, physical: 4, fileSize: 4, size: 4, flags: 4 });
const readSection = record({ name: 4, type: 4, flags: 4, address: 4, offset: 4, size: 4, link: 4 });
const readSymbol = record({ name: 4, value: 4, size: 4, info: 1, other: 1, section: 2 });

type Header = ReturnType<typeof readHeader>;
type Section = ReturnType<typeof readSection>;

/** Reads a static RV32IMA executable, or says plainly what else the file is. */
export function readElf(bytes: Uint8Array): Executable {
  const header = checkedHeader(bytes);
  const segments = loadableSegments(bytes, header);
  const { entry } = header;
  if (!segments.some(({ address, memorySize }) => entry >= address && entry < address + memorySize)) {
    throw new InputError(`the entry point ${hex(entry)} lies in no segment; does the program define _start?`);
  }
  const sections = intactSections(bytes, header);
  const code = sections
    .filter(({ type, flags }) => type === SectionType.data && flags & SectionFlag.execute)
    .map(({ address, offset, size }) => ({ address, fileOffset: offset, fileSize: size }));
  if (code.length === 0) code.push(...segments.filter((segment) => segment.executable));
  const { segmentsAt, segmentCount } = header;
  const home = segments.find(
    ({ fileOffset, fileSize }) => fileOffset <= segmentsAt && segmentsAt < fileOffset + fileSize,
  );
  const symbols = symbolsOf(bytes, sections);
  return {
    entry,
    segments,
    symbols,
    code,
    headers: { address: home ? home.address + segmentsAt - home.fileOffset : 0, count: segmentCount },
    usesLibrary:
      symbols.some(({ name }) => name === "__libc_start_main") ||
      (symbols.length === 0 && hasLocks(bytes, code)),
    ...debugInformation(bytes),
  };
}

/** A stripped C library still shows by the `lr.w` in its locks. */
function hasLocks(bytes: Uint8Array, code: Executable["code"]): boolean {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  return code.some(({ fileOffset, fileSize }) => {
    for (let at = fileOffset; at + 4 <= fileOffset + fileSize; at += 4)
      if ((view.getUint32(at, true) & 0xf9f0707f) === 0x1000202f) return true;
    return false;
  });
}

function nameAt(bytes: Uint8Array, strings: Section, offset: number): string {
  const end = strings.offset + Math.min(strings.size, offset + MAX_NAME_BYTES);
  const text = bytes.subarray(strings.offset + offset, end);
  return DECODER.decode(text.subarray(0, Math.max(0, text.indexOf(0))));
}

/** Each one's bytes are a part of the file's, and no copy. */
export function namedSections(
  bytes: Uint8Array,
): { name: string; address: number; offset: number; bytes: Uint8Array }[] {
  const header = checkedHeader(bytes);
  const sections = intactSections(bytes, header);
  const names = sections[header.namesSection];
  return sections.map(({ name, address, offset, size }) => ({
    name: names ? nameAt(bytes, names, name) : "",
    address,
    offset,
    bytes: bytes.subarray(offset, offset + size),
  }));
}

function debugInformation(bytes: Uint8Array): Pick<Executable, "debugSections" | "frameSections"> {
  const named = namedSections(bytes);
  const forLines = named.filter(({ name }) => /^\.debug_(line|line_str|str)$/.test(name));
  const forFrames = named.filter(({ name }) => /^\.(debug|eh)_frame$/.test(name));
  return {
    debugSections: new Map(forLines.map((section) => [section.name, section.bytes])),
    frameSections: forFrames.map((section) => ({
      ...section,
      isForExceptions: section.name === ".eh_frame",
    })),
  };
}

function checkedHeader(bytes: Uint8Array): Header {
  if (!isElf(bytes)) throw new InputError("this is not an ELF file");
  if (bytes.length > MAX_ELF_BYTES) {
    throw new InputError(`an ELF file may be at most ${byteSize(MAX_ELF_BYTES)}`);
  }
  needBytes(bytes, Size.header, "the ELF header");
  const header = readHeader(bytes, IDENTITY_BYTES);
  const refuse = (what: string): never => {
    throw new InputError(`${what}; ${HOW_TO_BUILD}`);
  };
  if (bytes[5] !== 1) refuse("this ELF is big-endian, and pagewalk runs little-endian RISC-V");
  if (header.machine !== MACHINE_RISCV) {
    refuse(`this ELF is for ${MACHINE_NAMES.get(header.machine) ?? `machine ${header.machine}`}, not RISC-V`);
  }
  if (bytes[4] !== 1) refuse("this ELF is 64-bit, and pagewalk runs 32-bit programs");
  if (header.type === FileType.relocatable) {
    throw new InputError("this ELF is a relocatable object file, not an executable; link it first");
  }
  if (header.type === FileType.shared)
    refuse("this ELF is dynamic: a shared library or position-independent");
  if (header.type !== FileType.executable) refuse(`this ELF is of type ${header.type}, not an executable`);
  if (header.flags & FLAG_COMPRESSED) refuse("this ELF uses compressed instructions");
  if (header.flags & FLAGS_FLOAT_ABI) refuse("this ELF uses floating-point registers");
  return header;
}

function loadableSegments(bytes: Uint8Array, header: Header): Segment[] {
  const { segmentsAt, segmentSize, segmentCount } = header;
  if (segmentCount > MAX_SEGMENTS) {
    throw new InputError(
      `this ELF has ${grouped(segmentCount)} program headers; the limit is ${MAX_SEGMENTS}`,
    );
  }
  if (segmentCount > 0 && segmentSize !== Size.segment) {
    throw new InputError(
      `this ELF is damaged: a program header is ${segmentSize} bytes, not ${Size.segment}`,
    );
  }
  needBytes(bytes, segmentsAt + segmentCount * Size.segment, "the program header table");

  const segments: Segment[] = [];
  for (let index = 0; index < segmentCount; index++) {
    const { type, offset, address, fileSize, size, flags } = readSegment(
      bytes,
      segmentsAt + index * segmentSize,
    );
    if (type === SegmentType.dynamic || type === SegmentType.interpreter) {
      throw new InputError(`this ELF is dynamically linked; ${HOW_TO_BUILD}`);
    }
    if (type !== SegmentType.load || size === 0) continue;
    if (fileSize > size) {
      throw new InputError(`this ELF is damaged: segment ${index} is larger in the file than in memory`);
    }
    if (fileSize > 0) needBytes(bytes, offset + fileSize, `segment ${index}`);
    const writable = (flags & SegmentFlag.write) !== 0;
    const executable = (flags & SegmentFlag.execute) !== 0;
    segments.push({ address, memorySize: size, fileOffset: offset, fileSize, writable, executable });
  }
  if (segments.length === 0) throw new InputError("this ELF has no segment to load");

  segments.sort((a, b) => a.address - b.address);
  let end = 0;
  for (const { address, memorySize } of segments) {
    if (address < end) throw new InputError(`this ELF is damaged: two segments overlap at ${hex(address)}`);
    end = address + memorySize;
  }
  return segments;
}

function needBytes(bytes: Uint8Array, end: number, what: string): void {
  if (end <= bytes.length) return;
  throw new InputError(
    `this ELF is cut short: ${what} ends at byte ${grouped(end)}, but the file has only ${grouped(bytes.length)}`,
  );
}

/** A program runs without its sections, so damaged ones are left out and not refused. */
function intactSections(bytes: Uint8Array, { sectionsAt, sectionSize, sectionCount }: Header): Section[] {
  if (sectionSize !== Size.section || sectionsAt + sectionCount * sectionSize > bytes.length) return [];
  return Array.from({ length: sectionCount }, (_, index) => {
    const section = readSection(bytes, sectionsAt + index * sectionSize);
    return section.offset + section.size <= bytes.length ? section : { ...section, type: 0, size: 0 };
  });
}

function symbolsOf(bytes: Uint8Array, sections: readonly Section[]): ElfSymbol[] {
  const table = sections.find(({ type }) => type === SectionType.symbols);
  const strings = table && sections[table.link];
  if (!table || !strings) return [];
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const found: ElfSymbol[] = [];
  /** The symbols that are local to a file follow one that names the file. */
  let file: string | undefined;
  const count = Math.floor(table.size / Size.symbol);
  for (let index = 1; index < count && found.length < MAX_SYMBOLS; index++) {
    // Nearly all of a C program's symbols are the compiler's own, which start with ".L".
    const at = table.offset + index * Size.symbol;
    const nameStart = strings.offset + view.getUint32(at, true);
    if (bytes[nameStart] === DOT && bytes[nameStart + 1] === LETTER_L) continue;

    const { name: nameOffset, value: address, size, info, section } = readSymbol(bytes, at);
    const type = info & 0xf;
    const isLocal = info >> 4 === 0;
    const name = nameAt(bytes, strings, nameOffset);
    if (type === SYMBOL_TYPE.file) file = name.replace(/^.*[/\\]/, "");
    const namesAnAddress = type <= SYMBOL_TYPE.function && section > 0 && section < sections.length;
    if (!namesAnAddress || /^($|\$)/.test(name)) continue;
    const isVariable = type === SYMBOL_TYPE.variable && size > 0;
    const variable = { size, file: isLocal ? (file ?? "") : undefined };
    if (isVariable) found.push({ name, address, variable });
    else if (type === SYMBOL_TYPE.function) found.push({ name, address, isFunction: true });
    else found.push({ name, address });
  }
  return found.sort((a, b) => a.address - b.address);
}
