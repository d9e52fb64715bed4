/** A table in columns: upright under a heading, or on its side. */
import { cellsOf, separatorOf } from "../../../base/columns.js";
import { waysToPartNames } from "../../../base/headings.js";
import { isValue } from "./cells.js";
import { type Grid, isHeading, type Row, roleOf, type TableKind, widthOf } from "./kind.js";
import { isSentence, placeOf, type SheetLine, tokensIn } from "./lines.js";

/** "[ 1]" or "01:", in front of a row. */
export const LABEL = /^\s*(?:\[\s*(\w+)\s*\]:?|([a-f]*\d\w*):)\s*/i;

const FIRST_WORD = "virtual|logical|physical|is|not|in|on|grows|last|page table";
const LAST_WORD = String.raw`number|num|no\.?|id|bit|address|index|#|\d+|\(\w+\)`;
const NAME = new RegExp(String.raw`(?:(?:${FIRST_WORD}) )*\S+(?: (?:${LAST_WORD})(?!\S))*`, "gi");
const ONLY_FIRST_WORDS = new RegExp(String.raw`^\W*((${FIRST_WORD})\b\W*)+$`, "i");

class RowOfLine implements Row {
  constructor(
    readonly cells: string[],
    private readonly line: SheetLine,
  ) {}

  place(): string {
    return placeOf(this.line);
  }
}

function cellsIn(text: string, usual = separatorOf(text)): string[] {
  const [label = "", inBrackets, beforeColon] = LABEL.exec(text) ?? [];
  let rest = text.slice(label.length).replace(/^\s*\|(.*)\|$/, "$1");
  const separator = rest.includes(usual) ? usual : separatorOf(rest);
  // Between spaces, "on disk" and "32 KB" are still one cell each.
  if (separator === " ") rest = rest.replace(/(?<=\d +)(on disk|not present)/gi, "-").replaceAll("|", " ");
  const cells = cellsOf(rest.replace(/(?<=\d) (?=[kmg]i?b(\s|$))/gi, ""), separator);
  return label ? [inBrackets ?? beforeColon ?? "", ...cells] : cells;
}

export function rowsOf(lines: readonly SheetLine[], separator: string): Row[] {
  // A list that grew by `push` has room to spare, and a copy has none. That matters with a million rows.
  const rows = lines.map((line) => new RowOfLine(cellsIn(line.text, separator).slice(), line));
  // Labels that count the rows are padded only to line up, so their zeros raise no question of the base.
  const first = LABEL.test(lines[0]?.text ?? "") ? Number(rows[0]?.cells[0]) : Number.NaN;
  if (rows.every(({ cells }, index) => Number(cells[0]) === first + index))
    for (const { cells } of rows) cells[0] = cells[0]?.replace(/^0+(?=\d)/, "") ?? "";
  return rows;
}

/** Where spaces part the columns, "Page number" may be one name or two. */
function waysToPart({ text, withComment }: SheetLine): string[][] {
  return [withComment, text].flatMap((each) => {
    const spaced = each.replace(/[|,;]/g, "  ");
    const ways = [...waysToPartNames(spaced), spaced.replace(/\s/g, " ").match(NAME) ?? []];
    return separatorOf(each) === " " ? ways : [cellsIn(each), ...ways];
  });
}

/** The ways to read two lines as one heading: name by name, or by which words stand over which. */
function waysToJoin(upper: SheetLine, lower: SheetLine): string[][] {
  if (/\b(table|\d+)\b|:$/i.test(upper.text) || /\b\d/.test(lower.text)) return [];
  const nameByName = waysToPart(upper).flatMap((tops) =>
    waysToPart(lower)
      .filter(({ length }) => length === tops.length)
      .map((bottoms) => tops.map((top, column) => `${top} ${bottoms[column]}`.trim())),
  );
  const inked = Array.from({ length: 200 }, (_, at) => upper.text[at]?.trim() || lower.text[at] || " ");
  const byPosition = [...inked.join("").matchAll(/\S+/g)].map(({ index, 0: { length } }) =>
    `${upper.text.slice(index, index + length)} ${lower.text.slice(index, index + length)}`.trim(),
  );
  const areAligned = [upper, lower].every(({ text }) => /\s\s|^\S+$/.test(text));
  return areAligned ? [...nameByName, byPosition] : nameByName;
}

