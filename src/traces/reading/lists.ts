/** A trace that is a list of references, however it is broken into lines. */
import { GROUPED_NUMBER, joinDigitGroups, plainNumber } from "../../base/columns.js";
import { quote } from "../../base/text.js";
import {
  isAccessWord,
  isWord,
  itemsOf,
  labelOf,
  looksNumeric,
  looseCellsOf,
  mostly,
  RANGE,
  unquoted,
} from "./cells.js";
import { type Choices, FORMAT_OF, isReference } from "./choices.js";
import { areAllNumbers, type Table } from "./columns.js";
import { namesReferences, roleOf } from "./headings.js";
import type { Opening } from "./opening.js";
import type { Shape } from "./shape.js";
import { Unsure } from "./unsure.js";
import { meaningOf } from "./values.js";

/** Its brackets span lines, or it has a label such as "Pages:", or it has a write or a range, as "1 2w 3..9" has. */
export function isPlainlyAList(rows: readonly string[], table: Table): boolean {
  const { label, rest } = labelOf(unquoted(rows[0] ?? ""));
  const values = itemsOf(rest);
  const spansLines =
    rows.some((row) => /^[[{][^\]}]*$/.test(row)) ||
    (rows.length > 1 &&
      rows.every((row, index) => /\d,$/.test(row) === index < rows.length - 1) &&
      areAllNumbers(table));
  // "REFERENCE 1 2" on line after line is a record, with a pid and a page.
  const beginsAlike = rows.filter((row) => row.startsWith(`${label} `) && !/[:=]/.test(row));
  const isKeyword = beginsAlike.length > 1 && values.length > 1 && values.length <= 3;
  const isLabelled =
    label !== "" &&
    !isKeyword &&
    table.length === rows.length &&
    !values.some(isWord) &&
    !(values.some(isAccessWord) && values.some(looksNumeric)) &&
    (namesReferences(label) || values.length > 2 || rows.length === 1);
  const marksWrites = rows.some((row) => /\d:?[rw]\b.*\d|\d\W+\d+:?[rw]\b/i.test(row));
  const hasRange = table.some((cells) => cells.some((cell) => RANGE.test(cell)));
  return spansLines || isLabelled || marksWrites || hasRange;
}

export function listShape(rows: readonly string[], { titles }: Opening, choices: Choices): Shape {
  const isColumn = isGroupedColumn(rows, choices);
  const items = (line: string): string[] => {
    const { label, rest } = labelOf(unquoted(joinDigitGroups(line, choices.format === "pages")));
    if (label && ["other", "access", "pid"].includes(roleOf(label) ?? ""))
      throw new Unsure(`a line labelled ${quote(label)} holds no references; put # in front of it`);
    const value = isColumn ? rest.trim().replace(/[,;]+$/, "") : undefined;
    return value && GROUPED_NUMBER.test(value) ? [plainNumber(value)] : itemsOf(rest).map(plainNumber);
  };
  const table = rows.map(items);
  if (!choices.format && !choices.columns) {
    refuseLeadingCounts(rows, table);
    refuseSeveralStrings(rows);
  }
  const unmarked = table.flat().map((item) => item.replace(/(?<=\w)[:/]?[rw]$/i, ""));
  const values = unmarked.flatMap((item) => RANGE.exec(item)?.slice(1, 3) ?? item);
  const heading = labelOf(unquoted(rows[0] ?? "")).label || titles.at(-1);
  const role = heading === undefined ? undefined : roleOf(heading);
  const named =
    choices.columns?.find(isReference) ?? (role === "page" || role === "address" ? role : undefined);
  const arrangement = mostly(table, ({ length }) => length === 1) ? "column" : "list";
  const { kind, ...verdict } = meaningOf(values, heading, named, arrangement, choices);
  return { format: FORMAT_OF[kind], split: (line) => [items(line)], ...verdict };
}

/** One number to a line, some of them with thousands separators, as a spreadsheet shows them. */
export function isGroupedColumn(rows: readonly string[], { format }: Choices): boolean {
  const values = rows.map((row) =>
    unquoted(joinDigitGroups(row, true))
      .trim()
      .replace(/[,;]+$/, ""),
  );
  const grouped = values.filter((value) => GROUPED_NUMBER.test(value));
  if (
    rows.length < 2 ||
    values.some((value) => !GROUPED_NUMBER.test(value) && looseCellsOf(value).length > 1)
  )
    return false;
  if (grouped.length === 0 || (grouped.length < rows.length && grouped.every((value) => value.includes(","))))
    return true;
  if (format === "pages") return false;
  throw new Unsure(
    `lines such as ${quote(grouped[0] ?? "")} could be one page or several; drop the thousands separators, or give --format pages for several, or --columns if they are columns`,
  );
}

/** Some courses put the number of frames, or of references, in front of the references. */
function refuseLeadingCounts(rows: readonly string[], table: Table): void {
  if (table.some((items) => items.some((item) => RANGE.test(item)))) return;
  const widths = table.map(({ length }) => length);
  const [first = 0] = widths;
  const body = widths.findIndex((width) => width !== first);
  const isShortAboveLong = first <= 2 && body > 0 && body <= 3 && (widths[body] ?? 0) >= 5;
  const isLongAboveColumn =
    first <= 4 && body === 1 && widths.length > 4 && widths.slice(1).every((width) => width === 1);
  const last = table.at(-1) ?? [];
  if (
    rows.length > 1 &&
    rows.length <= 4 &&
    last.length === 1 &&
    /^\d{12,}$/.test(last[0] ?? "") &&
    table
      .slice(0, -1)
      .flat()
      .every(({ length }) => length < 4)
  )
    throw new Unsure(
      `${quote(last[0] ?? "")} may have a page for each digit, under counts of frames or of references; put # in front of those and give --format characters, or give --format pages`,
    );
  if ((isShortAboveLong || isLongAboveColumn) && !labelOf(unquoted(rows[0] ?? "")).label) {
    throw new Unsure(
      `the first line, ${quote(rows[0] ?? "")}, is unlike the rest, and may be a count of frames or of references; put # in front of it, or give --format pages if it is part of the trace`,
      { row: rows[body - 1], canBeSkipped: true },
    );
  }
}

function refuseSeveralStrings(rows: readonly string[]): void {
  const labels = rows
    .map((row) => labelOf(unquoted(row)).label)
    .filter((label) =>
      /^(p|pid|proc\w*|task|job) ?\w$|^p\d+$|^(string|trace|case|test|example) ?\d+$/i.test(label),
    );
  const [first = "", second] = new Set(labels);
  if (second !== undefined)
    throw new Unsure(
      `the lines labelled ${quote(first)} and ${quote(second)} may be two traces, or two processes; keep one, or write a row of pid and page for each reference, or give --format pages to join them`,
    );
}
