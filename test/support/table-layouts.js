/** Writes one table in the many ways that people do. A table is `{ columns, rows }`, with each row under its columns' keys. */
import fc from "fast-check";

const NAMES = {
  page: ["page", "VPN", "Page #", "Virtual page", "Page number"],
  frame: ["frame", "PPN", "Frame #", "Physical page", "Frame number"],
  valid: ["valid", "V", "Valid bit", "Present"],
  invalid: ["invalid", "Not present"],
  set: ["set", "Idx", "Set index"],
  tag: ["tag", "TAG"],
  segment: ["segment", "Seg", "Segment number"],
  base: ["base", "Base address", "Start"],
  limit: ["limit", "Length", "Size"],
  byte0: ["B0", "Blk0", "Byte 0"],
  byte1: ["B1", "Blk1", "Byte 1"],
  dirty: ["Dirty"],
};
const BITS = [
  { yes: "1", no: "0" },
  { yes: "yes", no: "no" },
  { yes: "TRUE", no: "FALSE" },
];

const lines = (join) => (grid) => grid.map(join).join("\n");
const aligned = lines((cells) => cells.map((cell) => cell.padEnd(16)).join(""));
const sideways = (grid) => grid[0].map((_, column) => grid.map((cells) => cells[column]));
const overTwoLines = ([names, ...rows]) => [
  names.map((name) => name.split(" ")[0]),
  names.map((name) => name.split(" ")[1]?.replace("#", "no.") ?? ""),
  ...rows,
];
const sideBySide = ([names, ...rows]) => [
  [...names, ...names],
  ...rows.slice(0, rows.length / 2).map((cells, row) => [...cells, ...rows[row + rows.length / 2]]),
];
const csv = lines((cells) => cells.join(","));
const spaces = lines((cells) => cells.join(" "));

export const LAYOUTS = {
  csv,
  spaces,
  aligned,
  "quoted CSV from Windows": (grid) => `\ufeff${grid.map((cells) => `"${cells.join('";"')}"\r\n`).join("")}`,
  tabs: lines((cells) => cells.join("\t")),
  Markdown: (grid) => lines((cells) => `| ${cells.join(" | ")} |`)(grid.toSpliced(1, 0, ["---", "---"])),
  boxes: (grid) => `┌──┬──┐\n${lines((cells) => `│ ${cells.join(" │ ")} │`)(grid)}\n└──┴──┘`,
  LaTeX: (grid) =>
    `\\begin{tabular}{cc}\n${lines((cells) => `${cells.join(" & ")} \\\\`)(grid)}\n\\end{tabular}`,
  "a sheet": (grid) => `Problem 3 (12 points)\n\n${aligned(grid)}\n\nWhere is each of these addresses?`,
  "sideways CSV": (grid) => csv(sideways(grid)),
  "sideways, aligned": (grid) => aligned(sideways(grid)),
  "a heading over two lines": (grid) => aligned(overTwoLines(grid)),
  "a heading over two lines of CSV": (grid) => csv(overTwoLines(grid)),
  "line breaks in quotes": ([names, ...rows]) =>
    csv([names.map((name) => `"${name.replace(/ (?=\p{L})/u, "\n")}"`), ...rows]),
  "two halves": (grid) => aligned(sideBySide(grid)),
  JSON: ([names, ...rows]) =>
    JSON.stringify(rows.map((cells) => Object.fromEntries(cells.map((cell, at) => [names[at], cell])))),
};

/** The choices that a writer makes, apart from the layout. */
export const spellings = fc.record({
  names: fc.array(fc.nat(59), { minLength: 8, maxLength: 8 }),
  order: fc.array(fc.nat(3), { minLength: 8, maxLength: 8 }),
  presence: fc.constantFrom("valid", "invalid"),
  bits: fc.constantFrom(...BITS),
  hasDashes: fc.boolean(),
  hasDirty: fc.boolean(),
  isHex: fc.boolean(),
});

/** The heading and the rows, as cells. With `hasDashes`, an absent entry shows only its first column. */
export function cellsOf({ columns, rows }, { names, order, presence, bits, hasDashes, hasDirty, isHex }) {
  const all = [...columns, presence, ...(hasDirty ? ["dirty"] : [])];
  const shuffled = all.toSorted((one, other) => order[all.indexOf(one)] - order[all.indexOf(other)]);
  const cell = (row, key) => {
    if (key === presence) return row.isPresent === (key === "valid") ? bits.yes : bits.no;
    if (key === "dirty") return "0";
    if (hasDashes && !row.isPresent && key !== columns[0]) return "-";
    return isHex ? `0x${row[key].toString(16)}` : String(row[key]);
  };
  const heading = shuffled.map((key, at) => NAMES[key][names[at] % NAMES[key].length]);
  return [heading, ...rows.map((row) => shuffled.map((key) => cell(row, key)))];
}
