/** What is asked about columns that could be several things. */
import { quote } from "../../base/text.js";
import { isAccessWord, looksNumeric, looseCellsOf, unquoted } from "./cells.js";
import { type Choices, type Column, isReference } from "./choices.js";
import { cellsIn, distinct, type Table, widestOf, widthOf } from "./columns.js";
import { dineroVerdict } from "./formats.js";
import { headingOver } from "./headings.js";
import { areKeywords, likelyColumns } from "./likely-columns.js";
import type { Opening } from "./opening.js";
import { type Guess, Unsure } from "./unsure.js";

export function columnsQuestion(
  rows: readonly string[],
  table: Table,
  { titles }: Opening,
  choices: Choices,
): Unsure {
  const title = titles.at(-1);
  const aboveTitle = titles.at(-2);
  if (aboveTitle && title && headingOver(rows, aboveTitle)) return unitsComplaint(title);
  const width = widthOf(table);
  const row = rows[table.findIndex(({ length }) => length === width)] ?? rows[0] ?? "";
  const keywords = [cellsIn(table, 0), cellsIn(table, 1)].find(areKeywords);
  if (keywords) {
    const [one = "", other = ""] = new Set(keywords);
    return new Unsure(
      `there are lines of several kinds, such as ${quote(one)} and ${quote(other)}, and not all may be references`,
    );
  }

  // The parts of a time of day would pass for a pid.
  const hasClock = /\d:\d\d:\d\d/.test(row);
  const guesses = columnGuesses(table, choices).filter(({ words }) => !hasClock || !words.includes("pid"));
  const isDinero = dineroVerdict(rows.map(unquoted)) !== "no";
  if (isDinero) guesses.push({ words: "--format dinero", choices: { format: "dinero" } });
  if (table.every((cells) => cells.every(looksNumeric))) guesses.push(everyNumber(width, choices));

  const readings = isDinero && width === 2 ? "could be Dinero records or pairs of pages, or " : "";
  const heading =
    title && looseCellsOf(unquoted(title)).length === width
      ? `of ${quote(title)}, none is named page or address`
      : "no heading says what they are";
  return new Unsure(`lines such as ${quote(row)} ${readings}have ${width} columns, and ${heading}`, {
    guesses,
  });
}

export function unitsComplaint(row: string): Unsure {
  return new Unsure(
    `${quote(row)} is under the heading, but is no reference; if it gives units, put # in front of it`,
    { row },
  );
}

export function guessOf(columns: readonly Column[]): Guess {
  return { words: `--columns ${columns.join()}`, choices: { columns } };
}

function columnGuesses(table: Table, choices: Choices): Guess[] {
  // Several accesses to a line, as in "R(7), W(0)", are several references.
  const accesses = table[0]?.filter(isAccessWord).length ?? 0;
  if (accesses > 1 && table.every((cells) => cells.filter(isAccessWord).length * 2 === cells.length))
    return [];
  // Words after the columns are a remark, however many cells it seems to have.
  const likeliest = likelyColumns(table, choices);
  while (likeliest.at(-1) === "-" && likeliest.at(-2) === "-") likeliest.pop();
  if (widestOf(table) > likeliest.length && likeliest.at(-1) !== "-") likeliest.push("-");
  const kind = likeliest.find(isReference) ?? "page";
  const withoutPid = likeliest.map((column) => (column === "pid" ? "-" : column));
  const labels = cellsIn(table, 0);
  const areLabels = labels.length > 3 && distinct(labels) === labels.length && !labels.some(looksNumeric);
  const pairs: Column[][] = areLabels ? [["-", kind]] : [[kind, "access"], ["pid", kind], likeliest];
  const all = likeliest.length === 2 ? pairs : [likeliest, withoutPid];
  const different = new Map(all.map((columns) => [columns.join(), guessOf(columns)]));
  return [...different.values()];
}

function everyNumber(width: number, { pageSize, format }: Choices): Guess {
  if (pageSize === undefined && format !== "addresses")
    return { words: "--format pages if every number is a page", choices: { format: "pages" } };
  const { words, choices } = guessOf(Array(width).fill("address"));
  return { words: `${words} if every number is an address`, choices };
}
