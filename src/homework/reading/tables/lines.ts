/** The lines of a homework sheet, without its comments, its rules and the questions under its table. */
import { endsInsideQuotes, isFiller, withoutComment } from "../../../base/columns.js";
import { InputError } from "../../../base/input-error.js";
import { grouped } from "../../../base/numbers.js";
import { quote, splitLines } from "../../../base/text.js";
import { isValue } from "./cells.js";

export interface SheetLine {
  /** As it is in the file. Messages quote only this. */
  readonly written: string;
  readonly number: number;
  readonly text: string;
  /** In a heading, a # may stand for "number" and begin no comment. */
  readonly withComment: string;
}

/** Enough for every page of a 32-bit address space, with its titles. */
export const MAX_ROWS = 1_050_000;

/** The # of "VPN #,PPN #" or "Page # 0 1 2". */
const NUMBER_SIGN = /(?<=\w) ?#(?=\s*([,;\t|"]|$))|#(?<=^\W*\p{L}\D{0,30}#)(?=:?\s+[\d–-])/gu;
/** The # of "# page frame". */
const HEADING_IN_COMMENT =
  /^#(?=([\s,;|]*\b(page|frame|vpn|p[fp]n|valid|set|tag|segment|base|limit)\b){2,}\s*$)/i;

/** Those that say something. */
export function linesOf(sheet: string): SheetLine[] {
  const lines: SheetLine[] = [];
  for (const [index, written] of splitLines(sheet).entries()) {
    const withComment = withoutDrawing(written).replace(HEADING_IN_COMMENT, "").trimEnd();
    const text = isFiller(withComment) ? "" : withoutComment(withComment.replace(NUMBER_SIGN, ""));
    // A spreadsheet puts quotes round a heading that has a line break in it.
    const open = text.includes('"') && endsInsideQuotes(lines.at(-1)?.text ?? "") && lines.pop();
    if (open) lines.push({ ...open, text: `${open.text} ${text}`, withComment: `${open.text} ${text}` });
    else if (text !== "") lines.push({ written, number: index + 1, text, withComment });
    if (lines.length > MAX_ROWS)
      throw new InputError(`has more than the limit of ${grouped(MAX_ROWS)} lines`);
  }
  return lines;
}

/** Turns the boxes of a terminal, and LaTeX's tabular, into columns between bars. */
function withoutDrawing(line: string): string {
  const plain = line.replace(/[│┃║]/g, "|").replace(/[\u2500-\u257f]/g, "-");
  if (!/\\[\\a-z]| & /.test(plain)) return plain;
  return plain.replace(/\\(begin|end)\b.*|\\\\|\\[a-z]+|[{}$]/g, "").replaceAll("&", "|");
}

export const placeOf = ({ written, number }: SheetLine): string =>
  `${quote(written.trim())} on line ${number}`;

export const tokensIn = ({ text }: SheetLine): string[] => text.match(/[\p{L}\d][\p{L}\d./]*/gu) ?? [];

export const hasOnlyValues = (line: SheetLine): boolean =>
  /^\W*(?![\Wvp]).*\d/i.test(line.text) && tokensIn(line).every(isValue);

/** A sheet may explain its table in words such as "valid" and "frame", which head nothing. */
export function isSentence({ text }: SheetLine): boolean {
  return /^\s*\p{L}+ \p{L}/u.test(text) && (text.match(/\p{L}{2,}/gu) ?? []).length >= 5;
}

/** "Virtual Address Trace", "Questions:" or "1. Where is address 4112?" */
export function isProse(line: SheetLine): boolean {
  const { text } = line;
  if (/\b(page|vpn|frame|pfn) +\w+ *(-+>|=+>|→|[:=])/i.test(text)) return false;
  const tokens = tokensIn(line);
  const words = tokens.filter((token) => !isValue(token));
  if (/^\W*\d/.test(text)) return /^\s*\d+[.)] /.test(text) && words.length >= 2;
  const isNamedRow = /^\W*\w+ \w+([\s,;|]+\d\w*){2}/.test(text);
  return words.length >= (/[:?]$/.test(text) ? 1 : 2) && words[0] === tokens[0] && !isNamedRow;
}

/** Where the questions under a table start. They must follow its last row, so that a damaged row is still reported. */
export function endOfTable(lines: readonly SheetLine[]): number {
  const firstRow = lines.find(hasOnlyValues);
  if (!firstRow) return lines.length;
  const end = lines.findIndex((line) => line.number > firstRow.number && isProse(line));
  const width = Math.min(2, tokensIn(firstRow).length);
  const isRow = (line: SheetLine): boolean => hasOnlyValues(line) && tokensIn(line).length >= width;
  return end < 0 || lines.slice(end).some(isRow) ? lines.length : end;
}
