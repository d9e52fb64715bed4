/**
 * Reads `.debug_line`, in DWARF versions 2 to 5. Each source file has a unit there: a list of file
 * names, and a program for a small machine whose output is rows of an address, a file and a line.
 */

/** The instructions from `start` to `end - 1` come from that line. */
export type LineRange = Readonly<{ start: number; end: number; file: string; line: number }>;

const MAX_RANGES = 500_000;
const DECODER = new TextDecoder();
/** Each unit starts with the length of the rest of it. */
export const LENGTH_BYTES = 4;
const OP = {
  extended: 0,
  copy: 1,
  advancePc: 2,
  advanceLine: 3,
  setFile: 4,
  constAddPc: 8,
  fixedAdvancePc: 9,
};
const EXTENDED_OP = { endSequence: 1, setAddress: 2 };
const CONTENT = { path: 1, folder: 2 };
const FORM = { string: 0x08, block: 0x09, strp: 0x0e, udata: 0x0f, lineStrp: 0x1f };
const FIXED_FORM_BYTES: Readonly<Record<number, number>> = { 11: 1, 5: 2, 6: 4, 7: 8, 30: 16 };

type Sections = ReadonlyMap<string, Uint8Array>;

/** Throws a RangeError when it runs past the end. */
export class Cursor {
  constructor(
    readonly bytes: Uint8Array,
    public at = 0,
  ) {}

  take(count: number): Uint8Array {
    if (!(count >= 0 && this.at + count <= this.bytes.length)) throw new RangeError("past the end");
    this.at += count;
    return this.bytes.subarray(this.at - count, this.at);
  }

  fixed(size: number): number {
    return this.take(size).reduceRight((value, byte) => value * 256 + byte, 0);
  }

  /** LEB128: seven bits to a byte, and the top bit says that more follow. */
  varying(isSigned = false): number {
    let value = 0;
    for (let weight = 1; ; weight *= 128) {
      const byte = this.fixed(1);
      value += (byte & 127) * weight;
      if (byte < 128) return isSigned && byte & 64 ? value - weight * 128 : value;
    }
  }

  string(): string {
    return DECODER.decode(this.take(this.bytes.indexOf(0, this.at) + 1 - this.at || -1).subarray(0, -1));
  }
}

/** The last unit may be cut short. One that is too short to have a version is left out. */
export function* unitsOf(lines: Uint8Array): Generator<Uint8Array> {
  const cursor = new Cursor(lines);
  while (cursor.at + LENGTH_BYTES <= lines.length) {
    const start = cursor.at;
    const length = cursor.fixed(LENGTH_BYTES);
    cursor.at += length;
    if (length >= 2) yield lines.subarray(start, cursor.at);
  }
}

