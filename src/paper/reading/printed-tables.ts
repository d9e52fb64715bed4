/** Takes from a page table what a printed sheet puts round it: the text above and below, and labels on its rows. */
import { cellsOf, separatorOf } from "../../base/columns.js";
import { waysToPartNames } from "../../base/headings.js";
import { counted } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { INVALID, NO_FRAME, VALID } from "./page-table-rows.js";
import type { Line } from "./sheet.js";

export interface Tidied {
  readonly lines: readonly Line[];
  readonly remarks: readonly string[];
}

const NUMBER = /^(0x[\da-f]+|[a-f]*\d[\da-f./]*h?|[a-f]{1,2})$/i;
const isTableWord = (word: string): boolean => VALID.test(word) || INVALID.test(word) || NO_FRAME.test(word);
const tokensIn = ({ text }: Line): string[] => text.match(/[\p{L}\d][\p{L}\d./]*/gu) ?? [];

/** "Virtual Address Trace", or "VA 0x3229 (decimal: 12841) --> PA or invalid address?" */
function isProse(line: Line): boolean {
  if (/^\W*\d/.test(line.text) || /\b(page|vpn|frame|pfn) +\w+ *(->|=>|→|[:=])/i.test(line.text))
    return false;
  const tokens = tokensIn(line);
  const words = tokens.filter((token) => !NUMBER.test(token) && !isTableWord(token));
  return words.length >= 2 && words[0] === tokens[0];
}

function isRow(line: Line): boolean {
  const tokens = tokensIn(line);
  return (
    tokens.some((token) => /^\d/.test(token)) &&
    tokens.every((token) => NUMBER.test(token) || isTableWord(token))
  );
}

/** Drops the questions under the table. They must follow its last row, so that a damaged row is still reported. */
export function withoutQuestions(lines: readonly Line[]): Tidied {
  const end = lines.findLastIndex(isRow) + 1;
  const first = lines[end];
  const isLikeRows = (line: Line): boolean => /^\W*\d+\W+(\d|0x)/.test(line.text);
  if (end === 0 || !first || !isProse(first) || lines.slice(end).some(isLikeRows))
    return { lines, remarks: [] };
  const amount = counted(lines.length - end, "line");
  return {
    lines: lines.slice(0, end),
    remarks: [`passed over ${amount} under it, from ${quote(first.text.trim())} on`],
  };
}

/** "[ 1] 0x80000005" or "01: 1 | 100". With only one value after it, "1: 5" is PAGE:FRAME already. */
const LABELLED_ROW =
  /^\s*(?:\[\s*(\w+)\s*\]:?\s*([\w-][^:]*)|([a-f]*\d\w*):\s*([\w-]+[\s|,;]+[\w-][^:=>→]*))$/i;

/** Makes a column of the labels in front of the rows. The heading need not name that column. */
export function withLabelsAsColumn(lines: readonly Line[]): Tidied & { hadPadding?: boolean } {
  const start = lines.findIndex(({ text }) => LABELLED_ROW.test(text));
  if (start < 0) return { lines, remarks: [] };
  const above = lines[start - 1];
  const rows = lines.slice(start);
  const cellsIn = ({ text }: Line): string[] => {
    const [label = "", rest = ""] =
      LABELLED_ROW.exec(text)?.slice(1).filter(Boolean) ?? text.split(/:\s*/, 2);
    const values = rest.replace(/[\s|]+$/, "").replace(/on disk|not present/i, "-");
    return [label.trim(), ...cellsOf(values, separatorOf(values))];
  };
  const table = rows.map(cellsIn);
  const [firstRow = []] = table;
  const names = above && namesOver(above, firstRow.length);
  const isList = !/^\s*\[/.test(rows[0]?.text ?? "") && !names;
  if (isList) return { lines, remarks: [] };

  // Labels that count the rows are padded only to line up, so they need raise no question of the base.
  const areCounting = table.every(([label], index) => Number(label) === Number(firstRow[0]) + index);
  const tabbed = rows.map((line, index) => {
    const text = table[index]?.join("\t") ?? "";
    return { ...line, text: areCounting ? text.replace(/^0+(?=\d)/, "") : text };
  });
  const heading = names?.join("\t");
  return {
    lines: above && heading ? [{ raw: heading, text: heading, number: above.number }, ...tabbed] : tabbed,
    remarks: ["the label in front of each row is its page"],
    hadPadding: areCounting && /^0\d/.test(firstRow[0] ?? ""),
  };
}

function namesOver({ text }: Line, width: number): string[] | undefined {
  if (!/frame|pfn|ppn|valid|present|pte|entry/i.test(text)) return undefined;
  const inner = text.replace(/^[\s|]+|[\s|]+$/g, "");
  const separator = separatorOf(inner);
  const spaced = waysToPartNames(inner.replace(/[|,;]/g, "  "));
  const ways = separator === " " ? spaced : [cellsOf(inner, separator), ...spaced];
  const names = ways.find(({ length }) => length === width || length === width - 1);
  return names?.length === width - 1 ? ["page", ...names] : names;
}
