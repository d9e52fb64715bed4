/** What is asked about columns that could be several things. */
import { counted } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { looseCellsOf, unquoted } from "./cells.js";
import type { Choices } from "./choices.js";
import { areAllNumbers, areKeywords, cellsIn, widthOf } from "./columns.js";
import { dineroVerdict } from "./formats.js";
import { headingOver } from "./headings.js";
import type { Opening } from "./opening.js";
import type { Shape } from "./shape.js";
import { Unsure } from "./unsure.js";

export function columnsQuestion(
  rows: readonly string[],
  split: Shape["split"],
  { titles }: Opening,
  { format, pageSize }: Choices,
): Unsure {
  const title = titles.at(-1);
  const aboveTitle = titles.at(-2);
  if (aboveTitle && title && headingOver(rows, aboveTitle)) return unitsComplaint(title);
  const table = rows.flatMap(split);
  const keywords = [cellsIn(table, 0), cellsIn(table, 1)].find(areKeywords);
  if (keywords) {
    const [one = "", other = ""] = new Set(keywords);
    return new Unsure(
      `there are lines of several kinds, such as ${quote(one)} and ${quote(other)}, and not all may be references`,
    );
  }

  const { row, fields } = firstRowOfWidth(widthOf(table), rows, split);
  const isUnderNames = title !== undefined && looseCellsOf(unquoted(title)).length === fields.length;
  const heading = isUnderNames
    ? `of ${quote(title)}, none is named page or address`
    : "no heading says what they are";
  const each = split(row).length > 1 ? " in each group" : "";
  const flags = ["--columns"];
  if (dineroVerdict(rows.map(unquoted)) !== "no") flags.push("--format dinero if these are Dinero records");
  if (areAllNumbers(table) && !format && !pageSize) flags.push("--format pages if every number is a page");
  return new Unsure(
    `${quote(row)} has ${counted(fields.length, "field")}${each}, and ${heading}; give ${flags.join(", or ")}`,
    { row, fields },
  );
}

/** The line to show in a question. It is the very first, unless that one is unlike the rest. */
export function firstRowOfWidth(
  width: number,
  rows: readonly string[],
  split: Shape["split"],
): { row: string; fields: readonly string[] } {
  const row = rows.find((each) => split(each)[0]?.length === width) ?? rows[0] ?? "";
  return { row, fields: split(row)[0] ?? [] };
}

export function unitsComplaint(row: string): Unsure {
  return new Unsure(
    `${quote(row)} is under the heading, but is no reference; if it gives units, put # in front of it`,
    { row },
  );
}
