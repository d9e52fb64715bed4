/** Decides what each column of a trace is: by its heading, or by its values where they allow one reading. */
import { quote } from "../../base/text.js";
import { isAccessWord, isWriteCell, looksNumeric, mostly } from "./cells.js";
import type { Choices, Column } from "./choices.js";
import { areSizes } from "./formats.js";
import { type Heading, namesSizes, type Role, roleOf } from "./headings.js";
import { Unsure } from "./unsure.js";

/** Rows of cells. */
export type Table = readonly (readonly string[])[];

/** A "reference" is the column of pages or addresses, before it is known which. */
export type Meaning = Column | "reference";

export function cellsIn(table: Table, column: number): string[] {
  return table.flatMap((cells) => cells[column] || []);
}

/** The width that most rows have. */
export function widthOf(table: Table): number {
  return table.map(({ length }) => length).sort((a, b) => a - b)[table.length >> 1] ?? 0;
}

export function widestOf(table: Table): number {
  return table.reduce((most, { length }) => Math.max(most, length), 0);
}

const distinct = (cells: readonly string[]): number => new Set(cells).size;
const areFlags = (cells: readonly string[]): boolean => cells.every((cell) => cell === "0" || cell === "1");
const areLong = (cells: readonly string[]): boolean => mostly(cells, (cell) => /^0x|\w{4}/i.test(cell));

function areRising(cells: readonly string[]): boolean {
  return cells.length > 3 && cells.every((cell, row) => row === 0 || Number(cell) > Number(cells[row - 1]));
}

export function areAllNumbers(table: Table): boolean {
  return table.every((cells) => cells.every(looksNumeric));
}

const KEYWORD = /^(begin|start|new|create|fork|alloc\w*|end|exit|stop|kill|term\w*|free|switch)$/i;

/** Whether the words say what kind of line each is, as BEGIN, USE and END do. Then only some lines are references. */
export function areKeywords(cells: readonly string[]): boolean {
  const words = [...new Set(cells)];
  if (words.length < 2 || words.some((word) => !/^[\p{L}_]+$/u.test(word))) return false;
  if (words.every(isAccessWord)) return false;
  const areCapitals = words.every((word) => /^[A-Z_]{3,}$/.test(word));
  return areCapitals || words.some((word) => KEYWORD.test(word) || (word.length > 2 && isAccessWord(word)));
}

/** How many bytes an access takes. */
export const SIZE = /^(\d{1,6}|0x[\da-f]{1,5})$/i;

export function columnsByHeading({ text, names }: Heading, table: Table, { pageSize }: Choices): Meaning[] {
  const named = (role: Role | undefined): number[] =>
    [...names.keys()].filter((column) => roleOf(names[column] ?? "") === role);
  const onlyOne = (columns: readonly number[], what: string): number | undefined => {
    if (columns.length < 2) return columns[0];
    const both = columns.map((column) => quote(names[column] ?? "")).join(" and ");
    const problem = `in the heading ${quote(text)}, ${both} could each be the ${what}; give --columns`;
    throw new Unsure(problem, { row: text, fields: names });
  };
  const kinds = pageSize
    ? (["address", "page", "reference"] as const)
    : (["page", "address", "reference"] as const);
  const kind = kinds.find((each) => named(each).length > 0) ?? "reference";
  const key = onlyOne(named(kind), kind);

  // "Access" can also number the rows, and a column of R and W needs no name.
  const holds = (test: (cell: string) => boolean) => (column: number) => mostly(cellsIn(table, column), test);
  const candidates = named("access").filter((column) => {
    const cells = cellsIn(table, column);
    return (
      !cells.every(looksNumeric) ||
      (!areRising(cells) && cells.every((cell) => isWriteCell(cell) !== undefined))
    );
  });
  const understood = candidates.filter(holds((cell) => isWriteCell(cell) !== undefined));
  const unnamed = [...named(undefined), ...named("reference")]
    .filter((column) => column !== key)
    .filter(holds(isAccessWord));
  const access = onlyOne([understood, unnamed, candidates].find(({ length }) => length > 0) ?? [], "access");
  const pids = named("pid").filter(
    (column) => !/name/i.test(names[column] ?? "") || named("pid").length === 1,
  );
  const pid = onlyOne(pids, "pid");
  const size = names.findIndex(
    (name, column) => namesSizes(name) && cellsIn(table, column).every((cell) => SIZE.test(cell)),
  );

  const meanings: Meaning[] = names.map(() => "-");
  if (size >= 0) meanings[size] = "size";
  if (pid !== undefined) meanings[pid] = "pid";
  if (access !== undefined) meanings[access] = "access";
  if (key !== undefined) meanings[key] = kind;
  return meanings;
}

