/** A page table as homework gives it: a list of PAGE:FRAME, JSON, or rows and columns. */
import { cellsOf, isFiller, separatorOf, withoutComment, wordsOfHeading } from "../base/columns.js";
import { InputError } from "../base/input-error.js";
import { BASE_NAMES, type Base, baseNamedIn, namesItsBase, parseInBase } from "../base/numbers.js";
import { quote, splitLines } from "../base/text.js";
import type { Geometry } from "./geometry.js";

export interface PaperTable {
  /** The frame of each page that is present. */
  readonly frames: ReadonlyMap<bigint, bigint>;
  /** How it was read, if there was any choice. */
  readonly remarks: readonly string[];
  /** Whether any number in it has no 0x or 0b. */
  readonly hasBareNumbers: boolean;
}

/** One entry, as it was written. */
interface Entry {
  readonly place: string;
  readonly page: string;
  /** Undefined if the page is not present. */
  readonly frame: string | undefined;
}

interface Entries {
  readonly entries: readonly Entry[];
  readonly remarks: readonly string[];
  /** What the headings of the two columns say. */
  readonly bases?: readonly (Base | undefined)[];
}

interface Line {
  readonly raw: string;
  readonly text: string;
  readonly number: number;
}

const NO_FRAME = /^([-–—]*|x+|i|\?|n\/?a|invalid|null|none|disk|on disk|not present)$/i;
const STARTS_WITH_NUMBER = /^[\s|",;]*(\d[\w./]*|[\da-f]+)([\s|",;]|$)/i;
const STARTS_WITH_ENTRY = /^[\s{"]*(\d[\w./]*|[a-f][\da-f]*)"?\s*(->|=>|→|[:=])/i;
const MOST_TITLES = 20;
const ARROW = /\s*(?:->|=>|→|[:=])\s*/g;

/** Its complaints go on from the name of the flag. */
export function parseTable(text: string, geometry: Geometry, base: Base | undefined): PaperTable {
  const lines = splitLines(text)
    .map((line, index) => ({ raw: line.trimEnd(), number: index + 1 }))
    .filter(({ raw }) => !isFiller(raw))
    .map((line) => ({
      ...line,
      text: withoutComment(line.raw.replace(/(?<=\w) ?#(?=\s*([,;\t|"]|$))/g, "")),
    }));
  const written = lines.filter(({ text }) => text !== "");
  const isList = written.some(({ text }) => STARTS_WITH_ENTRY.test(unlabelled(text)));
  const { entries, remarks, bases = [] } = isList ? listed(written) : tabulated(written);
  if (entries.length === 0) throw new InputError("has no entries");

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
    hasBareNumbers: bare.flat().length > 0,
  };
}

/** Letters mean hex. People do not pad decimal numbers, so padding is asked about. */
function baseOf(bare: readonly string[], all: readonly string[]): Base {
  if (bare.some((cell) => /^[\da-f]+$/i.test(cell) && /[a-f]/i.test(cell))) return 16;
  const digits = bare.filter((cell) => /^\d+$/.test(cell));
  const areBits =
    digits.length === all.length &&
    digits.length > 3 &&
    digits.every((cell) => /^[01]+$/.test(cell)) &&
    digits.some(({ length }) => length > 2);
  const odd =
    digits.find((cell) => /^0\d/.test(cell)) ??
    (areBits ? digits.find(({ length }) => length > 2) : undefined);
  // Below 10, and for 0 and 1 in binary, every base agrees.
  if (odd === undefined || digits.every((cell) => Number(cell) < 10)) return 10;
  throw new InputError(
    `has numbers such as ${quote(odd)}, which could be binary, decimal or hex; give --base 2, 10 or 16`,
  );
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

/** Drops "Table:" in front of a list, and the words of "page 0 -> frame 3". */
function unlabelled(text: string): string {
  return text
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

type Role = "page" | "frame" | "valid";

const ROLES: readonly (readonly [Role, RegExp])[] = [
  ["valid", /valid|present|resident|in (main )?mem|^[vp]( i)?( bit)?$/],
  ["frame", /frame|pfn|ppn|phys/],
  ["page", /^(?!.*(size|table$))(.*page|vpn|virt|logical)/],
];

function roleOf(name: string): Role | undefined {
  const words = wordsOfHeading(name).join(" ");
  return ROLES.find(([, pattern]) => pattern.test(words))?.[0];
}

/** "Page number" and "Physical page" are one name each, even where a space also parts the columns. */
const NAME =
  /(?:(?:virtual|logical|physical) (?=page|frame)|page (?=frame)|in (?=mem))?\S+(?: (?:number|no\.?|bit|#|\(\w+\))(?!\S))*/gi;

/** The line's names, if it is a heading that fits the rows under it. */
function namesIn({ raw }: Line, rows: readonly Line[]): string[] | undefined {
  const row = rows[0]?.text ?? "";
  const separator = separatorOf(row);
  const spaced = [raw.trim().split(/\s{2,}|\t/), cellsOf(raw, " "), raw.match(NAME) ?? []];
  // Between spaces, a row with no frame has a cell less.
  const width = Math.max(...rows.map(({ text }) => cellsOf(text, separator).length));
  const names = separator === " " ? spaced.find(({ length }) => length === width) : cellsOf(raw, separator);
  const roles = new Set(names?.map(roleOf));
  const isHeading =
    roles.size > 1 &&
    (roles.has("frame") || roles.has("valid")) &&
    !names?.some((name) => /^\d+$/.test(name));
  return isHeading && (/\d/.test(row) || STARTS_WITH_NUMBER.test(row)) ? names : undefined;
}

function tabulated(lines: readonly Line[]): Entries {
  const top = lines.slice(0, MOST_TITLES);
  const headingAt = top.findLastIndex((line, index) => namesIn(line, lines.slice(index + 1, index + 100)));
  const start = headingAt < 0 ? top.findIndex(({ text }) => STARTS_WITH_NUMBER.test(text)) : headingAt + 1;
  if (start < 0) return { entries: [], remarks: [] };
  const separator = separatorOf(lines[start]?.text ?? "");
  const rows = lines.slice(start).map((line) => ({ line, cells: cellsOf(line.text, separator) }));
  const above = lines[start - 1];
  const [heading, names] = [above?.raw.trim() ?? "", above && namesIn(above, lines.slice(start, start + 99))];
  // Reading by position would turn "frame page" round.
  if (!names && /(frame|pfn|ppn|phys).*(page|vpn)|valid|present/i.test(heading))
    throw new InputError(
      `has the heading ${quote(heading)}, which does not fit the line under it; part the columns with commas or tabs`,
    );
  const roles =
    names?.map(roleOf) ??
    rolesByValue(
      rows.map(({ cells }) => cells),
      rows[0]?.line,
    );

  // A handout may print the table in two halves, side by side.
  const [pages = [], frames = [], valids = []] = (["page", "frame", "valid"] as const).map((role) =>
    [...roles.keys()].filter((column) => roles[column] === role),
  );
  // "Index" and "Entry" name the page only if nothing else does.
  if (
    pages.length === 0 &&
    roles[0] === undefined &&
    /^\W*(index|entry|$)/i.test(names?.[0] ?? "x") &&
    rows[0]?.cells[0]
  )
    pages.push(0);
  if (
    frames.length === 0 ||
    pages.length > frames.length ||
    (frames.length > 1 && pages.length < frames.length) ||
    valids.length > frames.length
  )
    throw new InputError(
      `has the heading ${quote(heading)}, which does not name one column for the page and one for the frame`,
    );
  const entries = frames.flatMap((frameColumn, half) =>
    rows.flatMap(({ line, cells }, index): Entry[] => {
      const place = `${quote(line.text.trim())} on line ${line.number}`;
      const page = pages.length > 0 ? (cells[pages[half] ?? 0] ?? "") : `0x${index.toString(16)}`;
      if (line.raw.trim() === heading || (page === "" && half > 0)) return [];
      if (!names && cells.findLastIndex(Boolean) >= roles.length)
        throw new InputError(`has ${place}, which has more columns than the lines before it`);
      const frame = cells[frameColumn] ?? "";
      // Spaces do not show which cell is empty, so a short row must be plainly a page that is not present.
      if (separator === " " && cells.length < roles.length) {
        const isAbsent =
          frames.length === 1 && pages[0] === 0 && cells.slice(1).every((cell) => INVALID.test(cell));
        if (isAbsent) return [{ place, page, frame: undefined }];
        throw new InputError(`has ${place}, which has too few columns; write - for no frame`);
      }
      const isValid = valids[half] === undefined || validity(cells[valids[half]] ?? "", frame, place);
      return [{ place, page, frame: isValid && !NO_FRAME.test(frame) ? frame : undefined }];
    }),
  );
  const remarks = [
    ...(pages.length === 0 ? ["it has no column of pages, so its rows are pages 0, 1, 2 and so on"] : []),
    ...(!names && valids.length > 0 ? [`its columns are read as ${roles.filter(Boolean).join(", ")}`] : []),
  ];
  const bases = [pages[0], frames[0]].map((column) =>
    baseNamedIn(wordsOfHeading(names?.[column ?? -1] ?? "")),
  );
  return { entries, remarks, bases };
}

const VALID = /^(1|v|valid|p|present|y|yes|t|true)$/i;
const INVALID = /^(0|i|invalid|n|no|f|false|absent|not present|[-–—]*)$/i;

function validity(cell: string, frame: string, place: string): boolean {
  if (cell === "" && !NO_FRAME.test(frame))
    throw new InputError(`has ${place}, which has a frame but no valid bit`);
  if (INVALID.test(cell)) return false;
  if (!VALID.test(cell)) throw new InputError(`has ${place}, where ${quote(cell)} is not a valid bit`);
  if (NO_FRAME.test(frame)) throw new InputError(`has ${place}, which is valid but has no frame`);
  return true;
}

/** With no heading: a page and a frame, and perhaps a valid bit before or after the frame. */
function rolesByValue(rows: readonly (readonly string[])[], first: Line | undefined): (Role | undefined)[] {
  const width = rows.reduce((most, { length }) => Math.max(most, length), 0);
  const used = Array.from({ length: width }, (_, column) => column).filter((column) =>
    rows.some((cells) => cells[column]),
  );
  const isBit = (column = 0): boolean =>
    rows.every(({ [column]: cell = "" }) => VALID.test(cell) || INVALID.test(cell));
  const [second, third] = [isBit(used[1]), isBit(used[2])];
  const roles: readonly Role[] | undefined =
    used.length === 2
      ? ["page", "frame"]
      : used.length !== 3 || second === third
        ? undefined
        : third
          ? ["page", "frame", "valid"]
          : ["page", "valid", "frame"];
  if (roles) return Array.from({ length: width }, (_, column) => roles[used.indexOf(column)]);
  throw new InputError(
    `has lines such as ${quote(first?.text.trim() ?? "")}, which are not PAGE:FRAME, and whose columns could be several things; put a heading above them, such as "page frame valid"`,
  );
}
