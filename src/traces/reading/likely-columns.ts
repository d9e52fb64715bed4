/** Guesses what columns with no heading are. A guess is only ever offered in a message, and never acted on. */
import { isAccessWord, looksNumeric, mostly } from "./cells.js";
import type { Choices, Column } from "./choices.js";
import { areFlags, areRising, cellsIn, distinct, type Table, widthOf } from "./columns.js";
import { roleOf } from "./headings.js";

type Cells = readonly string[];

const KEYWORD = /^(begin|start|new|create|fork|alloc\w*|end|exit|stop|kill|term\w*|free|switch)$/i;

/** Whether the words say what kind of line each is, as BEGIN, USE and END do. Then only some lines are references. */
export function areKeywords(cells: Cells): boolean {
  const words = [...new Set(cells)];
  if (words.length < 2 || words.some((word) => !/^[\p{L}_]+$/u.test(word))) return false;
  if (words.every(isAccessWord)) return false;
  const areCapitals = words.every((word) => /^[A-Z_]{3,}$/.test(word));
  return areCapitals || words.some((word) => KEYWORD.test(word) || (word.length > 2 && isAccessWord(word)));
}

const areHex = (cells: Cells): boolean =>
  cells.some((cell) => /^0x|^0\d{3}|^\d\w*[a-f]|^[a-f]+\d[\da-f]*$/i.test(cell));

const areNumbers = (cells: Cells): boolean =>
  mostly(cells, (cell) => looksNumeric(cell) || /^[a-f]+\d[\da-f]*$/i.test(cell));

/** How much a column looks like the references: hex most of all, and then whatever varies most. */
function likenessOf(cells: Cells): number {
  if (!areNumbers(cells)) return 0;
  if (areHex(cells)) return distinct(cells) + 1e4 * Math.max(...cells.map(({ length }) => length));
  return areRising(cells) ? 1 : distinct(cells);
}

export function likelyColumns(table: Table, { pageSize, format }: Choices): Column[] {
  const columns = Array.from({ length: widthOf(table) }, (_, column) => cellsIn(table, column));
  const where = (test: (cells: Cells) => boolean): number[] =>
    [...columns.keys()].filter((column) => test(columns[column] ?? []));
  const numbers = where(areNumbers);
  const labels = where((cells) => distinct(cells) === 1 && !areNumbers(cells) && !cells.some(isAccessWord));
  /** The column after a label such as the "pid" of "pid=3". */
  const labelled = (role: string): number | undefined =>
    numbers.find((column) => labels.includes(column - 1) && roleOf(columns[column - 1]?.[0] ?? "") === role);

  const likeness = columns.map(likenessOf);
  // In "USE 1 2", the process comes before its page.
  const isCommand = labels[0] === 0 && numbers.length === 2 && where(areHex).length === 0;
  const likeliest = isCommand ? numbers[1] : likeness.lastIndexOf(Math.max(...likeness));
  const key = labelled("address") ?? labelled("page") ?? likeliest ?? 0;
  const areAddresses = pageSize || format === "addresses" || key === labelled("address");
  const kind = areAddresses || (areHex(columns[key] ?? []) && key !== labelled("page")) ? "address" : "page";

  const isFree = (column: number): boolean =>
    column !== key && column !== labelled("pid") && column !== labelled("other");
  const access = [
    ...where((cells) => cells.every((cell) => /^[rw]$/i.test(cell))),
    ...where((cells) => mostly(cells, isAccessWord)),
    ...(isCommand ? [] : where(areFlags).reverse()),
  ].find(isFree);
  const pids = where((cells) => !areRising(cells) && !areHex(cells)).filter(isFree);
  const pid = labelled("pid") ?? pids.find((column) => column !== access && !labels.includes(column));

  const roles: Column[] = columns.map(() => "-");
  if (pid !== undefined) roles[pid] = "pid";
  if (access !== undefined) roles[access] = "access";
  roles[key] = kind;
  return roles;
}
