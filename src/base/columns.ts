/** Rows as a spreadsheet or a script saves them. */

/** Splits at the row's own separator, and takes the quotes off. A number loses its "1,200" or "7.0" dress. */
export function cellsOf(row: string, separator: string): string[] {
  const cells =
    row.match(new RegExp(`(?<=^|${separator})(?: *"[^"]*" *(?=${separator}|$)|[^${separator}]*)`, "g")) ?? [];
  return cells.map((cell) => plainNumber(cell.replaceAll('"', "").trim()));
}

export function separatorOf(row: string): string {
  return /[\t;]/.exec(row)?.[0] ?? ",";
}

export const GROUPED_NUMBER = /^[1-9]\d{0,2}(,\d{3})+$/;

function plainNumber(cell: string): string {
  return GROUPED_NUMBER.test(cell) ? cell.replaceAll(",", "") : cell.replace(/^(\d+)\.0+$/, "$1");
}

/** A row with no data: blank, only separators, Excel's `sep=` line, or a Markdown fence. */
export function isFiller(row: string): boolean {
  return /^([\s,;"]*|sep=.|```\w*)$/.test(row);
}
