/** A printed table may have the page as a label in front of each row. */
import { cellsOf, separatorOf } from "../../base/columns.js";
import { waysToPartNames } from "../../base/headings.js";
import type { Line, Tidied } from "./sheet.js";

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
