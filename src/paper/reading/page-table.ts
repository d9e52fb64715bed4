import { InputError } from "../../base/input-error.js";
import { BASE_NAMES, type Base, counted, grouped, namesItsBase, parseInBase } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { bitsOf } from "../../explain/bit-fields.js";
import type { Geometry } from "../geometry.js";
import type { EntryFormat } from "./entry-format.js";
import { rowsOfJson } from "./json-rows.js";
import { type Entries, tabulated, upright } from "./page-table-rows.js";
import { NO_FRAME } from "./presence.js";
import { withLabelsAsColumn } from "./row-labels.js";
import { baseOf, type Line, linesOf, MAX_SHEET_LINES, placeOf, withoutQuestions } from "./sheet.js";

export interface PaperTable {
  /** The frame of each page that is present. */
  readonly frames: ReadonlyMap<bigint, bigint>;
  /** How it was read, if there was any choice. */
  readonly remarks: readonly string[];
}

const STARTS_WITH_ENTRY = /^[\s{"]*(\d[\w./]*|[a-f][\da-f]*)"?\s*(->|=>|→|[:=])/i;
const ARROW = /\s*(?:->|=>|→|[:=])\s*/g;

/** No course has this many frames: with pages of 4 KiB they would fill a terabyte. */
const TOO_LARGE_FOR_A_FRAME = 2n ** 28n;

/** With a `format`, the values are whole entries. Complaints go on from the name of the flag. */
export function parseTable(
  text: string,
  geometry: Geometry,
  base: Base | undefined,
  format?: EntryFormat,
): PaperTable {
  const { entries, remarks, bases = [], areNamedFrames, hadPadding } = entriesIn(text, format !== undefined);
  const pageCells = entries.flatMap(({ page }) => page.split(/[./]/));
  const frameCells = entries.flatMap(({ frame }) => frame ?? []);
  const unsaid = [pageCells, frameCells].flatMap((cells, column) =>
    bases[column] ? [] : cells.filter((cell) => !namesItsBase(cell)),
  );
  const shown = base ?? baseOf(unsaid, pageCells.concat(frameCells));
  const [pageBase = shown, frameBase = shown] = base ? [] : bases;

  const frames = new Map<bigint, bigint>();
  const absent = new Set<bigint>();
  let doubt: string | undefined;
  for (const { source, page: pageText, frame: frameText } of entries) {
    const place = (): string => (typeof source === "string" ? quote(source) : placeOf(source));
    const number = (digits: string, radix: Base): bigint => {
      const value = parseInBase(digits.replaceAll("_", ""), radix);
      if (value !== undefined) return BigInt(value);
      throw new InputError(
        `has ${place()}, where ${quote(digits)} is not a number in ${BASE_NAMES[radix]}; an entry is PAGE:FRAME, and --base says how it is written`,
      );
    };
    const indexes = pageText.split(/[./]/).map((index) => number(index, pageBase));
    const page = pageFrom(indexes, geometry, place);
    if (frames.has(page) || absent.has(page))
      throw new InputError(`has page ${page} twice: the second is ${place()}`);
    const value = frameText === undefined ? undefined : number(frameText, frameBase);
    const frame = format && value !== undefined ? frameIn(value, format, place) : value;
    if (frame === undefined) absent.add(page);
    else frames.set(page, frame);
    if (format || frame === undefined) continue;

    const isLarge = frame >= TOO_LARGE_FOR_A_FRAME;
    if (isLarge && frame >= geometry.pages && !areNamedFrames)
      throw new InputError(
        `has ${place()}, whose frame is so large that it may be a whole entry; ${GIVE_ENTRY}`,
      );
    if (isLarge || (!areNamedFrames && /^(0x)?[\da-f]{8}$/i.test(frameText ?? "") && frameBase !== 2))
      doubt ??= `${quote(frameText ?? "")} is read as a frame; if it is a whole entry, give --entry`;
  }
  const said = [...remarks];
  if (base === undefined && shown === 16) said.push("its numbers are read as hex, since some have letters");
  const mayBeAnotherBase = hadPadding || /\b(hex(adecimal)?|binary)\b/i.test(text.slice(0, 2000));
  const isDecimalByDefault = base === undefined && shown === 10 && bases[1] === undefined;
  if (isDecimalByDefault && mayBeAnotherBase && frameCells.some((cell) => /^\d{2,}$/.test(cell)))
    said.push("its numbers are read as decimal; if they are not, give --base 2 or 16");
  if (doubt) said.push(doubt);
  return { frames, remarks: said };
}

const GIVE_ENTRY =
  "give --entry to say where its fields are, as in valid:31,frame:19-0, or head the column 'frame'";

function entriesIn(text: string, areWhole: boolean): Entries {
  const trimmed = withoutQuestions(linesOf(rowsOfJson(text) ?? text));
  const { lines, remarks, hadPadding = false } = withLabelsAsColumn(trimmed.lines);
  const isList = lines.some((line) => STARTS_WITH_ENTRY.test(unlabelled(line.text)));
  const found = isList ? listed(lines) : tabulated(upright(lines), areWhole);
  if (found.entries.length > 0)
    return { ...found, hadPadding, remarks: [...trimmed.remarks, ...remarks, ...found.remarks] };
  if (/\[\s*[[{]/.test(text))
    throw new InputError(
      'is not JSON that can be read as a table; write it as [{"page": 0, "frame": 5}], with no comments or extra commas',
    );
  throw new InputError(
    'has no entries that can be read; write them as PAGE:FRAME, or in rows under a heading such as "page frame valid"',
  );
}

function frameIn(entry: bigint, format: EntryFormat, place: () => string): bigint | undefined {
  if (entry >> BigInt(8 * format.bytes) > 0n)
    throw new InputError(
      `has ${place()}, which does not fit in an entry of ${counted(format.bytes, "byte")}; check --entry, or give --entry-bytes`,
    );
  const { valid, frame } = format;
  return bitsOf(entry, valid.high, valid.low) === 0n ? undefined : bitsOf(entry, frame.high, frame.low);
}

/** A page may be given by its indexes, as in "1.3". */
function pageFrom(indexes: readonly bigint[], { levels, pages }: Geometry, place: () => string): bigint {
  const [only = 0n] = indexes;
  if (indexes.length === 1 && only < pages) return only;
  if (indexes.length === 1)
    throw new InputError(
      `has page ${only} (${place()}), but this geometry has only pages 0 to ${pages - 1n}`,
    );
  const widths = levels.map(BigInt);
  if (indexes.length !== widths.length || indexes.some((index, level) => index >> (widths[level] ?? 0n)))
    throw new InputError(`has ${place()}, whose page does not fit indexes of ${levels.join(" and ")} bits`);
  return indexes.reduce((page, index, level) => (page << (widths[level] ?? 0n)) | index, 0n);
}

/** Drops "Table:" in front of a list, and the words of "page 0 -> frame 3" or "frame 3: page 0". */
function unlabelled(text: string): string {
  return text
    .replace(/not (in (main )?memory|present|mapped)|on disk/gi, "-")
    .replace(/(?<=^|[,;] *)(?:frame|pfn|ppn) +(\w+) *(?:->|=>|→|[:=]) *(?:page|vpn) +(\w+)/gi, "$2:$1")
    .replace(/\b(page|frame|vpn|pfn|ppn) +(?=\d)/gi, "")
    .replace(/^[\p{L} _]{5,}[:=](?=.*[:=>→])/u, "");
}

function listed(lines: readonly Line[]): Entries {
  const texts = lines.map(({ text }) => unlabelled(text));
  const items = texts.slice(texts.findIndex((text) => STARTS_WITH_ENTRY.test(text))).flatMap(
    (text) =>
      text
        .replace(/["{}]/g, "")
        .replace(ARROW, ":")
        .match(/[^\s,;]+/g) ?? [],
  );
  if (items.length > MAX_SHEET_LINES)
    throw new InputError(`has more than the limit of ${grouped(MAX_SHEET_LINES)} entries`);
  const entries = items.map((item) => {
    const [page = "", frame, extra] = item.split(":");
    if (!frame || extra !== undefined) throw new InputError(`has ${quote(item)}, which is not PAGE:FRAME`);
    return { source: item, page, frame: NO_FRAME.test(frame) ? undefined : frame };
  });
  return { entries, remarks: [] };
}
