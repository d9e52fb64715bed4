import { InputError } from "../../base/input-error.js";
import { BASE_NAMES, type Base, namesItsBase, parseInBase } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import type { Geometry } from "../geometry.js";
import { rowsOfJson } from "./json-rows.js";
import { type Entries, NO_FRAME, tabulated, upright } from "./page-table-rows.js";
import { baseOf, type Line, linesOf } from "./sheet.js";

export interface PaperTable {
  /** The frame of each page that is present. */
  readonly frames: ReadonlyMap<bigint, bigint>;
  /** How it was read, if there was any choice. */
  readonly remarks: readonly string[];
}

const STARTS_WITH_ENTRY = /^[\s{"]*(\d[\w./]*|[a-f][\da-f]*)"?\s*(->|=>|→|[:=])/i;
const ARROW = /\s*(?:->|=>|→|[:=])\s*/g;

/** Its complaints go on from the name of the flag. */
export function parseTable(text: string, geometry: Geometry, base: Base | undefined): PaperTable {
  const written = linesOf(rowsOfJson(text) ?? text);
  const isList = written.some(({ text }) => STARTS_WITH_ENTRY.test(unlabelled(text)));
  const { entries, remarks, bases = [] } = isList ? listed(written) : tabulated(upright(written));
  if (entries.length === 0 && /\[\s*[[{]/.test(text))
    throw new InputError(
      'is not JSON that can be read as a table; write it as [{"page": 0, "frame": 5}], with no comments or extra commas',
    );
  if (entries.length === 0)
    throw new InputError(
      'has no entries that can be read; write them as PAGE:FRAME, or in rows under a heading such as "page frame valid"',
    );

  const columns = [
    entries.flatMap(({ page }) => page.split(/[./]/)),
    entries.flatMap(({ frame }) => frame ?? []),
  ];
  const bare = columns.map((cells) => cells.filter((cell) => !namesItsBase(cell)));
  const unsaid = bare.flatMap((cells, column) => (bases[column] ? [] : cells));
  const shown = base ?? baseOf(unsaid, columns.flat());
  const [pageBase = shown, frameBase = shown] = base ? [] : bases;

  const frames = new Map<bigint, bigint>();
  const seen = new Set<bigint>();
  for (const { place, page: pageText, frame } of entries) {
    const number = (digits: string, radix: Base): bigint => {
      const value = parseInBase(digits.replaceAll("_", ""), radix);
      if (value !== undefined) return BigInt(value);
      throw new InputError(
        `has ${place}, where ${quote(digits)} is not a number in ${BASE_NAMES[radix]}; an entry is PAGE:FRAME, and --base says how it is written`,
      );
    };
    const page = pageFrom(
      pageText.split(/[./]/).map((index) => number(index, pageBase)),
      geometry,
      place,
    );
    if (seen.has(page)) throw new InputError(`has page ${page} twice: the second is ${place}`);
    seen.add(page);
    if (frame !== undefined) frames.set(page, number(frame, frameBase));
  }
  const isInferred = base === undefined && shown === 16;
  return {
    frames,
    remarks: [...remarks, ...(isInferred ? ["its numbers are read as hex, since some have letters"] : [])],
  };
}

/** A page may be given by its indexes, as in "1.3". */
function pageFrom(indexes: readonly bigint[], { levels, pages }: Geometry, place: string): bigint {
  const [only = 0n] = indexes;
  if (indexes.length === 1 && only < pages) return only;
  if (indexes.length === 1)
    throw new InputError(`has page ${only} (${place}), but this geometry has only pages 0 to ${pages - 1n}`);
  const widths = levels.map(BigInt);
  if (indexes.length !== widths.length || indexes.some((index, level) => index >> (widths[level] ?? 0n)))
    throw new InputError(`has ${place}, whose page does not fit indexes of ${levels.join(" and ")} bits`);
  return indexes.reduce((page, index, level) => (page << (widths[level] ?? 0n)) | index, 0n);
}

/** Drops "Table:" in front of a list, and the words of "page 0 -> frame 3" or "frame 3: page 0". */
function unlabelled(text: string): string {
  return text
    .replace(/(?<=^|[,;] *)(?:frame|pfn|ppn) +(\w+) *(?:->|=>|→|[:=]) *(?:page|vpn) +(\w+)/gi, "$2:$1")
    .replace(/\b(page|frame|vpn|pfn|ppn) +(?=\d)/gi, "")
    .replace(/^[\p{L} _]{5,}[:=](?=.*[:=>→])/u, "");
}

function listed(lines: readonly Line[]): Entries {
  const texts = lines.map(({ text }) => unlabelled(text));
  const entries = texts.slice(texts.findIndex((text) => STARTS_WITH_ENTRY.test(text))).flatMap((text) =>
    (
      text
        .replace(/["{}]/g, "")
        .replace(ARROW, ":")
        .match(/[^\s,;]+/g) ?? []
    ).map((item) => {
      const [page = "", frame, extra] = item.split(":");
      if (!frame || extra !== undefined) throw new InputError(`has ${quote(item)}, which is not PAGE:FRAME`);
      return { place: quote(item), page, frame: NO_FRAME.test(frame) ? undefined : frame };
    }),
  );
  return { entries, remarks: [] };
}
