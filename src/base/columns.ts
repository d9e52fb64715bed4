/** Rows as a spreadsheet, a script or a slide has them. */
import Papa from "papaparse";
import { InputError } from "./input-error.js";
import { printable, quote } from "./text.js";

/** A row with no data: blank, only separators, a rule, Excel's `sep=` line, a Markdown fence, or DOS's ^Z. */
export function isFiller(row: string): boolean {
  return /^([\s,;|"]*|[\s|+:]*[-=_]{3}[-=_\s|+:]*|"?sep=.?"?|```\w*)$/.test(row) || row === "\x1a";
}

/** Drops what follows a `#` or `//` that is not in quotes. */
export function withoutComment(row: string): string {
  if (!row.includes("#") && !row.includes("//")) return row;
  if (/(^|[,;\t"])#(N\/A|[A-Z/0]+[!?]|#{3,})"?([,;\t]|$)/.test(row) && !/^#+$/.test(row))
    throw new InputError(`${quote(row)} is not data, but a spreadsheet's error`);
  const comment = [...row.matchAll(/"[^"#][^"]*"|"?#|\/\//g)].find(([text]) => /^("?#|\/\/)$/.test(text));
  return row.slice(0, comment?.index).trimEnd();
}

/** A space stands for any run of spaces. */
export function separatorOf(row: string): string {
  const unquoted = row.replace(/"[^"]*"/g, "");
  return ["\t", ";", "|", ","].find((mark) => unquoted.includes(mark)) ?? " ";
}

/** Splits the row, keeps its empty cells, and takes the quotes off. */
export function cellsOf(row: string, separator: string): string[] {
  const cells = separator === " " ? joinDigitGroups(row).match(/"[^"]*"|\S+/g) : csvCellsOf(row, separator);
  return (cells ?? []).map((cell) => plainNumber(cell.replace(/^\s*[=']|"/g, "").trim()));
}

function csvCellsOf(row: string, delimiter: string): string[] {
  // Splitting is much quicker, and is right unless it cuts a quoted cell in two.
  const pieces = row.split(delimiter);
  if (!pieces.some((piece) => piece.includes('"') && !/^[^"]*"[^"]*"[^"]*$/.test(piece))) return pieces;
  // In CSV a quote opens its cell. People put a space in front of it, and Excel an equals sign.
  const strict = row.replace(/(?<=^|[\t;|,]) *=?(?=")/g, "").replace(/ +$/, "");
  const { data, errors } = Papa.parse<string[]>(strict, { delimiter, newline: "\n" });
  return errors.length > 0 ? pieces : (data[0] ?? []);
}

/** "1,200", and the same with a space or an apostrophe. */
export const GROUPED_NUMBER = /^[1-9]\d{0,2}([,\s'’]\d{3})+$/;

/** Undoes a spreadsheet's formats: "1,200", "7.0" and "７". It leaves "1.000", which could be 1 or 1000. */
export function plainNumber(written: string): string {
  const cell = /^[０-９]+$/.test(written) ? written.normalize("NFKC") : written;
  if (GROUPED_NUMBER.test(cell)) return cell.replace(/\D/g, "");
  return /^[1-9]\d{0,2}\.000$/.test(cell) ? cell : cell.replace(/^(\d+)[.,]0+$/, "$1");
}

const DIGITS_WITH_GAPS = /(?<!\w)\d+(?:[\u00a0\u2007\u2009\u202f'’]\d+)+(?!\w)/g;

/**
 * Makes one number of "1 024", when its gap is a no-break or thin space. Slides also put no-break
 * spaces between numbers, so "100 200 300" is several if `areSeveral`, and is otherwise asked about.
 */
export function joinDigitGroups(row: string, areSeveral = false): string {
  return row.replace(DIGITS_WITH_GAPS, (digits) => {
    if (!GROUPED_NUMBER.test(digits)) return digits;
    if (!/^\d{3}(\u00a0[1-9]\d\d){2,}$/.test(digits)) return digits.replace(/\D/g, "");
    if (areSeveral) return digits;
    throw new InputError(
      `${quote(digits)} has no-break spaces, so it could be one number or several; take them out, or give --format pages for several`,
    );
  });
}

/** Whether the row ends inside a quoted cell, which then goes on in the next line. */
export function endsInsideQuotes(row: string): boolean {
  return row.includes('"') && /(^|[,;\t])"/.test(row.replace(/(^|[,;\t])"(?:[^"]|"")*"(?!")/g, "$1"));
}

/** Rows as CSV. Text that a spreadsheet would take for a formula gets a quote in front. */
export function csvOf(rows: readonly (readonly unknown[])[]): string {
  const asText = (cell: unknown): unknown =>
    typeof cell === "string" && /^[=+\-@\t\r＝＋－＠]/.test(cell) ? `'${cell}` : cell;
  const safeRows = rows.map((cells) => cells.map(asText));
  return `${Papa.unparse(safeRows, { newline: "\n" })}\n`;
}

/** A spreadsheet would turn 007 into 7, 1e5 into 100000 and 3-4 into a date. A short, plain number comes to no harm. */
export function textCell(text: string): string {
  const wouldChange = /^\d[\d\s.,:/%e+-]*$/i.test(text) && !/^[1-9]\d{0,10}$/.test(text);
  return `${wouldChange ? "'" : ""}${printable(text)}`;
}
