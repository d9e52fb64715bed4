import Table from "cli-table3";
import { csvOf } from "../../base/columns.js";
import { grouped } from "../../base/numbers.js";
import { printable } from "../../base/text.js";
import type { Style } from "../../explain/style.js";

export type Cell = string | number;

const BORDERS =
  "top top-mid top-left top-right bottom bottom-mid bottom-left bottom-right left left-mid mid mid-mid right right-mid";
const NO_BORDERS = { ...Object.fromEntries(BORDERS.split(" ").map((part) => [part, ""])), middle: "  " };

/** A longer table repeats its heading. That also keeps the layout, which is quadratic, quick. */
const ROWS_PER_PAGE = 100;

/** Numbers, and text that starts like one, line up on the right. */
export function formatTable(
  head: readonly string[],
  rows: readonly (readonly Cell[])[],
  style: Style,
): string {
  const isAmount = (cell: Cell | undefined): boolean =>
    typeof cell === "number" || /^(>?[\d,.]+(%|×| \w+)?|-|)$/.test(cell ?? "");
  const colAligns = head.map((_, column) => (rows.every((row) => isAmount(row[column])) ? "right" : "left"));
  const pages: string[] = [];
  for (let first = 0; first === 0 || first < rows.length; first += ROWS_PER_PAGE) {
    const padding = { "padding-left": 0, "padding-right": 0, head: [], border: [] };
    const table = new Table({ head: [...head], chars: NO_BORDERS, colAligns, style: padding });
    for (const row of rows.slice(first, first + ROWS_PER_PAGE)) {
      table.push(row.map((cell) => (typeof cell === "number" ? grouped(cell) : printable(cell))));
    }
    const [heading = "", ...lines] = table
      .toString()
      .split("\n")
      .map((line) => line.trimEnd());
    pages.push([style.bold(heading), ...lines].join("\n"));
  }
  return pages.join("\n\n");
}

/** The first record's keys are the heading. */
export function formatCsv(records: readonly object[]): string {
  const keys = Object.keys(records[0] ?? {});
  const rows = records.map((record) => keys.map((key) => Reflect.get(record, key)));
  return csvOf([keys, ...rows]);
}
