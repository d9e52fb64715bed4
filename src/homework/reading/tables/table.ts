/**
 * The one reader of tables. A layout turns the text into a grid, and this turns the grid into entries.
 * Every column is used, or is named in a remark. Complaints go on from the name of the flag.
 */
import { baseNamedIn, wordsOfHeading } from "../../../base/headings.js";
import { InputError } from "../../../base/input-error.js";
import { BASE_NAMES, type Base, parseInBase } from "../../../base/numbers.js";
import { quote } from "../../../base/text.js";
import { baseShownBy, INVALID, isBit, NO_VALUE, NUMBER, parseSize, VALID, YES_OR_NO } from "./cells.js";
import { type Grid, mistakeIn, type Row, roleOf, type TableKind, widthOf } from "./kind.js";
import { findGrid } from "./layout.js";
import { jsonGrid } from "./records.js";

/** It looks in its row and keeps no copy, since a table may have a million entries. */
export class Entry {
  isPresent = false;

  constructor(
    private readonly row: Row,
    private readonly cells: readonly string[],
    private readonly columnsOfRole: ReadonlyMap<string, readonly number[]>,
  ) {}

  has(role: string): boolean {
    return this.columnsOfRole.has(role);
  }

  /** The text under that role. A line's bytes are together, from byte 0 on. */
  get(role: string): string | undefined {
    const texts = this.columnsOfRole.get(role)?.map((column) => this.cells[column]);
    return texts?.join(" ").trim();
  }

  place(): string {
    return this.row.place();
  }
}

/** How a table was read. `decimal` is one of its numbers, if it showed no base and was taken as decimal. */
export type Reading = Readonly<{ remarks: string[]; isHexByLetters: boolean; decimal: string | undefined }>;

/** Headings that are known not to mean "present". */
const OTHER_BIT =
  /dirty|modif|ref|access|use|prot|perm|right|read|writ|exec|time|load|age|count|cach|global|kernel|super|lock|lru|asid|pid|way|^(\w|\w \w|rw|nx|xd|us)( bit)?$/;
