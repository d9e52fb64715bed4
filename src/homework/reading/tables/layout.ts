/** Finds the table in a sheet, whatever its layout, and says which lines it passed over. */
import { separatorOf } from "../../../base/columns.js";
import { InputError } from "../../../base/input-error.js";
import { counted } from "../../../base/numbers.js";
import { isBit, isValue } from "./cells.js";
import { headingAbove, LABEL, rowsOf, sidewaysGrid } from "./columns.js";
import { type Grid, mistakeIn, type Row, roleOf, type TableKind, widthOf } from "./kind.js";
import { endOfTable, hasOnlyValues, isProse, linesOf, placeOf, type SheetLine, tokensIn } from "./lines.js";
import { listGrid, startsAList } from "./records.js";

/** A heading is looked for in this many lines, and a table on its side has no more. */
const MOST_TITLES = 200;
const NAME_AND_TWO_NUMBERS = /\w([ ,;|\t])[ |]*\d\w*( ?[kmg]b)? *\1+ *\d/i;

export function findGrid(text: string, kind: TableKind, remarks: string[]): Grid {
  const passOver = (passed: readonly SheetLine[]): void => {
    if (passed[0]) remarks.push(`passed over ${counted(passed.length, "line")}, from ${placeOf(passed[0])}`);
  };
  const lines = linesOf(text);
  passOver(lines.splice(endOfTable(lines)));
  const sideways = lines.length <= MOST_TITLES && sidewaysGrid(lines, kind);
  if (sideways) return sideways;

  const listStart = lines.findIndex((line) => startsAList(line, kind));
  const heading = listStart < 0 || lines.some(isLabelledRow) ? findHeading(lines, kind) : undefined;
  if (heading) {
    const { names, start, height, separator } = heading;
    passOver(lines.slice(0, start - height).filter(hasOnlyValues));
    // A long table may have its heading again, on the next page.
    const again = new Set(lines.slice(start - height, start).map((line) => line.text.trim()));
    const body = lines.slice(start).filter((line) => !again.has(line.text.trim()));
    return { names, rows: rowsOf(body, separator), isSpaced: separator === " " };
  }

  const start = listStart < 0 ? lines.findIndex((line) => startsTheRows(line, kind)) : listStart;
  if (start < 0) return { names: [], rows: [] };
  const titles = lines.splice(0, start);
  const grid = listStart < 0 ? gridByOrder(lines, kind) : listGrid(lines, kind);
  if (grid.names.length > 1) for (const title of titles.slice(-2)) refuseIfAtOdds(title, grid, kind);
  passOver(titles);
  const order = grid.names.filter(Boolean).join(", ");
  const isInDoubt = start > 0 || order.includes("valid") || (order.includes("page") && kind.key !== "page");
  if (isInDoubt) remarks.push(`with no heading that fits, its columns are read as ${order}`);
  return { ...grid, isByOrder: true };
}

/** With only one value after its label, "1: 5" is an item of a list. */
function isLabelledRow({ text }: SheetLine): boolean {
  return LABEL.test(text) && /^[\w-]+[\s|,;]+[\w-][^:=>→]*$/.test(text.replace(LABEL, ""));
}

/** Only a segment's row may start with a name, such as "stack". */
function startsTheRows(line: SheetLine, kind: TableKind): boolean {
  const tokens = tokensIn(line);
  const words = tokens.filter((token) => !isValue(token) && !/^([\da-f]+|[kmg]i?b|up|down)$/i.test(token));
  if (/^(\d|[\da-f]+$)/i.test(tokens[0] ?? "")) return 2 * words.length <= tokens.length && !isProse(line);
  return kind.key === "segment" && words.length === 1 && NAME_AND_TWO_NUMBERS.test(line.text);
}

/** A title may look like a heading, so the last above the rows counts. One further down heads another table. */
function findHeading(lines: readonly SheetLine[], kind: TableKind): ReturnType<typeof headingAbove> {
  let found: ReturnType<typeof headingAbove>;
  for (const [start, line] of lines.slice(0, MOST_TITLES).entries()) {
    found = headingAbove(lines, start, kind) ?? found;
    if (found && startsTheRows(line, kind)) break;
  }
  return found;
}

/** With no heading, exactly one of the kind's orders must suit what the columns hold. */
function gridByOrder(lines: readonly SheetLine[], kind: TableKind): Grid {
  const separator = separatorOf(lines[0]?.text ?? "");
  const rows = rowsOf(lines, separator);
  const columns = [...Array(widthOf(rows)).keys()];
  const filled = columns.filter((column) => rows.some(({ cells }) => cells[column]));
  const suits = (role: string, column = 0): boolean => {
    if (role === "valid") return rows.every(({ cells }) => isBit(cells[column] ?? ""));
    return (role === "direction") === rows.some(({ cells }) => /^(up|down)$/i.test(cells[column] ?? ""));
  };
  const [order, another] = kind
    .orders(filled.length)
    .filter((roles) => roles.length === filled.length && roles.every((role, at) => suits(role, filled[at])));
  const widest = rows.find(({ cells }) => cells.length === columns.length) as Row;
  if (!order || another) throw mistakeIn(widest, `whose columns could be several things; ${kind.advice}`);
  const names = columns.map((column) => order[filled.indexOf(column)] ?? "");
  return { names, rows, isSpaced: separator === " " };
}

/** Reading by order would turn "frame page" round, and would pass over "valid". A list has no columns to lose. */
function refuseIfAtOdds(title: SheetLine, { names, isSpaced }: Grid, kind: TableKind): void {
  const words = title.withComment.match(/\p{L}{2,}/gu) ?? [];
  const roles = new Set(words.flatMap((word) => roleOf(kind, word) ?? []));
  const isList = isSpaced === undefined;
  const named = [...roles].filter((role) => names.includes(role) || (!isList && role !== kind.key));
  const agrees = named.join() === [...new Set(names)].filter((role) => roles.has(role)).join();
  if (agrees || /[.?]$/.test(title.text) || (named.length < 2 && !/valid/.test(named.join()))) return;
  throw new InputError(`has the heading ${placeOf(title)}, which does not fit its rows; ${kind.advice}`);
}