/** The heading of the rows that begin at `start`, if there is one, and how many lines it takes. */
export function headingAbove(lines: readonly SheetLine[], start: number, kind: TableKind) {
  const first = lines[start];
  const lower = lines[start - 1];
  const upper = lines[start - 2];
  if (!first || !lower || isSentence(first)) return undefined;
  if (!/(^|\W)[a-f]*\d/i.test(first.text) && !tokensIn(first).every(isValue)) return undefined;
  const oneLine = { height: 1, ways: waysToPart(lower) };
  const twoLines = { height: 2, ways: upper ? waysToJoin(upper, lower) : [] };
  // The upper line is a title, unless it names more than the lower, or has only such words as "Physical".
  const rolesIn = (line: SheetLine): number =>
    new Set(tokensIn(line).flatMap((word) => roleOf(kind, word) ?? [])).size;
  const isOneHeading = upper && (ONLY_FIRST_WORDS.test(upper.text) || rolesIn(upper) > rolesIn(lower));
  const choices = isOneHeading ? [twoLines, oneLine] : [oneLine, twoLines];
  // One name, such as "Data", may stand over all the bytes of a line.
  const spread = (name: string): string[] => Array(roleOf(kind, name) === "byte" ? kind.bytes : 1).fill(name);
  const usual = separatorOf(first.text);
  // Bars may part only the groups of columns, with spaces inside each group.
  const forBars = /tag +v|v(alid)? +tag/i.test(lower.text) ? [" "] : ["|", " "];
  for (const separator of usual === "|" ? forBars : [usual]) {
    const width = widthOf(rowsOf(lines.slice(start, start + 100), separator));
    if (width === 1 && tokensIn(lower).length > 3) continue;
    for (const { height, ways } of choices) {
      const withKey = LABEL.test(first.text) ? ways.map((names) => [kind.key, ...names]) : [];
      const all = [...ways, ...withKey].flatMap((names) => [names, names.flatMap(spread)]);
      const fitting = all.filter(({ length }) => length === width);
      // Separators leave no doubt of which name is over which column, however many cells a row has.
      if (separator !== " " && lower.text.includes(separator)) fitting.push(ways[0] ?? []);
      const names = fitting.find((each) => isHeading(kind, each));
      if (names) return { names, start, height, separator };
    }
  }
  return undefined;
}

/** A slide may lay the table on its side, with a row of pages above a row of frames. */
export function sidewaysGrid(lines: readonly SheetLine[], kind: TableKind): Grid | undefined {
  const table = lines.map(({ text }) => cellsIn(text.replace(/(?<=\p{L} ?):/gu, " ")));
  const valuesIn = (cells: string[]): number =>
    cells.length - 1 - cells.findLastIndex((cell, column) => column === 0 || !isValue(cell));
  const start = table.findIndex((cells) => valuesIn(cells) > 1);
  const sideways = table.slice(start);
  const count = Math.min(valuesIn(sideways[0] ?? []), ...sideways.map(({ length }) => length - 1));
  const names = sideways.map((cells) => cells.slice(0, -count).join(" ").trim());
  // A line with more values than the others would leave one in its name.
  const isUneven = names.some((name) => /(^|(?<!^(byte|blk|block)) )(\d|\W*$)| [a-fvix]{1,2}$/i.test(name));
  if (names.length < 2 || count < 2 || isUneven || !isHeading(kind, names)) return undefined;
  const rows = Array.from({ length: count }, (_, column) => ({
    cells: sideways.map((cells) => cells.at(column - count) ?? ""),
    place: () => `column ${column + 2} of the table that starts on line ${lines[start]?.number}`,
  }));
  return { names, rows };
}
