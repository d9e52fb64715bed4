/** The entries of a page table that is written in rows and columns. Its complaints go on from the name of the flag. */
import { cellsOf, separatorOf } from "../../base/columns.js";
import { baseNamedIn, type Roles, roleAmong, waysToPartNames } from "../../base/headings.js";
import { InputError } from "../../base/input-error.js";
import type { Base } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { INVALID, mayBeValidBit, NAMES_OTHER_BIT, NAMES_VALID_BIT, NO_FRAME, VALID } from "./presence.js";
import { type Line, placeOf } from "./sheet.js";

/** One entry, as it was written. */
interface Entry {
  /** The line that it is on, or its own text if it is an item of a list. */
  readonly source: Line | string;
  readonly page: string;
  /** Or the whole entry, under --entry. Undefined if the page is not present. */
  readonly frame: string | undefined;
}

export interface Entries {
  readonly entries: readonly Entry[];
  readonly remarks: readonly string[];
  /** What the headings of the two columns say. */
  readonly bases?: readonly (Base | undefined)[];
  /** Whether a heading says that the values are frames. */
  readonly areNamedFrames?: boolean;
  /** Whether zeros were dropped from in front of the pages, which would have raised a question of the base. */
  readonly hadPadding?: boolean;
}

const STARTS_WITH_NUMBER = /^[\s|",;]*(\d[\w./]*|[\da-f]+)([\s|",;]|$)/i;
const MOST_TITLES = 60;

type Role = "page" | "frame" | "valid" | "invalid" | "other";

const ROLES: Roles<Role> = [
  ["invalid", /^(is )?(invalid|not |non ?res|absent|missing|swapped|on disk)/],
  ["valid", NAMES_VALID_BIT],
  ["frame", /frame|pfn|ppn|phys|rahmen|kachel|marco|cadre|quadro/],
  ["page", /^(?!.*(size|table$))(.*page|vpn|virt|logical|.*seite|p[aá]gina)/],
  ["other", NAMES_OTHER_BIT],
];

function roleOf(name: string): Role | undefined {
  return roleAmong(ROLES, name);
}

/** A sheet may explain its table in words such as "valid" and "frame", which head nothing. */
function isSentence(text: string): boolean {
  const words = text.match(/\p{L}{2,}/gu) ?? [];
  return /^\s*\p{L}+ \p{L}/u.test(text) && words.length >= 5;
}

/** The line's names, if it is a heading that fits the rows under it. */
function namesIn({ raw }: Line, rows: readonly Line[]): string[] | undefined {
  const row = rows[0]?.text ?? "";
  if (isSentence(row)) return undefined;
  const separator = separatorOf(row);
  const spaced = waysToPartNames(raw);
  // Between spaces, a row with no frame has a cell less.
  const width = Math.max(...rows.map(({ text }) => cellsOf(text, separator).length));
  const names = separator === " " ? spaced.find(({ length }) => length === width) : cellsOf(raw, separator);
  const roles = new Set(names?.map(roleOf));
  const isHeading =
    (roles.size > 1 || (width === 1 && /^\W*(frame|pfn|ppn)s?( number)?\W*$/i.test(raw))) &&
    (roles.has("frame") || roles.has("valid")) &&
    !names?.some((name) => /^\d+$/.test(name));
  return isHeading && (/\d/.test(row) || STARTS_WITH_NUMBER.test(row)) ? names : undefined;
}

function withAbsenceAsOneCell(line: Line): Line {
  const text = line.text.replace(/(?<=\d +)(on disk|not present)/gi, "-");
  return text === line.text ? line : { ...line, text };
}

/** A slide may lay the table on its side, with a row of pages above a row of frames. */
export function upright(lines: readonly Line[]): readonly Line[] {
  const cellsIn = ({ text }: Line): string[] =>
    cellsOf(text.replace(/^[\s|]+|[\s|]+$|(?<=\p{L}):/gu, ""), separatorOf(text));
  const rows = lines.length > MOST_TITLES ? [] : lines.map(cellsIn);
  const [top = []] = rows;
  const isSideways =
    rows.length > 1 &&
    top.length > 2 &&
    rows.every(
      (cells) =>
        cells.length === top.length && roleOf(cells[0] ?? "") && /\d|^[vi]$/i.test(cells.slice(1).join("")),
    );
  if (!isSideways) return lines.map(withAbsenceAsOneCell);
  return top.map((_, column) => {
    const text = rows.map((cells) => cells[column]).join("\t");
    return { raw: text, text, number: lines[0]?.number ?? 1 };
  });
}

