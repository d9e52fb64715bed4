/**
 * Works out from a trace's first lines how all of it is to be read: first its rows and columns, and
 * then what each column means. What could be two things gets a question that names a flag, never a guess.
 */
import { cellsOf, joinDigitGroups, separatorOf } from "../../base/columns.js";
import { InputError } from "../../base/input-error.js";
import { namesItsBase, parseInBase } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { itemsOf, labelOf, looksNumeric, looseCellsOf, mostly, unquoted } from "./cells.js";
import { type Choices, type Column, isReference } from "./choices.js";
// biome-ignore format: one import
import {
  cellsIn, columnsByHeading, columnsByValue, isTable, likelyColumns, type Meaning, PIN_LINE, type Table, widestOf, widthOf,
} from "./columns.js";
import { DINERO_LINE, dineroVerdict, isLackey } from "./formats.js";
import { type Heading, marksWrites } from "./headings.js";
import { isGroupedColumn, isPlainlyAList, listShape } from "./lists.js";
import { isHeadingAlone, type Line, type Opening, openingOf } from "./opening.js";
import type { Shape } from "./shape.js";
import { baseOfAddresses, meaningOf } from "./values.js";

export interface Layout extends Shape, Opening {
  /** Otherwise a pid that is not a number is a mistake. */
  readonly hasNamedPids: boolean;
  /** --base was given, and the first lines have no number that it applies to. */
  readonly isBaseUnused: boolean;
}

const OWN_TRACE = /^# pagewalk trace/;

export function layoutOf(lines: readonly Line[], choices: Choices): Layout {
  const opening = openingOf(lines);
  const rows = lines.slice(opening.length).flatMap(({ text }) => text || []);
  if (!opening.heading && !choices.format && isHeadingAlone(rows))
    throw new InputError(`there is the heading ${quote(rows.at(-1) ?? "")}, but no references under it`);
  const isOwnTrace = lines.some(({ raw }) => OWN_TRACE.test(raw));
  const shape =
    toolShape(rows.map(unquoted), opening, choices) ?? rowShape(rows, opening, isOwnTrace, choices);
  const base = isOwnTrace ? (choices.base ?? 16) : choices.base;
  const pids = cellsIn(shape.columns ? rows.flatMap(shape.split) : [], shape.columns?.indexOf("pid") ?? -1);
  const hasNamedPids = mostly(pids, (pid) => !/^\d+$/.test(pid));
  const isBare = (cell: string): boolean =>
    base !== undefined &&
    !namesItsBase(cell) &&
    parseInBase(cell.replace(/:?[rw]$/i, ""), base) !== undefined;
  const isBaseUnused =
    choices.base !== undefined && !rows.some((row) => looseCellsOf(unquoted(row)).some(isBare));
  return {
    ...opening,
    hasNamedPids,
    isBaseUnused,
    ...(base ? { ...shape, base, note: undefined, question: undefined } : shape),
  };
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
  if (format === "dinero" || (isOpen && !heading && dineroVerdict(rows, choices.pageSize) === "yes")) {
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
  throw new InputError(
    `${quote(only)} could be one page, or a page for each character; give --format pages or --format characters`,
  );
}

function rowShape(rows: readonly string[], opening: Opening, isOwnTrace: boolean, choices: Choices): Shape {
  const { heading } = opening;
  const split = heading ? splitterUnder(heading) : looseSplitter(rows, choices);
  const table = rows.flatMap(split);
  if (choices.columns && (choices.columns.length > 1 || rows.length > 1 || heading))
    return tableShape(split, table, givenColumns(choices.columns, table, rows), opening, choices);
  if (heading) return tableShape(split, table, columnsByHeading(heading, table, choices), opening, choices);
  if (mostly(rows, (row) => PIN_LINE.test(row)))
    return tableShape(split, table, ["-", "access", "address", "-"], opening, choices);

  if (
    !isPlainlyAList(rows, table) &&
    (isTable(table) || isUnderColumnNames(table, opening)) &&
    !isGroupedColumn(rows, choices)
  ) {
    const columns = columnsByValue(table, isOwnTrace);
    if (columns) return tableShape(split, table, columns, opening, choices);
    const areAllNumbers = table.every((cells) => cells.every(looksNumeric));
    if (!areAllNumbers || choices.format !== "pages") throw columnsQuestion(rows, table, opening, choices);
  }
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
      throw new InputError(
        `a line labelled ${quote(cells[0] ?? "")} holds no reference; put # in front of it`,
      );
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

function givenColumns(columns: readonly Column[], table: Table, rows: readonly string[]): readonly Column[] {
  const width = widthOf(table.map((cells) => cells.slice(0, cells.findLastIndex(Boolean) + 1)));
  const needed = columns.findLastIndex(isReference) + 1;
  if (
    width >= needed &&
    widestOf(table) >= columns.length &&
    (width <= columns.length || columns.at(-1) === "-")
  )
    return columns;
  throw new InputError(
    `--columns names ${columns.length}, but lines such as ${quote(rows[0] ?? "")} have ${width}; write - for each column to skip`,
  );
}

function columnsQuestion(
  rows: readonly string[],
  table: Table,
  { titles }: Opening,
  choices: Choices,
): InputError {
  const title = titles.at(-1);
  const width = widthOf(table);
  const options = likelyColumns(table, choices).map((columns) => `--columns ${columns}`);
  const isDinero = dineroVerdict(rows.map(unquoted)) !== "no";
  if (isDinero) options.push("--format dinero");
  if (table.every((cells) => cells.every(looksNumeric))) {
    const areAddresses = choices.pageSize !== undefined || choices.format === "addresses";
    const all = areAddresses ? `--columns ${Array(width).fill("address").join()}` : "--format pages";
    options.push(`${all} if every number is ${areAddresses ? "an address" : "a page"}`);
  }
  const readings = isDinero && width === 2 ? "could be Dinero records or pairs of pages, or " : "";
  const heading =
    title && looseCellsOf(unquoted(title)).length === width
      ? `of ${quote(title)}, none is named page or address`
      : "no heading says what they are";
  return new InputError(
    `lines such as ${quote(rows[0] ?? "")} ${readings}have ${width} columns, and ${heading}; give ${options.join(", or ")}`,
  );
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
  const columns = meanings.map((meaning) =>
    meaning === "reference" || isReference(meaning) ? kind : meaning,
  );
  return {
    format: kind === "page" ? "pages" : "addresses",
    columns,
    width: widestOf(table),
    split,
    ...verdict,
  };
}
