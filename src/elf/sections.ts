/** The sections and symbols of an ELF32. A program runs without them, so damaged ones are left out and not refused. */
import { type ElfSymbol, SectionType } from "./executable.js";
import type { ElfHeader } from "./headers.js";
import { type RecordLayout, SECTION_HEADER_32, SYMBOL_32 } from "./layouts.js";

export interface Section {
  readonly name: string;
  readonly type: number;
  readonly flags: number;
  readonly address: number;
  readonly offset: number;
  /** The number of another section. For a table of symbols, that one has their names. */
  readonly link: number;
  /** A part of the file's bytes, and no copy. */
  readonly bytes: Uint8Array;
}

const MAX_SYMBOLS = 200_000;
const MAX_NAME_BYTES = 512;
const RECORDS_AT_ONCE = 1024;
const DECODER = new TextDecoder();
const NO_BYTES = new Uint8Array(0);
const SYMBOL_TYPE = { variable: 1, function: 2, file: 4 };
const DOT = 0x2e;
const LETTER_L = 0x4c;

export function readSections(file: Uint8Array, header: ElfHeader): Section[] {
  const { sectionsAt, sectionSize, sectionCount, namesSection } = header;
  const end = sectionsAt + sectionCount * sectionSize;
  if (sectionSize !== SECTION_HEADER_32.size || end > file.length) return [];
  const { records } = SECTION_HEADER_32.parser.parse(file.subarray(sectionsAt, end));
  const unnamed = records.map((record) => {
    const { offset, size } = record;
    if (offset + size > file.length) return { ...record, type: SectionType.none, bytes: NO_BYTES };
    return { ...record, bytes: file.subarray(offset, offset + size) };
  });
  const names = unnamed[namesSection]?.bytes ?? NO_BYTES;
  return unnamed.map((section) => ({ ...section, name: nameAt(names, section.nameOffset) }));
}

function nameAt(names: Uint8Array, offset: number): string {
  const text = names.subarray(offset, offset + MAX_NAME_BYTES);
  return DECODER.decode(text.subarray(0, Math.max(0, text.indexOf(0))));
}

/** A table may have millions of records, so only a few are in memory at once. A last one that is cut short is left out. */
export function* recordsIn<Fields>(
  { size, parser }: RecordLayout<Fields>,
  table: Uint8Array,
): Generator<Fields> {
  const whole = table.subarray(0, table.length - (table.length % size));
  const step = RECORDS_AT_ONCE * size;
  for (let at = 0; at < whole.length; at += step) yield* parser.parse(whole.subarray(at, at + step)).records;
}

/** In order of address. */
export function readSymbols(sections: readonly Section[]): ElfSymbol[] {
  const table = sections.find(({ type }) => type === SectionType.symbols);
  const names = table && sections[table.link]?.bytes;
  if (!table || !names) return [];
  const found: ElfSymbol[] = [];
  /** The symbols that are local to a file follow one that names the file. */
  let file: string | undefined;
  for (const { nameOffset, address, size, info, section } of recordsIn(SYMBOL_32, table.bytes)) {
    if (found.length === MAX_SYMBOLS) break;
    // Nearly all of a C program's symbols are the compiler's own, which start with ".L".
    if (names[nameOffset] === DOT && names[nameOffset + 1] === LETTER_L) continue;

    const type = info & 0xf;
    const isLocal = info >> 4 === 0;
    const name = nameAt(names, nameOffset);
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