/** With `areWhole`, the values are whole entries, and so have their own valid bits. */
export function tabulated(written: readonly Line[], areWhole: boolean): Entries {
  const lines = areWhole ? withEntriesAsFrames(written) : written;
  const top = lines.slice(0, MOST_TITLES);
  const isHeading = (line: Line, index: number): boolean =>
    namesIn(line, lines.slice(index + 1, index + 100)) !== undefined;
  // A title may look like a heading, so the last above the rows counts. One further down heads another table.
  const firstHeading = top.findIndex(isHeading);
  const firstRow = top.findIndex((line, index) => index > firstHeading && startsTheRows(line));
  const headingAt = top.slice(0, firstRow < 0 ? undefined : firstRow).findLastIndex(isHeading);
  const start = headingAt < 0 ? top.findIndex(startsTheRows) : headingAt + 1;
  if (start < 0) return { entries: [], remarks: [] };
  const separator = separatorOf(lines[start]?.text ?? "");
  const rows = lines.slice(start);
  const table = rows.map((line) => cellsOf(line.text, separator));
  const above = lines[start - 1];
  const heading = above?.raw.trim() ?? "";
  const names = above && namesIn(above, lines.slice(start, start + 99));
  // Reading by position would turn "frame page" round.
  const isOneColumn = table.every(({ length }) => length === 1);
  if (!names && !isOneColumn && /(frame|pfn|ppn|phys).*(page|vpn)|valid|present/i.test(heading))
    throw new InputError(
      `has the heading ${quote(heading)}, which does not fit the line under it; part the columns with commas or tabs`,
    );
  const notNumbers = (names ?? cellsOf(heading, separator)).find(
    (name, column, all) =>
      /addr|base|^pte$/i.test(name) &&
      (names
        ? ["page", "frame"].includes(roleOf(name) ?? "")
        : all.length === table[0]?.length && column > 0),
  );
  if (notNumbers)
    throw new InputError(
      `has the column ${quote(notNumbers)}, but takes page and frame numbers, not addresses or whole entries; if it holds numbers, call it "page" or "frame", and if it holds entries, give --entry`,
    );
  if (isOneColumn && !names && !areWhole)
    throw new InputError(
      `has one value to a line, such as ${quote(rows[0]?.text.trim() ?? "")}; put the heading "frame" above them, or give --entry if they are whole entries`,
    );
  const unnamed = (): (Role | undefined)[] => (isOneColumn ? ["frame"] : rolesByValue(table, rows));
  const roles = names ? rolesByName(names, table) : unnamed();

  // A handout may print the table in two halves, side by side.
  const columnsOf = (...wanted: Role[]): number[] =>
    [...roles.keys()].filter((column) => wanted.some((role) => roles[column] === role));
  const pages = columnsOf("page");
  const frames = columnsOf("frame");
  const valids = columnsOf("valid", "invalid");
  // "Index" and "Entry" name the page only if nothing else does.
  if (
    pages.length === 0 &&
    roles[0] === undefined &&
    /^\W*(index|entry|no\b|num|$)/i.test(names?.[0] ?? "x") &&
    table[0]?.[0]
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
    rows.flatMap((line, index): Entry[] => {
      const cells = table[index] ?? [];
      const page = pages.length > 0 ? (cells[pages[half] ?? 0] ?? "") : `0x${index.toString(16)}`;
      if (line.raw.trim() === heading || (page === "" && half > 0)) return [];
      if (!names && cells.findLastIndex(Boolean) >= roles.length)
        throw new InputError(`has ${placeOf(line)}, which has more columns than the lines before it`);
      const frame = cells[frameColumn] ?? "";
      // Spaces do not show which cell is empty, so a short row must be plainly a page that is not present.
      if (separator === " " && cells.length < roles.length) {
        const isAbsent =
          frames.length === 1 && pages[0] === 0 && cells.slice(1).every((cell) => INVALID.test(cell));
        if (isAbsent) return [{ source: line, page, frame: undefined }];
        throw new InputError(`has ${placeOf(line)}, which has too few columns; write - for no frame`);
      }
      const isValid =
        valids[half] === undefined ||
        validity(cells[valids[half]] ?? "", frame, line, roles[valids[half]] === "invalid");
      return [{ source: line, page, frame: isValid && !NO_FRAME.test(frame) ? frame : undefined }];
    }),
  );
  const remarks = [
    ...(pages.length === 0 ? ["it has no column of pages, so its rows are pages 0, 1, 2 and so on"] : []),
    ...(!names &&
    (valids.length > 0 || (heading !== "" && cellsOf(heading, separator).length === roles.length))
      ? [`its columns are read as ${roles.filter(Boolean).join(", ")}`]
      : []),
  ];
  const bases = [pages[0], frames[0]].map((column) => baseNamedIn(names?.[column ?? -1] ?? ""));
  return { entries, remarks, bases, areNamedFrames: names !== undefined };
}

