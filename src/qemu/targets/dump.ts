/** A guest in a file: a core from `dump-guest-memory`, or an image from `pmemsave`. Only what is asked for is read. */
import { InputError } from "../../base/input-error.js";
import { byteSize, grouped } from "../../base/numbers.js";
import { alignUp, PAGE_SIZE } from "../../base/page.js";
import { FileType, isElf, MACHINE_RISCV, SegmentType } from "../../elf/executable.js";
import {
  type ElfHeader,
  firstRecord,
  type ProgramHeader,
  readHeader,
  readProgramHeaders,
} from "../../elf/headers.js";
import { NOTE_HEADER, QEMU_X86_CPU } from "../../elf/layouts.js";
import { physicalHex } from "../tables/addresses.js";
import { EFER } from "../tables/registers.js";
import type { Guest, Processor, Registers } from "./guest.js";

export interface DumpFile {
  readonly size: number;
  /** Gives fewer bytes only at the end of the file. */
  read(offset: number, length: number): Uint8Array;
}

/** A stretch of physical memory, and where the file has it. */
interface Stretch {
  readonly start: number;
  readonly end: number;
  readonly fileOffset: number;
}

const MACHINE_I386 = 3;
const MACHINE_X86_64 = 62;
const BIG_ENDIAN = 2;
/** In the place of the count of segments, this says that there are more than the header can count. */
const TOO_MANY_SEGMENTS = 0xffff;
const MAX_HEADER_BYTES = 16 * 2 ** 20;

const HOW_TO_DUMP = "make a core with `dump-guest-memory FILE` in QEMU's monitor";
const textOf = (bytes: Uint8Array): string => String.fromCharCode(...bytes.subarray(0, 16));

/** `base` is the physical address of an image's first byte. A core has its own addresses. */
export function openDump(file: DumpFile, base: number | undefined): Guest {
  if (file.size === 0) throw new InputError("this file is empty");
  const start = file.read(0, PAGE_SIZE);
  if (/^(KDUMP|makedumpfile|PAGEDU)/.test(textOf(start)))
    throw new InputError(`this dump is not an ELF core; ${HOW_TO_DUMP}, with no -z, -l, -s or -w`);
  if (base === undefined) return openCore(file, start);
  if (isElf(start) && start[16] === FileType.core)
    throw new InputError("this is a core, which has its own addresses, so leave out --base");
  const whole = { start: base, end: base + file.size, fileOffset: 0 };
  return {
    ...guestIn(file, [whole], undefined, []),
    memoryName: "this image",
    fileAdvice: `--base puts the image's ${byteSize(file.size)} at ${physicalHex(base)}, which must be the address that pmemsave was given`,
  };
}

function openCore(file: DumpFile, start: Uint8Array): Guest {
  if (!isElf(start))
    throw new InputError(
      "this is not a core from `dump-guest-memory`; if it is an image from `pmemsave`, give its first physical address with --base",
    );
  if (start[5] === BIG_ENDIAN) throw otherProcessor("a big-endian processor");
  const header = readHeader(start);
  if (header.type !== FileType.core)
    throw new InputError(`this ELF is a program, and not a guest's memory; ${HOW_TO_DUMP}`);
  const processor = processorOf(header);
  const segments = readSegments(file, header);
  const loads = segments.filter(({ type }) => type === SegmentType.load);
  const stretches = loads.map(({ physical, fileSize, fileOffset }) => ({
    start: Number(physical),
    end: Number(physical) + fileSize,
    fileOffset,
  }));
  const notes = segments.find(({ type }) => type === SegmentType.notes);
  const cpus = notes && processor.family === "x86" ? readCpus(file, notes, processor) : [];
  const guest = guestIn(file, stretches, processor, cpus);
  if (hasAllOfRam(loads, processor)) return guest;
  return {
    ...guest,
    memoryName: "this core",
    fileAdvice: `a core that was made with -p has only the memory that was mapped, so ${HOW_TO_DUMP}, with no -p`,
    isPartialCore: true,
  };
}

/** Only -p gives a segment a virtual address of its own. And a PC's RAM starts at 0. */
function hasAllOfRam(loads: readonly ProgramHeader[], { family }: Processor): boolean {
  if (loads.some(({ virtual, physical }) => virtual !== 0n && virtual !== physical)) return false;
  return family !== "x86" || loads.some(({ physical }) => physical === 0n);
}

