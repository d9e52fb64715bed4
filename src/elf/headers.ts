/** The header and the program headers of any little-endian ELF file: of 32 or 64 bits, a program or a core dump. */
import { InputError } from "../base/input-error.js";
import { grouped } from "../base/numbers.js";
import { HOW_TO_BUILD, isElf } from "./executable.js";
import {
  HEADER_32,
  HEADER_64,
  IDENTITY,
  PROGRAM_HEADER_32,
  PROGRAM_HEADER_64,
  type RecordLayout,
} from "./layouts.js";

/** An address is a bigint, since a number cannot hold all 64 bits. A place in the file is a number. */
export interface ElfHeader {
  readonly bits: 32 | 64;
  readonly type: number;
  readonly machine: number;
  readonly flags: number;
  readonly entry: bigint;
  readonly segmentsAt: number;
  readonly segmentSize: number;
  readonly segmentCount: number;
  readonly sectionsAt: number;
  readonly sectionSize: number;
  readonly sectionCount: number;
  readonly namesSection: number;
}

export interface ProgramHeader {
  readonly type: number;
  readonly flags: number;
  readonly virtual: bigint;
  readonly physical: bigint;
  readonly fileOffset: number;
  readonly fileSize: number;
  readonly memorySize: number;
}

const BITS_OF_CLASS: Readonly<Record<number, 32 | 64>> = { 1: 32, 2: 64 };
const LITTLE_ENDIAN = 1;

export function readHeader(bytes: Uint8Array): ElfHeader {
  if (!isElf(bytes)) throw new InputError("this is not an ELF file");
  // No header is shorter than this one.
  needBytes(bytes, HEADER_32.size, "the ELF header");
  const { wordClass, byteOrder } = firstRecord(IDENTITY, bytes);
  if (byteOrder !== LITTLE_ENDIAN)
    throw new InputError(`this ELF is big-endian, and pagewalk runs little-endian RISC-V; ${HOW_TO_BUILD}`);
  const bits = BITS_OF_CLASS[wordClass];
  if (!bits)
    throw new InputError(
      `this ELF is damaged: its class is ${wordClass}, which is neither 32-bit nor 64-bit`,
    );
  const fields = bits === 32 ? firstRecord(HEADER_32, bytes) : firstRecord(HEADER_64, bytes);
  return {
    ...fields,
    bits,
    entry: BigInt(fields.entry),
    segmentsAt: Number(fields.segmentsAt),
    sectionsAt: Number(fields.sectionsAt),
  };
}

export function firstRecord<Fields>({ size, parser }: RecordLayout<Fields>, bytes: Uint8Array): Fields {
  needBytes(bytes, size, "the ELF header");
  return parser.parse(bytes.subarray(0, size)).records[0] as Fields;
}

/** `bytes` may be only the start of the file, as far as the end of this table. */
export function readProgramHeaders(bytes: Uint8Array, header: ElfHeader): ProgramHeader[] {
  const { bits, segmentsAt, segmentSize, segmentCount } = header;
  const { size, parser } = bits === 32 ? PROGRAM_HEADER_32 : PROGRAM_HEADER_64;
  if (segmentCount > 0 && segmentSize !== size)
    throw new InputError(`this ELF is damaged: a program header is ${segmentSize} bytes, not ${size}`);
  const end = segmentsAt + segmentCount * size;
  needBytes(bytes, end, "the program header table");
  return parser.parse(bytes.subarray(segmentsAt, end)).records.map((fields) => ({
    type: fields.type,
    flags: fields.flags,
    virtual: BigInt(fields.virtual),
    physical: BigInt(fields.physical),
    fileOffset: Number(fields.fileOffset),
    fileSize: Number(fields.fileSize),
    memorySize: Number(fields.memorySize),
  }));
}

export function needBytes(bytes: Uint8Array, end: number, what: string): void {
  if (end <= bytes.length) return;
  throw new InputError(
    `this ELF is cut short: ${what} ends at byte ${grouped(end)}, but the file has only ${grouped(bytes.length)}`,
  );
}