/** `isWanted` is given the file that each unit was compiled from. A damaged unit is left out. */
export function readLineTable(sections: Sections, isWanted: (file: string) => boolean): LineRange[] {
  const ranges: LineRange[] = [];
  for (const bytes of unitsOf(sections.get(".debug_line") ?? new Uint8Array(0))) {
    if (ranges.length >= MAX_RANGES) break;
    const unit = new Cursor(bytes, LENGTH_BYTES);
    try {
      const version = unit.fixed(2);
      if (version >= 2 && version <= 5)
        for (const range of readUnit(unit, version, sections, isWanted)) ranges.push(range);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
  return ranges;
}

function readUnit(
  unit: Cursor,
  version: number,
  sections: Sections,
  isWanted: (file: string) => boolean,
): LineRange[] {
  unit.take(version === 5 ? 2 : 0);
  const programAt = unit.fixed(4) + unit.at;
  const step = unit.fixed(1);
  unit.take(version >= 4 ? 1 : 0);
  // Whether a row starts a statement, unless the program says otherwise.
  unit.take(1);
  const lineBase = unit.fixed(1);
  const lineRange = unit.fixed(1);
  const firstSpecial = unit.fixed(1);
  const operandCounts = unit.take(firstSpecial - 1);
  const files = version === 5 ? newerFileNames(unit, sections) : olderFileNames(unit);
  if (lineRange === 0 || !isWanted(files.find((file) => file && !file.endsWith(".h")) ?? "")) return [];

  const ranges: LineRange[] = [];
  let row: Row = { address: 0, file: 1, line: 1 };
  let last: Row | undefined;
  const addRow = (): void => {
    // Line 0 is code that the compiler made up, to get ready for the line that follows.
    if (last?.line === 0) {
      last = { ...row, address: last.address };
      return;
    }
    const file = last && files[last.file];
    if (last && file && last.line > 0 && row.address > last.address)
      ranges.push({ start: last.address, end: row.address, file, line: last.line });
    last = { ...row };
  };
  for (unit.at = programAt; unit.at < unit.bytes.length && ranges.length < MAX_RANGES; ) {
    const op = unit.fixed(1);
    if (op >= firstSpecial) {
      row.address += step * Math.floor((op - firstSpecial) / lineRange);
      row.line += ((lineBase << 24) >> 24) + ((op - firstSpecial) % lineRange);
      addRow();
    } else if (op === OP.extended) {
      const operands = new Cursor(unit.take(unit.varying()));
      const extended = operands.fixed(1);
      if (extended === EXTENDED_OP.setAddress) row.address = operands.fixed(4);
      if (extended !== EXTENDED_OP.endSequence) continue;
      // No line follows this made-up code, so it goes with the one before.
      const before = ranges.at(-1);
      if (last?.line === 0 && before?.end === last.address)
        ranges[ranges.length - 1] = { ...before, end: row.address };
      addRow();
      row = { address: 0, file: 1, line: 1 };
      last = undefined;
    } else if (op === OP.copy) addRow();
    else if (op === OP.advancePc) row.address += step * unit.varying();
    else if (op === OP.advanceLine) row.line += unit.varying(true);
    else if (op === OP.setFile) row.file = unit.varying();
    else if (op === OP.constAddPc) row.address += step * Math.floor((255 - firstSpecial) / lineRange);
    else if (op === OP.fixedAdvancePc) row.address += unit.fixed(2);
    else for (let count = operandCounts[op - 1] ?? 0; count > 0; count--) unit.varying();
  }
  return ranges;
}

type Row = { address: number; file: number; line: number };

function inFolder(folder: string | undefined, name: string): string {
  return folder && !/^([/\\]|\w:)/.test(name) ? `${folder}/${name}` : name;
}

/** Before version 5, each list ends with an empty name, and counts from 1. */
function olderFileNames(unit: Cursor): string[] {
  const folders = [""];
  const files = [""];
  for (let name = unit.string(); name; name = unit.string()) folders.push(name);
  for (let name = unit.string(); name; name = unit.string()) {
    const folder = unit.varying();
    // The file's time and its length.
    unit.varying();
    unit.varying();
    files.push(inFolder(folders[folder], name));
  }
  return files;
}

/** In version 5, each list starts by saying what fields its entries have, and in what forms. */
function newerFileNames(unit: Cursor, sections: Sections): string[] {
  function readValue(form: number): string | number {
    if (form === FORM.string) return unit.string();
    if (form === FORM.udata) return unit.varying();
    if (form !== FORM.strp && form !== FORM.lineStrp)
      return unit.fixed(form === FORM.block ? unit.varying() : (FIXED_FORM_BYTES[form] ?? -1));
    const strings = sections.get(form === FORM.strp ? ".debug_str" : ".debug_line_str") ?? new Uint8Array(0);
    return new Cursor(strings, unit.fixed(4)).string();
  }

  function readList(folders: readonly string[]): string[] {
    const fields = Array.from({ length: unit.fixed(1) }, () => [unit.varying(), unit.varying()] as const);
    const names: string[] = [];
    for (let count = unit.varying(); count > 0 && fields.length > 0; count--) {
      const entry = new Map(fields.map(([content, form]) => [content, readValue(form)]));
      names.push(inFolder(folders[Number(entry.get(CONTENT.folder))], String(entry.get(CONTENT.path))));
    }
    return names;
  }

  return readList(readList([]));
}
