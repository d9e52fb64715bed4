/** The heading that names a trace's columns. */
import { cellsOf, separatorOf } from "../../base/columns.js";
import { type Roles, roleAmong, waysToPartNames, wordsOfHeading } from "../../base/headings.js";
import { isAccessWord, mostly } from "./cells.js";

/** A "reference" is a page or an address. An "other" is known to be of no use. */
export type Role = "page" | "address" | "reference" | "access" | "pid" | "other";

const ROLES: Roles<Role> = [
  [
    "other",
    /\b(frames?|phys\w*|p[fp]n|paddr|offset|size|faults?|hits?|victim|evicted|count|total|number of)\b/,
  ],
  ["access", /\b(dirty|modif\w+|written|writes?|stores?|^[md] bit)\b/],
  ["other", /\b(time\w*|ticks?|cycles?|step|seq|pc|ip|eip|rip|replacement)\b/],
  ["page", /page|\b(vpn|lpn|pg)/],
  ["address", /add?r|\bva\b/],
  ["pid", /\b(pid|process|processid|proc|asid|task)\b/],
  ["access", /^(\w+ )?(access|op|operation|opcode|action|type|mode|kind)$|^r ?w\b/],
  ["reference", /^ref/],
  ["other", /^(|n|no|t|id|index|line|value|data|notes?|comments?|bytes|len|length|thread|tid|cpu|core)$/],
];

export function roleOf(name: string): Role | undefined {
  return roleAmong(ROLES, name);
}

/** Whether the column says how many bytes each access takes. */
export function namesSizes(name: string): boolean {
  return /^((access|data|req\w*|op) )?(size|len|length|n?bytes)( (in )?(bytes|b))?$/.test(
    wordsOfHeading(name),
  );
}

/** As "dirty" does, and "read/write" does not. */
export function marksWrites(name: string): boolean {
  return /^(is )?(dirty|modif\w+|written|writes?|stores?)( bit| flag)?$/.test(wordsOfHeading(name));
}

export function namesReferences(name: string): boolean {
  const role = roleOf(name);
  return role === "page" || role === "address" || role === "reference";
}

export interface Heading {
  readonly text: string;
  readonly names: readonly string[];
  /** Of the rows under it. */
  readonly separator: string;
}

/** The line as a heading of several columns, if its names fit the rows under it. It may be a comment. */
export function headingOver(rows: readonly string[], line: string): Heading | undefined {
  const separator = separatorOf(rows[0] ?? "");
  const table = rows.map((row) => cellsOf(row, separator));
  // pandas and R number the rows, and give a lone column a name that says nothing.
  if (/^(,0|"","x")$/.test(line) && table.length > 1)
    return { text: line, names: ["index", "reference"], separator };
  // A heading may also start with a column that is called "#".
  const written = line.replace(/^(#+(?![,;\t|])|\/\/)\s*/, "");
  const ownSeparator = separatorOf(written);
  const keepsEmptyCells = separator === ownSeparator && separator !== " ";

  const fits = (names: readonly string[]): boolean => {
    const firstValue = table[0]?.[names.findIndex(namesReferences)];
    const isValue = firstValue && (/\d/.test(firstValue) || !namesReferences(firstValue));
    const hasWidth = (cells: readonly string[]): boolean =>
      keepsEmptyCells ? cells.findLastIndex(Boolean) < names.length : cells.length === names.length;
    const areNames = names.findLastIndex(Boolean) > 0 && !names.some((name) => /^(\d+$|0x)|=\d/i.test(name));
    return Boolean(isValue) && areNames && mostly(table, hasWidth);
  };
  // A title or a comment can have as many words as a row has cells, so most of those must be known names.
  const areKnown = (names: readonly string[]): boolean => {
    const holdsAccesses = (column: number): boolean =>
      mostly(table, (cells) => isAccessWord(cells[column] ?? ""));
    const unknown = names.filter((name, column) => !roleOf(name) && !holdsAccesses(column));
    return 2 * unknown.length < names.length && names.filter(namesReferences).length === 1;
  };

  const delimited = ownSeparator === " " ? written.split(/\s{2,}/) : cellsOf(written, ownSeparator);
  if (written === line && fits(delimited)) return { text: line, names: delimited, separator };
  const ways = ownSeparator === " " ? waysToPartNames(written) : [delimited];
  const names = ways.find((each) => fits(each) && areKnown(each));
  return names && { text: line, names, separator };
}
