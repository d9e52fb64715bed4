import { alignUp, PAGE_SIZE } from "../base/page.js";
import { utf8 } from "../base/text.js";
import {
  type ElfSymbol,
  FileType,
  MACHINE_RISCV,
  MAGIC,
  SectionFlag,
  SectionType,
  SegmentFlag,
  SegmentType,
  Size,
} from "./executable.js";

export interface OutputSection {
  readonly name: string;
  readonly address: number;
  readonly size: number;
  /** Absent for a section of zeros, which takes no room in the file. */
  readonly bytes: Uint8Array | undefined;
  readonly writable: boolean;
  readonly executable: boolean;
  readonly symbols: readonly ElfSymbol[];
}

/** `segments` lists, for each segment, the sections that it loads, in order of address. */
export function writeElf(entry: number, segments: readonly (readonly OutputSection[])[]): Uint8Array {
  const parts: [offset: number, bytes: Uint8Array][] = [];
  const names = new StringTable();
  const segmentRecords: Uint8Array[] = [];
  const sectionRecords: Uint8Array[] = [new Uint8Array(Size.section)];
  const symbolRecords: Uint8Array[] = [new Uint8Array(Size.symbol)];
  let end = PAGE_SIZE;

  for (const sections of segments) {
    const [first] = sections;
    if (!first) continue;
    // A page of the file can be mapped only if it lines up with a page of memory.
    const start = alignUp(end, PAGE_SIZE) + (first.address % PAGE_SIZE);
    let fileSize = 0;
    let memorySize = 0;
    for (const { name, address, size, bytes, writable, executable, symbols } of sections) {
      const offset = start + address - first.address;
      memorySize = address - first.address + size;
      if (bytes) {
        parts.push([offset, bytes]);
        fileSize = memorySize;
        end = offset + size;
      }
      const index = sectionRecords.length;
      for (const symbol of symbols) {
        symbolRecords.push(words(names.add(symbol.name), symbol.address, 0, halves(GLOBAL_SYMBOL, index)));
      }
      const type = bytes ? SectionType.data : SectionType.zeros;
      const flags =
        SectionFlag.allocate | (writable ? SectionFlag.write : 0) | (executable ? SectionFlag.execute : 0);
      sectionRecords.push(words(names.add(name), type, flags, address, offset, size, 0, 0, 4, 0));
    }
    const flags =
      SegmentFlag.read |
      (first.writable ? SegmentFlag.write : 0) |
      (first.executable ? SegmentFlag.execute : 0);
    const { address } = first;
    segmentRecords.push(
      words(SegmentType.load, start, address, address, fileSize, memorySize, flags, PAGE_SIZE),
    );
  }

  const append = (records: readonly Uint8Array[]): [offset: number, size: number] => {
    const start = alignUp(end, 4);
    end = start;
    for (const bytes of records) {
      parts.push([end, bytes]);
      end += bytes.length;
    }
    return [start, end - start];
  };
  const namesIndex = sectionRecords.length + 1;
  const symtab = names.add(".symtab");
  const strtab = names.add(".strtab");
  sectionRecords.push(
    words(symtab, SectionType.symbols, 0, 0, ...append(symbolRecords), namesIndex, 1, 4, Size.symbol),
    words(strtab, SectionType.strings, 0, 0, ...append(names.strings), 0, 0, 1, 0),
  );
  const [sectionsAt] = append(sectionRecords);

  const file = new Uint8Array(end);
  file.set([...MAGIC, CLASS_32, LITTLE_ENDIAN, VERSION]);
  file.set(words(halves(FileType.executable, MACHINE_RISCV), VERSION, entry, Size.header, sectionsAt, 0), 16);
  file.set(words(halves(Size.header, Size.segment), halves(segmentRecords.length, Size.section)), 40);
  file.set(words(halves(sectionRecords.length, namesIndex)), 48);
  for (const [index, bytes] of segmentRecords.entries()) file.set(bytes, Size.header + index * Size.segment);
  for (const [offset, bytes] of parts) file.set(bytes, offset);
  return file;
}

const CLASS_32 = 1;
const LITTLE_ENDIAN = 1;
const VERSION = 1;
const GLOBAL_SYMBOL = 0x10;

function words(...values: number[]): Uint8Array {
  return Uint8Array.from(values.flatMap((value) => [value, value >>> 8, value >>> 16, value >>> 24]));
}

function halves(first: number, second: number): number {
  return first | (second << 16);
}

class StringTable {
  readonly strings: Uint8Array[] = [new Uint8Array(1)];
  private size = 1;

  /** Returns the string's offset. */
  add(text: string): number {
    const bytes = utf8(`${text}\0`);
    this.strings.push(bytes);
    this.size += bytes.length;
    return this.size - bytes.length;
  }
}