function otherProcessor(name: string): InputError {
  return new InputError(`this ELF is for ${name}, and pagewalk knows only the tables of x86 and RISC-V`);
}

/** An x86 core is ELF64 in any mode. Its machine says whether the guest was in long mode. */
function processorOf({ machine, bits }: ElfHeader): Processor {
  if (machine === MACHINE_RISCV) return { family: "RISC-V", bits };
  if (machine === MACHINE_I386) return { family: "x86", bits: 32 };
  if (machine === MACHINE_X86_64) return { family: "x86", bits: 64 };
  throw otherProcessor(`machine ${machine}`);
}

function readSegments(file: DumpFile, header: ElfHeader): ProgramHeader[] {
  if (header.segmentCount === TOO_MANY_SEGMENTS)
    throw new InputError(
      `this core has more segments than the limit of ${grouped(TOO_MANY_SEGMENTS - 1)}; ${HOW_TO_DUMP}, with no -p`,
    );
  const end = header.segmentsAt + header.segmentCount * header.segmentSize;
  const segments = readProgramHeaders(readHeading(file, 0, end), header).filter(
    ({ fileSize }) => fileSize > 0,
  );
  for (const { fileOffset, fileSize } of segments) needBytesUpTo(file, fileOffset + fileSize);
  return segments;
}

function needBytesUpTo(file: DumpFile, end: number): void {
  if (end <= file.size) return;
  throw new InputError(
    `this core is cut short: a part of it ends at byte ${grouped(end)}, but the file has only ${grouped(file.size)}; dump it again, to a disk with room`,
  );
}

/** Reads a part that describes the memory, and so must be held whole. */
function readHeading(file: DumpFile, offset: number, length: number): Uint8Array {
  needBytesUpTo(file, offset + length);
  if (length > MAX_HEADER_BYTES)
    throw new InputError(
      `this core's headers or notes are larger than the limit of ${byteSize(MAX_HEADER_BYTES)}`,
    );
  return file.read(offset, length);
}

function readCpus(file: DumpFile, notes: ProgramHeader, { bits }: Processor): Registers[] {
  const bytes = readHeading(file, notes.fileOffset, notes.fileSize);
  // A core has no EFER. A kernel that sets XD anywhere has almost surely turned NXE on.
  const efer = bits === 64 ? EFER.nxe | EFER.longMode : EFER.nxe;
  const cpus: Registers[] = [];
  for (let at = 0; at + NOTE_HEADER.size <= bytes.length; ) {
    const { nameSize, size } = firstRecord(NOTE_HEADER, bytes.subarray(at));
    const nameAt = at + NOTE_HEADER.size;
    const contentsAt = nameAt + alignUp(nameSize, 4);
    const contents = bytes.subarray(contentsAt, contentsAt + size);
    if (textOf(bytes.subarray(nameAt, nameAt + nameSize)) === "QEMU\0") {
      if (contents.length < QEMU_X86_CPU.size)
        throw new InputError(`this core is damaged: the note for CPU ${cpus.length} is too short`);
      const { cr0, cr2, cr3, cr4, eflags } = firstRecord(QEMU_X86_CPU, contents);
      cpus.push({ cr0, cr2, cr3, cr4, eflags, efer });
    }
    at = contentsAt + alignUp(size, 4);
  }
  return cpus;
}

function guestIn(
  file: DumpFile,
  stretches: readonly Stretch[],
  processor: Processor | undefined,
  cpus: readonly Registers[],
): Guest {
  function readFrame(frame: number): Uint8Array | undefined {
    const address = frame * PAGE_SIZE;
    const stretch = stretches.find(({ start, end }) => start <= address && address + PAGE_SIZE <= end);
    if (!stretch) return undefined;
    const bytes = file.read(stretch.fileOffset + (address - stretch.start), PAGE_SIZE);
    if (bytes.length < PAGE_SIZE) throw new InputError("the file was cut short while it was being read");
    return bytes;
  }
  return {
    processor,
    harts: cpus.length,
    presentHart: 0,
    memoryName: "RAM",
    features: {},
    registersOf: async (hart) => cpus[hart] ?? {},
    readFrames: async (frames) => frames.map(readFrame),
  };
}
