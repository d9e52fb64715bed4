/** What the tables of a homework sheet have in common. Complaints go on from the name of the flag. */
import { cellsOf, isFiller, separatorOf, withoutComment } from "../../base/columns.js";
import { baseNamedIn, type Roles, roleAmong, wordsOfHeading } from "../../base/headings.js";
import { InputError } from "../../base/input-error.js";
import {
  BASE_NAMES,
  type Base,
  counted,
  grouped,
  hasHexLetter,
  namesItsBase,
  parseInBase,
} from "../../base/numbers.js";
import { quote, splitLines } from "../../base/text.js";
import { INVALID, mayBeValidBit, NAMES_OTHER_BIT, NO_FRAME, VALID } from "./presence.js";

export interface Line {
  readonly raw: string;
  readonly text: string;
  readonly number: number;
}

/** Enough for every page of a 32-bit address space, with its titles. */
export const MAX_SHEET_LINES = 1_050_000;

/** Those that say something. */
export function linesOf(text: string): Line[] {
  const lines: Line[] = [];
  for (const [index, written] of splitLines(text).entries()) {
    const raw = withoutLatex(written).trimEnd();
    // The # of "VPN #" begins no comment.
    const said = isFiller(raw) ? "" : withoutComment(raw.replace(/(?<=\w) ?#(?=\s*([,;\t|"]|$))/g, ""));
    if (said !== "") lines.push({ raw, text: said, number: index + 1 });
    if (lines.length > MAX_SHEET_LINES)
      throw new InputError(`has more than the limit of ${grouped(MAX_SHEET_LINES)} lines`);
  }
  return lines;
}

export function placeOf({ raw, number }: Line): string {
  return `${quote(raw.trim())} on line ${number}`;
}

export interface Tidied {
  readonly lines: readonly Line[];
  readonly remarks: readonly string[];
}

const tokensIn = ({ text }: Line): string[] => text.match(/[\p{L}\d][\p{L}\d./]*/gu) ?? [];

function isTableToken(token: string): boolean {
  const isNumber = /^(0x[\da-f]+|[a-f]*\d[\da-f./]*([hkmg]i?b?)?|[a-f]{1,2})$/i.test(token);
  return isNumber || VALID.test(token) || INVALID.test(token) || NO_FRAME.test(token);
}

const isRow = (line: Line): boolean => /^\W*[a-f]*\d/i.test(line.text) && tokensIn(line).every(isTableToken);

/** "Virtual Address Trace", "Questions:" or "1. Where is address 4112?" */
function isProse(line: Line): boolean {
  const { text } = line;
  if (/\b(page|vpn|frame|pfn) +\w+ *(->|=>|→|[:=])/i.test(text)) return false;
  const tokens = tokensIn(line);
  const words = tokens.filter((token) => !isTableToken(token));
  if (/^\W*\d/.test(text)) return /^\s*\d+[.)] /.test(text) && words.length >= 2;
  return (
    words.length >= (/[:?]$/.test(text) ? 1 : 2) &&
    words[0] === tokens[0] &&
    !/^\W*\w+ \w+([\s,;|]+\d\w*){2}/.test(text)
  );
}

/** Drops the questions under a table. They must follow its last row, so that a damaged row is still reported. */
export function withoutQuestions(lines: readonly Line[]): Tidied {
  const firstRow = lines.findIndex(isRow);
  const end = lines.findIndex((line, index) => index > firstRow && isProse(line));
  const first = lines[end];
  if (firstRow < 0 || !first) return { lines, remarks: [] };
  const width = tokensIn(lines[firstRow] as Line).length;
  const isLikeRows = (line: Line): boolean => isRow(line) && tokensIn(line).length >= Math.min(2, width);
  if (lines.slice(end).some(isLikeRows)) return { lines, remarks: [] };
  const remark = `passed over ${counted(lines.length - end, "line")} under it, from ${quote(first.text.trim())} on`;
  return { lines: lines.slice(0, end), remarks: [remark] };
}

function withoutLatex(line: string): string {
  if (!/\\[\\a-z]| & /.test(line)) return line;
  return line.replace(/\\(begin|end)\b.*|\\\\|\\[a-z]+|[{}$]/g, "").replaceAll("&", "|");
}

/** Letters mean hex. People do not pad decimal numbers, so padding is asked about. */
export function baseOf(bare: readonly string[], all: readonly string[]): Base {
  if (bare.some(hasHexLetter)) return 16;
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

/** Reads numbers that are all in one base: the given one, or else the one that they show. One may end in K, M or G. */
export function numberReader(
  cells: readonly string[],
  given: Base | undefined,
): (cell: string, place: string) => bigint {
  const plain = cells.filter((cell) => !SIZE.test(cell));
  const base =
    given ??
    baseOf(
      plain.filter((cell) => !namesItsBase(cell)),
      plain,
    );
  return (cell, place) => {
    const value = parseSize(cell) ?? parseInBase(cell.replaceAll("_", ""), base);
    if (value !== undefined) return BigInt(value);
    throw new InputError(`has ${place}, where ${quote(cell)} is not a number in ${BASE_NAMES[base]}`);
  };
}

const SIZE = /^(\d{1,12}) ?([kmg])(?:i?b)?$/i;

/** "32K" */
export function parseSize(text: string): bigint | undefined {
  const [, digits, unit = ""] = SIZE.exec(text) ?? [];
  return digits === undefined ? undefined : BigInt(digits) << BigInt(10 * " kmg".indexOf(unit.toLowerCase()));
}

export interface SheetRow<Role extends string> {
  readonly place: string;
  readonly cells: Partial<Record<Role, string>>;
}

/**
 * Reads "a:b:c, a:b:c", or columns. `roles` finds each column by its heading, and `unnamed` says what the
 * columns of a row with no heading are. A role that comes again starts another record in the same row.
 */
export function recordsOf<Role extends string>(
  text: string,
  roles: Roles<Role>,
  unnamed: (width: number, isListed: boolean) => readonly Role[] | undefined,
): SheetRow<Role>[] {
  const { lines } = withoutQuestions(linesOf(text));
  const isData = (cell: string): boolean => /^(0x)?[\da-f]+[hkmg]?(i?b)?$/i.test(cell) && /\d/.test(cell);
  const listed = lines.filter(
    (line) => /^\s*\w*\d\w*:\w/.test(line.text) || /^\s*[\da-f]+:[\da-f]+([:,]|$)/i.test(line.text),
  );
  const rows =
    listed.length > 0
      ? lines.slice(lines.indexOf(listed[0] as Line)).flatMap((line) =>
          (line.text.match(/[^\s,;]+/g) ?? []).map((item) => ({
            place: quote(item),
            cells: item.split(":"),
          })),
        )
      : lines.map((line) => ({
          place: placeOf(line),
          cells: cellsIn(line.text),
        }));
  const start =
    listed.length > 0
      ? 0
      : rows.findIndex(
          ({ cells }) => 2 * cells.filter(isData).length >= Math.max(3, cells.filter(Boolean).length - 1),
        );
  if (start < 0) throw new InputError("has no rows of numbers");
  const names = rows[start - 1]?.cells ?? [];
  const named = names.map((name) => roleAmong(roles, name));
  const heading = named.filter(Boolean).length > 1 ? named : undefined;
  const table = rows.slice(start).map(({ cells }) => cells);
  if (heading) refuseUnknownBits(names, heading, table);

  return rows.slice(start).flatMap(({ place, cells }) => {
    const width = cells.findLastIndex(Boolean) + 1;
    const columns = heading ?? unnamed(width, listed.length > 0);
    if (
      !columns ||
      (heading && (cells.length < heading.findLastIndex(Boolean) + 1 || width > heading.length))
    )
      throw new InputError(
        `has ${place}, which ${heading ? "does not fit the heading; part the columns with commas or tabs, and write - for none" : `has ${width} parts`}`,
      );
    const records: Partial<Record<Role, string>>[] = [{}];
    for (const [column, role] of columns.entries()) {
      const last = records.at(-1) ?? {};
      if (role && role in last)
        records.push({
          ...(columns[0] && columns.lastIndexOf(columns[0]) === 0 && { [columns[0]]: cells[0] }),
        } as typeof last);
      if (role)
        Object.assign(records.at(-1) ?? {}, {
          [role]: withUnit(cells[column] ?? "", heading && names[column]),
        });
    }
    return records.map((record) => ({ place, cells: record }));
  });
}

/** A column of yes and no under an unknown name must not be passed over. */
function refuseUnknownBits(
  names: readonly string[],
  roles: readonly (string | undefined)[],
  table: readonly (readonly string[])[],
): void {
  if (roles.includes("valid")) return;
  for (const [column, name] of names.entries()) {
    if (column === 0 || name === "" || roles[column] || NAMES_OTHER_BIT.test(wordsOfHeading(name))) continue;
    const cells = table.map((each) => each[column] ?? "");
    const isAbsent = (cell: string): boolean => cell !== "" && INVALID.test(cell);
    if (cells.some(isAbsent) && cells.every((cell) => VALID.test(cell) || INVALID.test(cell)))
      throw mayBeValidBit(name);
  }
}

/** Writes into a number what its heading says, as "Base (hex)" and "Size (KB)" do. */
function withUnit(cell: string, name = ""): string {
  const unit = /\b([kmg])i?b\b/i.exec(name)?.[1];
  if (unit && /^\d+$/.test(cell)) return cell + unit;
  const base = baseNamedIn(name);
  const value = base && parseInBase(cell, base);
  return value === undefined ? cell : `0x${value.toString(16)}`;
}

function cellsIn(line: string): string[] {
  const row = line.replace(/^\s*\||\|\s*$/g, "");
  const separator = separatorOf(row);
  // Between spaces, "Segment number" is one name and "32 KB" one size.
  return cellsOf(
    separator === " "
      ? row.replace(
          /(?<=base|start|starting|physical|virtual) (?=address)| (?=(number|no\.|bit|positive\??|[kmg]i?b|\(\w+\))(\s|$))/gi,
          "",
        )
      : row,
    separator,
  );
}