/** Whether rows with no heading are records, and not a list of references that is broken into lines. */
export function isTable(table: Table): boolean {
  const width = widthOf(table);
  const columns = Array.from({ length: Math.min(width, 16) }, (_, column) => cellsIn(table, column));
  if (width < 2) return hasOptionalAccess(table);
  if (!table.some((cells) => cells.some(looksNumeric)))
    return (
      width === 2 &&
      table.length > 2 &&
      columns.some((cells) => cells.every((cell) => /^([rw]|read|write)$/i.test(cell)))
    );
  if (columns.some((cells) => mostly(cells, isAccessWord))) return true;
  if (table.length < 2 || table.filter(({ length }) => length === width).length < 0.8 * table.length)
    return false;
  if (width <= 3) return true;
  // In a list, each column is like the others. Times, pids and flags are not like pages.
  const variety = columns.map(distinct);
  const unlike = [areRising, areFlags, (cells: readonly string[]) => mostly(cells, looksNumeric)];
  return (
    table.length > 3 &&
    (Math.max(...variety) >= 3 * Math.min(...variety) ||
      unlike.some((test) => columns.some(test) && !columns.every(test)))
  );
}

/** As in "7", "0 W", "1": only the writes are marked. */
function hasOptionalAccess(table: Table): boolean {
  const longer = table.filter(({ length }) => length > 1);
  return (
    longer.length > 0 &&
    longer.every(([value = "", access = ""]) => looksNumeric(value) && isAccessWord(access))
  );
}

/** Pin's own example tool writes the instruction's address first: "0x4004f0: W 0x7ffd5a10". */
export const PIN_LINE = /^0x[\da-f]+:\s+[RW]\s+0x[\da-f]+/i;

/** Undefined if there is more than one reading. */
export function columnsByValue(table: Table, isOwnTrace: boolean): Meaning[] | undefined {
  const columns = Array.from({ length: Math.max(2, widthOf(table)) }, (_, column) => cellsIn(table, column));
  const kinds = columns.map((cells) => {
    if (mostly(cells, isAccessWord)) return "access";
    if (mostly(cells, looksNumeric)) return "number";
    return distinct(cells) === 1 && table.length > 1 ? "constant" : "text";
  });
  const [first = [], second = [], third = []] = columns;
  const followsAddress = (addresses: readonly string[]): boolean =>
    areLong(addresses) &&
    third.every((cell) => /^\d{1,5}$/.test(cell)) &&
    (!areLong(third) || distinct(third) < distinct(addresses) / 4);

  switch (kinds.join(" ")) {
    // `run --trace-out` adds a pid when it is not 1.
    case "number access":
      return ["reference", "access", "pid"];
    case "number access number": {
      const isOptional = third.length < first.length;
      const arePids =
        followsAddress(first) &&
        (isOptional || distinct(third) === 1 || !(areSizes(third) || areRising(third)));
      return isOwnTrace || arePids ? ["reference", "access", "pid"] : undefined;
    }
    // Cache courses put a count of instructions after "l" or "s" and the address.
    case "access number number": {
      const isKnown = first.every((cell) => /^[ls]$/.test(cell)) || areSizes(third) || distinct(third) === 1;
      return followsAddress(second) && isKnown ? ["access", "reference", "-"] : undefined;
    }
    default: {
      const count = (...wanted: string[]): number => kinds.filter((kind) => wanted.includes(kind)).length;
      if (count("number", "text") !== 1 || count("access") > 1) return undefined;
      return kinds.map((kind) => {
        if (kind === "access") return "access";
        return kind === "constant" ? "-" : "reference";
      });
    }
  }
}
