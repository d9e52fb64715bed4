/** The two tools whose traces have a syntax of their own. */
import { PAGE_SIZE } from "../../base/page.js";
import { isAccessWord, mostly } from "./cells.js";

export const LACKEY_LINE = /^([ILSM])\s+([\da-f]{1,16}),(\d{1,6})$/i;

/** Valgrind's own remarks, which have the time in them under --time-stamp=yes. */
export const VALGRIND_LINE = /^"?(==|--|\*\*)([\d:.]+ )?\d+\1/;

const HEX = "((?:0x)?[\\da-f]{1,16})";

/** A digit and an address, or a letter, an address and a size. Dinero IV ignores the rest of the line. */
export const DINERO_LINE = new RegExp(
  `^(?:([0-5])\\s+${HEX}|([rwimcv])\\s+${HEX}\\s+(?:0x)?([\\da-f]{1,5}))(?:\\s|$)`,
  "i",
);

/** The letter of each digit: read, write, fetch, any other access, and two orders to a cache. */
export const DINERO_LETTERS = "rwimcv";

export function isLackey(rows: readonly string[]): boolean {
  return rows.some((row) => VALGRIND_LINE.test(row)) || mostly(rows, (row) => LACKEY_LINE.test(row));
}

/** Whether a column holds sizes of accesses, which are mostly 4, 8 and so on. */
export function areSizes(cells: readonly string[]): boolean {
  const isSize = (cell: string): boolean => /^(0x)?(1|2|4|8|10|16|20|32|40|64)$/i.test(cell);
  return cells.filter(isSize).length >= 0.9 * cells.length && cells.some((cell) => Number(cell) >= 4);
}

/** "0 1a2b" can only be Dinero. "0 1" could be two pages, and "1 0x1a2b" a pid and an address. */
export function dineroVerdict(rows: readonly string[], pageSize = PAGE_SIZE): "yes" | "maybe" | "no" {
  const records = rows.map((row) => DINERO_LINE.exec(row)).filter((found) => found !== null);
  if (records.length <= rows.length / 2 || !rows.some((row) => /\d/.test(row))) return "no";
  const labels = records.map(([, digit, , letter = ""]) => digit ?? letter.toLowerCase());
  const addresses = records.map(([, , plain, , sized]) => plain ?? sized ?? "");
  const sizes = records.flatMap(([, , , , , size]) => size ?? []);
  // Pages have short numbers, and a list of them can also be three to a line.
  if (!addresses.some((address) => /[a-z]|^0\d{3}|\d{6}/i.test(address)) && sizes.length === 0)
    return rows.length > 1 && mostly(addresses, ({ length }) => length > 2) ? "maybe" : "no";
  if (labels.includes("i") || sizes.some((size) => /[a-f]/i.test(size))) return "yes";
  if (addresses.every((address) => address.length < 8 && Number.parseInt(address, 16) < pageSize))
    return "maybe";
  // Real programs read, and seldom do anything but read, write and fetch. Pids are not like that.
  const hasNoReads = !labels.includes("0") && labels.some((label) => label !== "2");
  const areOdd = labels.filter((label) => label > "2").length > labels.length / 10;
  const hasAccessColumn = mostly(rows, (row) => row.split(/\s+/).slice(2).some(isAccessWord));
  const hasPidColumn = [2, 3].some((column) => {
    const cells = rows.map((row) => row.split(/\s+/)[column] ?? "");
    const kinds = new Set(cells).size;
    return (
      cells.every((cell) => /^\d{1,5}$/.test(cell)) &&
      kinds > 1 &&
      kinds < rows.length / 2 &&
      !areSizes(cells)
    );
  });
  if (sizes.length > 0)
    return (areSizes(sizes) || new Set(sizes).size === 1) && !hasPidColumn ? "yes" : "maybe";
  const isShort = rows.length < 12 && !addresses.some((address) => /^0x/i.test(address));
  return hasAccessColumn || hasPidColumn || (hasNoReads && !isShort) || (areOdd && rows.length >= 12)
    ? "maybe"
    : "yes";
}
