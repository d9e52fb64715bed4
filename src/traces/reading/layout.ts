/**
 * Works out from a trace's first lines how all of it is to be read: first its rows and columns, and
 * then what each column means. What could be two things gets a question that names a flag, never a guess.
 */
import { cellsOf, joinDigitGroups, separatorOf } from "../../base/columns.js";
import { InputError } from "../../base/input-error.js";
import { namesItsBase, parseInBase } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { itemsOf, labelOf, looksNumeric, looseCellsOf, mostly, unquoted } from "./cells.js";
import { type Choices, type Column, FORMAT_OF, isReference } from "./choices.js";
// biome-ignore format: one import
import {
  areAllNumbers, areKeywords, cellsIn, columnsByHeading, columnsByValue, isTable, type Meaning, PIN_LINE,
  type Table, widestOf, widthOf,
} from "./columns.js";
import { columnsQuestion, firstRowOfWidth, unitsComplaint } from "./columns-question.js";
import { DINERO_LINE, dineroVerdict, isLackey } from "./formats.js";
import { type Heading, marksWrites } from "./headings.js";
import { isGroupedColumn, isPlainlyAList, listShape } from "./lists.js";
import { groupsOf, matchesIn } from "./match.js";
import { isHeadingAlone, type Opening, type OpeningLine, openingOf } from "./opening.js";
import type { Shape } from "./shape.js";
import { Unsure } from "./unsure.js";
import { baseOfAddresses, meaningOf } from "./values.js";

export interface TraceLayout extends Shape, Opening {
  /** Otherwise a pid that is not a number is a mistake. */
  readonly hasNamedPids: boolean;
  /** Then a name among the pages is the mistake, even if it comes first. */
  readonly hasNumberedPages: boolean;
  /** --base was given, and the first lines have no number that it applies to. */
  readonly isBaseUnused: boolean;
}

const OWN_TRACE = /^# pagewalk trace/;

const NO_OPENING: Opening = { length: 0, titles: [], heading: undefined };

export function layoutOf(lines: readonly OpeningLine[], choices: Choices): TraceLayout {
  const { match } = choices;
  const opening = match ? NO_OPENING : openingOf(lines);
  const rows = lines.slice(opening.length).flatMap(({ text }) => text || []);
  if (!opening.heading && !choices.format && !match && isHeadingAlone(rows))
    throw new InputError(`there is the heading ${quote(rows.at(-1) ?? "")}, but no references under it`);
  const isOwnTrace = lines.some(({ raw }) => OWN_TRACE.test(raw));
  const shape = match
    ? matchShape(match, rows, choices)
    : (toolShape(rows.map(unquoted), opening, choices) ?? rowShape(rows, opening, isOwnTrace, choices));
  if (opening.heading) refuseUnits(lines.slice(opening.length), shape);
  const base = isOwnTrace ? (choices.base ?? 16) : choices.base;
  const table = shape.columns ? rows.flatMap(shape.split) : [];
  const pids = cellsIn(table, shape.columns?.indexOf("pid") ?? -1);
  const hasNamedPids = match !== undefined || mostly(pids, (pid) => !/^\d+$/.test(pid));
  const keys = shape.columns
    ? cellsIn(table, shape.columns.findIndex(isReference))
    : rows.slice(0, 10).flatMap(shape.split).flat();
  const isBare = (cell: string): boolean =>
    base !== undefined &&
    !namesItsBase(cell) &&
    parseInBase(cell.replace(/:?[rw]$/i, ""), base) !== undefined;
  const hasBareNumbers = (row: string): boolean => looseCellsOf(unquoted(row)).some(isBare);
  const isBaseUnused = choices.base !== undefined && !keys.some(isBare) && !rows.some(hasBareNumbers);
  return {
    ...opening,
    hasNamedPids,
    hasNumberedPages: mostly(keys, (key) => /^\d/.test(key)),
    isBaseUnused,
    ...(base ? { ...shape, base, note: undefined, question: undefined } : shape),
  };
}

function matchShape(match: RegExp, rows: readonly string[], choices: Choices): Shape {
  const groups = groupsOf(match);
  const kind = groups.includes("page") ? "page" : "address";
  if (choices.columns) throw new InputError("give --match or --columns, not both");
  if (choices.format && choices.format !== FORMAT_OF[kind])
    throw new InputError(
      `--format ${choices.format} and the ${kind} group of --match disagree; give only one`,
    );
  const split = (line: string): Table => matchesIn(line, match);
  const columns: Column[] = [kind, groups.includes("access") ? "access" : "-", "pid"];
  return tableShape(split, rows.flatMap(split), columns, NO_OPENING, { ...choices, columns });
}

