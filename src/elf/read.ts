import { InputError } from "../base/input-error.js";
import { byteSize, grouped, hex } from "../base/numbers.js";
import {
  type Executable,
  FileType,
  HOW_TO_BUILD,
  MACHINE_RISCV,
  MAX_ELF_BYTES,
  SectionFlag,
  SectionType,
  type Segment,
  SegmentFlag,
  SegmentType,
} from "./executable.js";
import { type ElfHeader, needBytes, type ProgramHeader, readHeader, readProgramHeaders } from "./headers.js";
import { readSections, readSymbols, type Section } from "./sections.js";

const MAX_SEGMENTS = 256;
const FLAG_COMPRESSED = 1;
const FLAGS_FLOAT_ABI = 6;

const MACHINE_NAMES = new Map([
  [3, "32-bit x86"],
  [8, "MIPS"],
  [40, "ARM"],
  [62, "x86-64"],
  [183, "AArch64"],
]);

/** Reads a static RV32IMA executable, or says plainly what else the file is. */
export function readElf(bytes: Uint8Array): Executable {
  const header = readHeader(bytes);
  if (bytes.length > MAX_ELF_BYTES)
    throw new InputError(`an ELF file may be at most ${byteSize(MAX_ELF_BYTES)}`);
  checkKind(bytes, header);
  const segments = loadableSegments(bytes, header);
  const entry = Number(header.entry);
  if (!segments.some(({ address, memorySize }) => entry >= address && entry < address + memorySize)) {
    throw new InputError(`the entry point ${hex(entry)} lies in no segment; does the program define _start?`);
  }
  const sections = readSections(bytes, header);
  const code = sections
    .filter(({ type, flags }) => type === SectionType.data && flags & SectionFlag.execute)
    .map(({ address, offset, bytes }) => ({ address, fileOffset: offset, fileSize: bytes.length }));
  if (code.length === 0) code.push(...segments.filter((segment) => segment.executable));
  const { segmentsAt, segmentCount } = header;
  const home = segments.find(
    ({ fileOffset, fileSize }) => fileOffset <= segmentsAt && segmentsAt < fileOffset + fileSize,
  );
  const symbols = readSymbols(sections);
  return {
    entry,
    segments,
    symbols,
    code,
    headers: { address: home ? home.address + segmentsAt - home.fileOffset : 0, count: segmentCount },
    usesLibrary:
      symbols.some(({ name }) => name === "__libc_start_main") ||
      (symbols.length === 0 && hasLocks(bytes, code)),
    ...debugInformation(sections),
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

function debugInformation(sections: readonly Section[]): Pick<Executable, "debugSections" | "frameSections"> {
  const forLines = sections.filter(({ name }) => /^\.debug_(line|line_str|str)$/.test(name));
  const forFrames = sections.filter(({ name }) => /^\.(debug|eh)_frame$/.test(name));
  return {
    debugSections: new Map(forLines.map((section) => [section.name, section.bytes])),
    frameSections: forFrames.map(({ name, address, bytes }) => ({
      address,
      bytes,
      isForExceptions: name === ".eh_frame",
    })),
  };
}

function checkKind(bytes: Uint8Array, header: ElfHeader): void {
  const refuse = (what: string): never => {
    throw new InputError(`${what}; ${HOW_TO_BUILD}`);
  };
  if (header.type === FileType.core) throw new InputError("this ELF is a core dump, not an executable");
  if (header.machine !== MACHINE_RISCV) {
    refuse(`this ELF is for ${MACHINE_NAMES.get(header.machine) ?? `machine ${header.machine}`}, not RISC-V`);
  }
  if (header.bits === 64) {
    // A compiler for 64 bits links dynamically unless it is told not to. Both are said, so one new build is enough.
    if (isKnownToBeDynamic(bytes, header))
      refuse("this ELF is 64-bit and dynamically linked, and pagewalk runs static 32-bit programs");
    refuse("this ELF is 64-bit, and pagewalk runs 32-bit programs");
  }
  if (header.type === FileType.relocatable) {
    throw new InputError("this ELF is a relocatable object file, not an executable; link it first");
  }
  if (header.type === FileType.shared)
    refuse("this ELF is dynamic: a shared library or position-independent");
  if (header.type !== FileType.executable) refuse(`this ELF is of type ${header.type}, not an executable`);
  if (header.flags & FLAG_COMPRESSED) refuse("this ELF uses compressed instructions");
  if (header.flags & FLAGS_FLOAT_ABI) refuse("this ELF uses floating-point registers");
}

function isForDynamicLinking({ type }: ProgramHeader): boolean {
  return type === SegmentType.dynamic || type === SegmentType.interpreter;
}

function isKnownToBeDynamic(bytes: Uint8Array, header: ElfHeader): boolean {
  try {
    return readProgramHeaders(bytes, header).some(isForDynamicLinking);
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

function loadableSegments(bytes: Uint8Array, header: ElfHeader): Segment[] {
  const { segmentCount } = header;
  if (segmentCount > MAX_SEGMENTS) {
    throw new InputError(
      `this ELF has ${grouped(segmentCount)} program headers; the limit is ${MAX_SEGMENTS}`,
    );
  }

  const segments: Segment[] = [];
  for (const [index, programHeader] of readProgramHeaders(bytes, header).entries()) {
    if (isForDynamicLinking(programHeader))
      throw new InputError(`this ELF is dynamically linked; ${HOW_TO_BUILD}`);
    const { type, flags, virtual, fileOffset, fileSize, memorySize } = programHeader;
    if (type !== SegmentType.load || memorySize === 0) continue;
    if (fileSize > memorySize) {
      throw new InputError(`this ELF is damaged: segment ${index} is larger in the file than in memory`);
    }
    if (fileSize > 0) needBytes(bytes, fileOffset + fileSize, `segment ${index}`);
    const writable = (flags & SegmentFlag.write) !== 0;
    const executable = (flags & SegmentFlag.execute) !== 0;
    segments.push({ address: Number(virtual), memorySize, fileOffset, fileSize, writable, executable });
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