/** "A table follows" starts with a hex digit too. */
function startsTheRows({ text }: Line): boolean {
  return STARTS_WITH_NUMBER.test(text) && !/^\W*[a-f]+( +\p{L}*[g-z]\p{L}*){2}/iu.test(text);
}

/** The column of entries stands where that of frames would. */
function withEntriesAsFrames(lines: readonly Line[]): readonly Line[] {
  const firstRow = lines.findIndex(startsTheRows);
  const heading = lines[firstRow - 1];
  const last = /(page.table )?\b(ptes?|entry|entries|value|contents?)\b(?=(\W+(hex|binary|decimal))?\W*$)/i;
  if (!heading || !last.test(heading.raw)) return lines;
  const raw = heading.raw.replace(last, "frame");
  return lines.with(firstRow - 1, { ...heading, raw, text: raw });
}

const YES_OR_NO = /^([01]|y|yes|t|true|n|no|f|false)$/i;

/** A column with an unknown name may still say which pages are present, and must not be passed over. */
function rolesByName(names: readonly string[], rows: readonly (readonly string[])[]): (Role | undefined)[] {
  const roles = names.map(roleOf);
  if (roles.includes("valid") || roles.includes("invalid")) return roles;
  return roles.map((role, column) => {
    const cells = rows.flatMap((each) => each[column] || []);
    const areFlags = cells.every((cell) => /^[-vprwxugad]{2,}$/i.test(cell));
    if (areFlags && new Set(cells.map((cell) => /[vp]/i.test(cell))).size > 1)
      throw mayBeValidBit(names[column] ?? "");
    if (
      role ||
      column === 0 ||
      cells.length === 0 ||
      !cells.every((cell) => VALID.test(cell) || INVALID.test(cell))
    )
      return role;
    if (!cells.some((cell) => YES_OR_NO.test(cell))) return "valid";
    throw mayBeValidBit(names[column] ?? "");
  });
}

/** Under a heading such as "not present", a 1 means no. */
function validity(written: string, frame: string, line: Line, isNegated: boolean): boolean {
  const cell =
    isNegated && (written === "" || YES_OR_NO.test(written))
      ? String(!VALID.test(written) && !NO_FRAME.test(frame))
      : written;
  if (cell === "" && !NO_FRAME.test(frame))
    throw new InputError(`has ${placeOf(line)}, which has a frame but no valid bit`);
  if (INVALID.test(cell)) return false;
  if (!VALID.test(cell))
    throw new InputError(`has ${placeOf(line)}, where ${quote(cell)} is not a valid bit`);
  if (NO_FRAME.test(frame)) throw new InputError(`has ${placeOf(line)}, which is valid but has no frame`);
  return true;
}

/** With no heading: a page and a frame, and perhaps a valid bit before or after the frame. */
function rolesByValue(rows: readonly (readonly string[])[], lines: readonly Line[]): (Role | undefined)[] {
  const width = rows.reduce((most, { length }) => Math.max(most, length), 0);
  const used = Array.from({ length: width }, (_, column) => column).filter((column) =>
    rows.some((cells) => cells[column]),
  );
  const isBit = (column = 0): boolean =>
    rows.every(({ [column]: cell = "" }) => VALID.test(cell) || INVALID.test(cell));
  const secondIsBit = isBit(used[1]);
  const thirdIsBit = isBit(used[2]);
  let roles: readonly Role[] | undefined;
  if (used.length === 2) roles = ["page", "frame"];
  else if (used.length === 3 && secondIsBit !== thirdIsBit)
    roles = thirdIsBit ? ["page", "frame", "valid"] : ["page", "valid", "frame"];
  if (roles) return Array.from({ length: width }, (_, column) => roles[used.indexOf(column)]);
  const widest = lines[rows.findIndex(({ length }) => length === width)];
  throw new InputError(
    `has lines such as ${widest ? placeOf(widest) : "these"}, which are not PAGE:FRAME, and whose columns could be several things; put a heading above them, such as "page frame valid"`,
  );
}