/** A second row of headings, such as "hex, R/W" under "address, type". */
function refuseUnits(lines: readonly OpeningLine[], { columns = [], split }: Shape): void {
  const [first, ...others] = lines.filter(({ text }) => text !== "");
  if (!first) return;
  const key = columns.findIndex(isReference);
  const keyOf = ({ text }: OpeningLine): string => split(text)[0]?.[key] ?? "";
  const isNumber = (line: OpeningLine): boolean =>
    parseInBase(keyOf(line), 16) !== undefined && keyOf(line) !== "dec";
  if (isNumber(first) || /\d/.test(keyOf(first)) || !mostly(others, (line) => /^\d/.test(keyOf(line))))
    return;
  throw unitsComplaint(first.text);
}

const whole = (line: string): Table => [[unquoted(line).trim()]];

/** The formats that have a syntax of their own. */
function toolShape(rows: readonly string[], { heading }: Opening, choices: Choices): Shape | undefined {
  const { format, columns, base } = choices;
  const isOpen = format === undefined && columns === undefined;
  if (columns && format && format !== (columns.includes("page") ? "pages" : "addresses"))
    throw new InputError(`--format ${format} and --columns ${columns.join()} disagree; give only one`);
  if (format === "lackey" || (isOpen && isLackey(rows))) {
    if (base && base !== 16)
      throw new InputError("lackey writes addresses in hex; drop --base, or give --columns");
    return { format: "lackey", base: 16, split: whole };
  }
  // Dinero ignores the rest of a line, so "0 1000000 5 7 9" would pass for one record.
  const fewestInAList = choices.isTyped ? 3 : 5;
  const isOneList =
    rows.length === 1 && /^[\d\s]+$/.test(rows[0] ?? "") && itemsOf(rows[0] ?? "").length >= fewestInAList;
  const mayBeDinero = isOpen && !heading && !isOneList;
  if (format === "dinero" || (mayBeDinero && dineroVerdict(rows, choices.pageSize) === "yes")) {
    const addresses = rows.flatMap((row) => DINERO_LINE.exec(row)?.filter(Boolean)[2] ?? []);
    return {
      format: "dinero",
      ...(format ? { base: 16 } : baseOfAddresses(addresses, "trace", {})),
      split: whole,
    };
  }
  if (format === "characters" || (isOpen && isCharacters(rows, choices))) {
    if (base) throw new InputError("--base is for numbers, and --format characters has none");
    return {
      format: "characters",
      base: 10,
      split: (line) => [[...itemsOf(labelOf(unquoted(line)).rest).join("")]],
    };
  }
  return undefined;
}

function isCharacters(
  [row = "", ...others]: readonly string[],
  { isTyped, pageSize, base }: Choices,
): boolean {
  const [only = "", ...more] = itemsOf(labelOf(row).rest);
  if (pageSize || base || others.length + more.length > 0 || !/^(\d{2,}|\p{L}{2,})$/u.test(only))
    return false;
  if (isTyped || only.length <= 6) return isTyped === true;
  throw new Unsure(
    `${quote(only)} could be one page, or a page for each character; give --format pages or --format characters`,
  );
}

function rowShape(rows: readonly string[], opening: Opening, isOwnTrace: boolean, choices: Choices): Shape {
  const { heading } = opening;
  const split = heading ? splitterUnder(heading) : looseSplitter(rows, choices);
  const table = rows.flatMap(split);
  if (choices.columns && (choices.columns.length > 1 || rows.length > 1 || heading))
    return tableShape(split, table, givenColumns(choices.columns, rows, split), opening, choices);
  if (heading) return tableShape(split, table, columnsByHeading(heading, table, choices), opening, choices);
  if (mostly(rows, (row) => PIN_LINE.test(row)))
    return tableShape(split, table, ["-", "access", "address", "-"], opening, choices);

  if (isPlainlyAList(rows, table)) return listShape(rows, opening, choices);
  if ((isTable(table) || isUnderColumnNames(table, opening)) && !isGroupedColumn(rows, choices)) {
    const columns = columnsByValue(table, isOwnTrace);
    if (columns) return tableShape(split, table, columns, opening, choices);
    if (!areAllNumbers(table) || choices.format !== "pages")
      throw columnsQuestion(rows, split, opening, choices);
  }
  const areCommands = areKeywords(cellsIn(table, 0)) && mostly(cellsIn(table, 1), looksNumeric);
  if (areCommands) throw columnsQuestion(rows, split, opening, choices);
  return listShape(rows, opening, choices);
}