/** A title that names a base, or a padded label such as "01:". */
const HINT_OF_A_BASE = /(?<!\()\b(hex|binary)|\((hex|binary)\)\s*\n\D|^[ [\t]*0\d+ *[:\]]/im;

const isPresence = (role: string): boolean => role === "valid" || role === "invalid";

/** `ownLayout` is for a layout that only one kind has. */
export function readTable(text: string, kind: TableKind, given: Base | undefined, ownLayout?: Grid) {
  const remarks: string[] = [];
  const grid = ownLayout ?? jsonGrid(text, kind) ?? findGrid(text, kind, remarks);
  if (grid.rows.length === 0) throw new InputError(`has no entries that can be read; ${kind.advice}`);
  const roles = rolesOf(grid, kind, remarks);
  const entries = entriesOf(grid, roles, kind);

  // A heading may say how its numbers are written, as "Base (hex)" and "Size (KB)" do.
  const names = new Map(roles.map((role) => [role, grid.names[roles.indexOf(role)] ?? ""]));
  const bases = new Map([...names].map(([role, name]) => [role, baseNamedIn(name)]));
  const units = new Map([...names].map(([role, name]) => [role, /\b([kmg])i?b\b/i.exec(name)?.[1] ?? ""]));
  const isBare = (role: string): boolean => !bases.get(role) && !units.get(role);
  const unsaid = (entry: Entry): string[] =>
    kind.numbers(entry.isPresent).flatMap((role) => (isBare(role) && entry.get(role)) || []);
  const { base, decimal } = given ? { base: given } : baseShownBy(entries.flatMap(unsaid));
  const isHexByLetters = !given && base === 16;
  if (isHexByLetters) remarks.push("its numbers are read as hex, since some have letters");
  if (decimal && HINT_OF_A_BASE.test(text.slice(0, 2000)))
    remarks.push("its numbers are read as decimal; if they are not, give --base 2 or 16");

  const number = (entry: Entry, role: string, cell = entry.get(role) ?? ""): bigint => {
    const radix = bases.get(role) ?? base;
    const size = parseSize(cell) ?? parseSize(cell + units.get(role));
    const value = size ?? parseInBase(cell.replaceAll("_", ""), radix);
    if (value !== undefined) return BigInt(value);
    throw mistakeIn(entry, `where ${quote(cell)} is not a number in ${BASE_NAMES[radix]}`);
  };
  const reading: Reading = { remarks, isHexByLetters, decimal };
  return { entries, number, names, isByOrder: grid.isByOrder, reading };
}

/** The role of each column, or "" for one that is not used. */
function rolesOf({ names, rows }: Grid, kind: TableKind, remarks: string[]): string[] {
  const width = Math.max(widthOf(rows), names.length);
  const roles = Array.from({ length: width }, (_, column) => roleOf(kind, names[column] ?? "") ?? "");
  // "Index" and "Entry" name the key only if nothing else does.
  const mayBeKey = /^\W*(index|entry|line|no\b|num|$)/i.test(names[0] ?? "") && rows[0]?.cells[0];
  if (mayBeKey && roles.includes(kind.needs, 1) && !roles.includes(kind.key))
    roles[0] = roleOf(kind, kind.key) ?? "";
  const unused = new Set<string>();
  for (const [column, role] of roles.entries()) {
    if (role && !roles.includes(kind.replacedBy?.[role] ?? "nothing")) continue;
    const name = names[column] ?? "";
    const texts = rows.flatMap(({ cells }) => cells[column] || []);
    roles[column] = !roles.some(isPresence) && saysPresence(name, texts, column) ? "valid" : "";
    if (!roles[column] && (name || texts.length > 0)) unused.add(`column ${name ? quote(name) : column + 1}`);
  }
  const said = [`no use is made of ${[...unused].join(", ")}`, kind.assumes ?? []].flat();
  if (!roles.some(isPresence)) said.push('if a column says which entries are present, call it "valid"');
  if (unused.size > 0) remarks.push(said.join("; "));
  return roles;
}

/** A column with an unknown name may still say which entries are present. Words show that, and digits do not. */
function saysPresence(name: string, texts: readonly string[], column: number): boolean {
  const areBits = texts.every(isBit) && !OTHER_BIT.test(wordsOfHeading(name));
  if (areBits && !texts.some((text) => YES_OR_NO.test(text))) return texts.some((text) => /\w/.test(text));
  const areFlags = texts.every((text) => /^[-vprwxugad]{2,}$/i.test(text));
  const flagsDiffer = areFlags && new Set(texts.map((text) => /[vp]/i.test(text))).size > 1;
  if (!flagsDiffer && !(areBits && column > 0 && texts.some((text) => INVALID.test(text)))) return false;
  throw new InputError(
    `has the column ${quote(name)}, which may say whether a page is present; call it "valid" if it does, and otherwise "dirty" or "referenced", or drop it`,
  );
}

/** A row may hold several entries: the ways of a set, or the halves of a long table. */
function entriesOf({ names, rows, isSpaced }: Grid, roles: readonly string[], kind: TableKind): Entry[] {
  const columnsOf = (role: string): number[] => [...roles.keys()].filter((column) => roles[column] === role);
  const numberIn = (column: number): number => Number(/(\d+)\D*$/.exec(names[column] ?? "")?.[1] ?? 0);
  const groups = columnsOf(kind.needs).map(() => new Map<string, number[]>());
  for (const role of new Set(roles.filter(Boolean))) {
    const columns = columnsOf(role);
    const share = columns.length / groups.length;
    const isShared = role === roles[0] && !isPresence(role) && Number.isInteger(1 / share);
    if (share !== 1 && !isShared && !(role === "byte" && Number.isInteger(share)))
      throw new InputError(`has columns that do not give each ${kind.needs} one "${role}"; ${kind.advice}`);
    for (const [index, group] of groups.entries()) {
      const own = columns.slice(Math.floor(index * share), Math.ceil((index + 1) * share));
      // A line's bytes may be printed from the highest down.
      own.sort((one, other) => numberIn(one) - numberIn(other));
      group.set(role, own);
    }
  }
  const holdsNumbers = (at: number): boolean => rows.some(({ cells }) => NUMBER.test(cells[at] ?? ""));
  const width = 1 + roles.findLastIndex((role, column) => isPresence(role) || holdsNumbers(column));
  return rows.flatMap((row) => {
    const cells = isSpaced && row.cells.length < width ? cellsOfShortRow(row, roles, kind) : row.cells;
    return groups.flatMap((group, index) => {
      const entry = new Entry(row, cells, group);
      // The last group of columns may end above the others.
      if (index > 0 && !entry.get(kind.needs) && !entry.get("valid")) return [];
      entry.isPresent = isPresent(entry, kind);
      return entry;
    });
  });
}

/** Spaces do not show which cell is empty, so a short row must lack whole entries, or plainly be an absent one. */
function cellsOfShortRow(row: Row, roles: readonly string[], kind: TableKind): readonly string[] {
  const { cells } = row;
  const hasGroups = roles.indexOf(kind.needs) !== roles.lastIndexOf(kind.needs);
  if (hasGroups && roles.includes("valid") && roles[cells.length - 1] === roles.at(-1)) return cells;
  const validAt = roles.slice(0, cells.length).indexOf("valid");
  const rest = cells.slice(Math.max(1, validAt));
  const absence = roles.includes("valid") || roles.includes("") ? INVALID : NO_VALUE;
  const mayBeShort = !hasGroups && roles[0] === kind.key && (validAt > 0 || !kind.bytes);
  if (mayBeShort && rest.every((text) => absence.test(text))) return cells.slice(0, 1);
  throw mistakeIn(row, "which has too few columns; write - in each empty one");
}

function isPresent(entry: Entry, { needs }: TableKind): boolean {
  const hasValue = !NO_VALUE.test(entry.get(needs) ?? "");
  const invalid = entry.get("invalid");
  // Under a heading such as "not present", a 1 means no.
  const isNegated = invalid !== undefined && (YES_OR_NO.test(invalid) || /^\W*$/.test(invalid));
  if (isNegated && VALID.test(invalid)) return false;
  const bit = entry.get("valid") ?? (isNegated ? undefined : invalid);
  const isCutShort =
    !bit && entry.get(needs) === "" && /\d/.test(entry.get("limit") ?? entry.get("byte") ?? "");
  if (isCutShort) throw mistakeIn(entry, `which has no ${needs}`);
  if (bit === undefined) return hasValue;
  if (bit === "" && hasValue) throw mistakeIn(entry, `which has a ${needs} but no valid bit`);
  if (!isBit(bit)) throw mistakeIn(entry, `where ${quote(bit)} is not a valid bit`);
  if (VALID.test(bit) && !hasValue) throw mistakeIn(entry, `which is valid but has no ${needs}`);
  return VALID.test(bit);
}
