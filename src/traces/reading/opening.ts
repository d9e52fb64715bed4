/** Finds where a trace's references begin, under its titles and its heading. */
import { isAccessWord, isWord, itemsOf, labelOf, looksNumeric, mostly, unquoted } from "./cells.js";
import { type Heading, headingOver, namesReferences, roleOf } from "./headings.js";

/** As it was written, and without its comment. */
export interface OpeningLine {
  readonly raw: string;
  readonly text: string;
  /** Counted from 1. */
  readonly number: number;
}

export interface Opening {
  /** How many lines stand above the references. */
  readonly length: number;
  /** Those that are neither a comment nor `heading`. */
  readonly titles: readonly string[];
  readonly heading: Heading | undefined;
}

const ROWS_TO_COMPARE = 50;
const DATE = /^"?(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})\b[^,;\t]*[,;\t]*$/;

export function openingOf(lines: readonly OpeningLine[]): Opening {
  const texts = (from: number, to?: number): string[] =>
    lines.slice(from, to).flatMap(({ text }) => text || []);
  for (const [index, { raw, text }] of lines.slice(0, ROWS_TO_COMPARE).entries()) {
    const hasWords = /\p{L}{2}/u.test(raw.replace(/0x\w+/gi, "")) || (index === 0 && /^("")?,/.test(raw));
    const heading = hasWords && headingOver(texts(index + 1, index + ROWS_TO_COMPARE), raw);
    if (heading) return { length: index + 1, titles: texts(0, index), heading };
    if (text !== "" && !hasWords && !DATE.test(text)) break;
  }
  const all = texts(0).map(unquoted);
  const usual = all.slice(all.length >> 1).slice(0, ROWS_TO_COMPARE);
  // Under the heading of a single column, a line with a number is a row, even if it is a damaged one.
  const isUnderName = (index: number): boolean =>
    /^\W*(page|vpn|address)\w*( number)?\W*$/i.test(lines[index - 1]?.text ?? "");
  const firstRow = lines.findIndex(
    ({ text }, index) =>
      text !== "" && (!isTitle(unquoted(text), usual) || (isUnderName(index) && /\d/.test(text))),
  );
  const length = Math.max(0, firstRow);
  return { length, titles: texts(0, length), heading: undefined };
}

/** Pages may have names, but a trace whose last "page" is called Page, with none used twice, is empty. */
export function isHeadingAlone(rows: readonly string[]): boolean {
  const last = itemsOf(unquoted(rows.at(-1) ?? ""));
  const all = rows.flatMap((row) => itemsOf(unquoted(row)));
  const isName = (item: string): boolean => /^(page|vpn|v?addr|ref)/i.test(item);
  return last.some(isName) && !last.some((item) => /\d/.test(item)) && new Set(all).size === all.length;
}

/** A row may end in a remark, as "2, 1a10, r  the first use" does. However long that is, the row is no title. */
function beginsAsRowsDo(line: string, usual: readonly string[]): boolean {
  const beginning = (row: string): string => {
    const items = itemsOf(row);
    const end = items.findIndex((item) => !looksNumeric(item) && !isAccessWord(item));
    const values = end < 0 ? items : items.slice(0, end);
    return values.map((item) => (isAccessWord(item) ? "access" : "number")).join(" ");
  };
  const own = beginning(line);
  const agrees = (other: string): boolean => other !== "" && (own.startsWith(other) || other.startsWith(own));
  return own.includes("access") && own.includes("number") && mostly(usual.map(beginning), agrees);
}

/** `usual` are lines from further down, which show what a row is like. */
function isTitle(line: string, usual: readonly string[]): boolean {
  const { label, rest } = labelOf(line);
  const values = itemsOf(rest);
  if (label && !values.some(isWord)) {
    // "Frames: 3" is a title, and "Pages: 7" is a reference.
    if (values.length === 0) return true;
    const isLikeOthers = (other: string): boolean => ![label, ""].includes(other) && !namesReferences(other);
    if (mostly(usual.map(labelOf), (other) => other.label === label || isLikeOthers(other.label)))
      return false;
    return roleOf(label) === "other" || (values.length === 1 && !namesReferences(label));
  }
  if (beginsAsRowsDo(line, usual)) return false;
  const rowsHaveWords = mostly(usual, (other) => itemsOf(labelOf(other).rest).some(isWord));
  // Among pages with long names, only "Page" and its like can be told from a page.
  if (rowsHaveWords && !usual.some((other) => /\d/.test(other)))
    return /^(pages?|references?)( \w+)?$/i.test(line) && !usual.includes(line);

  const items = itemsOf(line);
  const words = items.filter(isWord).length;
  const numbers = items.filter(looksNumeric).length;
  if (/\d/.test(line)) return (!rowsHaveWords && words >= Math.max(1, numbers)) || DATE.test(line);
  const isMissingValue = /^-?(nan|inf(inity)?|null|none|n\/?a)$/i.test(line);
  const rowsHaveLetters = usual.some((other) => /\p{L}/u.test(other));
  return numbers === 0 && !isMissingValue && (words > 0 || (!rowsHaveLetters && /\p{L}{2}/u.test(line)));
}