/** A title with one name for each cell is a heading, if not one that is understood. */
function isUnderColumnNames(table: Table, { titles }: Opening): boolean {
  const title = titles.at(-1) ?? "";
  const names = cellsOf(title, separatorOf(title)).filter(Boolean);
  return separatorOf(title) !== " " && names.length > 1 && names.length === widthOf(table);
}

const FOOTER = /^(totals?|sum|average|mean|count|(page )?(faults?|hits?|miss(es)?)( (rate|ratio))?):?$/i;

function splitterUnder({ names, separator }: Heading): Shape["split"] {
  return (line) => {
    const cells = cellsOf(line, separator);
    if (FOOTER.test(cells[0] ?? "") && !/hit|fault|miss|result/i.test(names[0] ?? ""))
      throw new Unsure(`a line labelled ${quote(cells[0] ?? "")} holds no reference; put # in front of it`);
    // Elsewhere X means "execute". Under "dirty" it is a tick.
    return [
      cells.map((cell, column) => (/^[x✓✔]$/i.test(cell) && marksWrites(names[column] ?? "") ? "w" : cell)),
    ];
  };
}

/** Where one row ends and the next begins, when several share a line. */
const ROWS_IN_A_LINE: readonly (readonly [line: RegExp, between: RegExp])[] = [
  [
    /^[[(]?([([]\w+(, *| +)['"]?\w+['"]?((, *| +)['"]?\w+['"]?)?[)\]][\s,;]*){2}/,
    /(?<=[)\]])[\s,;]*(?=[([])/,
  ],
  [/^(\w+ ?\((r|w|read|write)\)[\s,;]*){2}/i, /(?<=\))[\s,;]*(?=\w)/],
  [/^((r|w|read|write)[ :]*\d\w*([\s,;]+|$)){2,}$/i, /[\s,;]+(?=[rw])/i],
  [/^(\d\w*[ ,](r|w|read|write)([\s,;]+|$)){2,}$/i, /(?<=[ ,](?:r|w|read|write))[\s,;]+/i],
];

function looseSplitter(rows: readonly string[], { format }: Choices): Shape["split"] {
  const plain = (line: string): string => unquoted(joinDigitGroups(line, format === "pages"));
  const unlabelled = (line: string): string => labelOf(plain(line)).rest.trim();
  // The end of a long line has been cut off, perhaps in the middle of a row.
  const start = unlabelled(rows[0] ?? "").replace(
    /(?<=^.{200,}[rw])[\s,;].*|(?<=^.{200,})[\s,;]+[rw]\w*[ :]*\d.*/i,
    "",
  );
  const between = ROWS_IN_A_LINE.find(([pattern]) => pattern.test(start))?.[1];
  return between
    ? (line) => unlabelled(line).split(between).map(looseCellsOf)
    : (line) => [looseCellsOf(plain(line))];
}

function givenColumns(
  columns: readonly Column[],
  rows: readonly string[],
  split: Shape["split"],
): readonly Column[] {
  const table = rows.flatMap(split);
  const width = widthOf(table.map((cells) => cells.slice(0, cells.findLastIndex(Boolean) + 1)));
  const hasEnough = width > columns.findLastIndex(isReference) && widestOf(table) >= columns.length;
  const hasTooMany = width > columns.length && columns.at(-1) !== "-";
  if (rows.length === 0 || (hasEnough && !hasTooMany)) return columns;
  const { row, fields } = firstRowOfWidth(width, rows, split);
  throw new Unsure(`--columns names ${columns.length}, but lines such as ${quote(row)} have ${width}`, {
    row,
    fields,
  });
}

function tableShape(
  split: Shape["split"],
  table: Table,
  meanings: readonly Meaning[],
  opening: Opening,
  choices: Choices,
): Shape {
  const key = meanings.findIndex((meaning) => meaning === "reference" || isReference(meaning));
  const values = cellsIn(table, key);
  const hasAccesses = meanings.includes("access");
  const named = meanings[key] === "address" || meanings[key] === "page" ? meanings[key] : undefined;
  const arrangement = hasAccesses ? "with accesses" : "column";
  const { kind, ...verdict } = meaningOf(values, opening.heading?.names[key], named, arrangement, choices);
  const columns = meanings.map((meaning) => {
    if (meaning === "reference" || isReference(meaning)) return kind;
    return meaning === "size" && kind === "page" ? "-" : meaning;
  });
  return {
    format: FORMAT_OF[kind],
    columns,
    width: widestOf(table),
    split,
    ...verdict,
  };
}
