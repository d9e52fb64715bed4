/**
 * The records of an ELF file, each with its fields in the order of the specification.
 *
 * binary-parser turns a description into code. The page's security policy forbids making code while the page runs,
 * so `scripts/compile-layouts.js` makes it during the build, and puts it in the place of this file. For that
 * to work, this file imports nothing else, and gives no function to a parser.
 */
import { Parser } from "binary-parser";

/** binary-parser's own types do not say what `parse` gives. In these, each step adds its field to the result. */
interface Description<Fields> {
  uint8<Name extends string>(name: Name): Description<Fields & Record<Name, number>>;
  uint16<Name extends string>(name: Name): Description<Fields & Record<Name, number>>;
  uint32<Name extends string>(name: Name): Description<Fields & Record<Name, number>>;
  uint64<Name extends string>(name: Name): Description<Fields & Record<Name, bigint>>;
  seek(bytes: number): Description<Fields>;
  sizeOf(): number;
  parse(bytes: Uint8Array): Fields;
}

export interface RecordLayout<Fields> {
  /** The bytes in one record. */
  readonly size: number;
  /** Reads records until the bytes end. It checks nothing, so it must be given a whole number of records. */
  readonly parser: { parse(bytes: Uint8Array): { records: Fields[] } };
}

const record = (): Description<unknown> => new Parser().endianness("little");

function layoutOf<Fields>(description: Description<Fields>): RecordLayout<Fields> {
  const parser = new Parser().array("records", { type: description as Parser, readUntil: "eof" });
  return { size: description.sizeOf(), parser };
}

/** The first bytes of the header. They say how to read the rest. */
export const IDENTITY = layoutOf(
  record()
    .seek(4) // 0x7f, and "ELF"
    .uint8("wordClass")
    .uint8("byteOrder")
    .seek(10),
);

export const HEADER_32 = layoutOf(
  record()
    .seek(IDENTITY.size)
    .uint16("type")
    .uint16("machine")
    .uint32("version")
    .uint32("entry")
    .uint32("segmentsAt")
    .uint32("sectionsAt")
    .uint32("flags")
    .uint16("headerSize")
    .uint16("segmentSize")
    .uint16("segmentCount")
    .uint16("sectionSize")
    .uint16("sectionCount")
    .uint16("namesSection"),
);

export const HEADER_64 = layoutOf(
  record()
    .seek(IDENTITY.size)
    .uint16("type")
    .uint16("machine")
    .uint32("version")
    .uint64("entry")
    .uint64("segmentsAt")
    .uint64("sectionsAt")
    .uint32("flags")
    .uint16("headerSize")
    .uint16("segmentSize")
    .uint16("segmentCount")
    .uint16("sectionSize")
    .uint16("sectionCount")
    .uint16("namesSection"),
);

export const PROGRAM_HEADER_32 = layoutOf(
  record()
    .uint32("type")
    .uint32("fileOffset")
    .uint32("virtual")
    .uint32("physical")
    .uint32("fileSize")
    .uint32("memorySize")
    .uint32("flags")
    .uint32("alignment"),
);

/** The flags come second here, so that each field of 8 bytes is aligned. */
export const PROGRAM_HEADER_64 = layoutOf(
  record()
    .uint32("type")
    .uint32("flags")
    .uint64("fileOffset")
    .uint64("virtual")
    .uint64("physical")
    .uint64("fileSize")
    .uint64("memorySize")
    .uint64("alignment"),
);

export const SECTION_HEADER_32 = layoutOf(
  record()
    .uint32("nameOffset")
    .uint32("type")
    .uint32("flags")
    .uint32("address")
    .uint32("offset")
    .uint32("size")
    .uint32("link")
    .uint32("info")
    .uint32("alignment")
    .uint32("entrySize"),
);

/** The name and then the contents follow, each padded to a multiple of 4 bytes. */
export const NOTE_HEADER = layoutOf(record().uint32("nameSize").uint32("size").uint32("type"));

/** The contents of the note named QEMU, which a core of an x86 guest has for each CPU. */
export const QEMU_X86_CPU = layoutOf(
  record()
    .uint32("version")
    .uint32("size")
    .seek(17 * 8) // the general registers, and rip
    .uint64("eflags")
    .seek(10 * 24) // the segments
    .uint64("cr0")
    .seek(8)
    .uint64("cr2")
    .uint64("cr3")
    .uint64("cr4"),
);

export const SYMBOL_32 = layoutOf(
  record()
    .uint32("nameOffset")
    .uint32("address")
    .uint32("size")
    .uint8("info") // the binding in the high four bits, and the type in the low four
    .uint8("visibility")
    .uint16("section"),
);
