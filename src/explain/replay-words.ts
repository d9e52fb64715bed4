import { printable } from "../base/text.js";
import { type GridColumn, workingSets } from "../traces/grid.js";
import type { Style } from "./style.js";

/**
 *   reference  7  0  1  2
 *   frame 0   [7] 7  7 [2]
 *   frame 1      [0] 0  0
 *   frame 2         [1] 1
 *   fault      F  F  F  F
 *   victim              7
 */
export function drawGrid(
  columns: readonly GridColumn[],
  screenWidth: number,
  style: Style,
  window?: number,
): string[] {
  const sets = window === undefined ? [] : workingSets(columns, window);
  const depth = sets.reduce((most, { length }) => Math.max(most, length), 0);
  const setRows = (members?: string[]): string[] =>
    members
      ? [` ${members.length || ""}`, ...Array.from({ length: depth }, (_, row) => ` ${members[row] ?? ""}`)]
      : [];
  const hasTlb = columns.some(({ tlbHit }) => tlbHit !== undefined);
  const cells = columns.map(({ page, write, fault, frame, victim, frames, tlbHit }, time) => [
    ` ${page}${write ? "w" : ""}`,
    ...(hasTlb ? [tlbHit === false ? " M" : ""] : []),
    ...frames.map((held, index) => {
      if (!held) return "";
      return fault && index === frame ? `[${held.page}]` : ` ${held.page}`;
    }),
    fault ? " F" : "",
    victim ? ` ${victim.page}${victim.dirty ? "*" : ""}` : "",
    ...setRows(sets[time]),
  ]);
  const labels = [
    "reference",
    ...(hasTlb ? ["TLB miss"] : []),
    ...(columns[0]?.frames.map((_, index) => `frame ${index}`) ?? []),
    "fault",
    "victim",
    ...setRows(sets[0]).map((_, row) => [`W(t, ${window})`, "its pages"][row] ?? ""),
  ];
  const labelWidth = Math.max(...labels.map(({ length }) => length)) + 1;
  const width = cells.flat().reduce((widest, { length }) => Math.max(widest, length), 3);
  const perBand = Math.max(1, Math.floor((screenWidth - labelWidth) / width));

  const lines: string[] = [];
  for (let first = 0; first < cells.length; first += perBand) {
    const band = cells.slice(first, first + perBand);
    if (first > 0) lines.push("");
    for (const [row, label] of labels.entries()) {
      const paint = (cell: string): string => {
        if (row === 0) return style.bold(cell);
        return cell.startsWith("[") || label === "fault" ? style.red(cell) : cell;
      };
      const padded = band.map(
        (column) => (column[row] ? paint(column[row]) : "") + " ".repeat(width - (column[row] ?? "").length),
      );
      lines.push((style.dim(label.padEnd(labelWidth)) + padded.join("")).trimEnd());
    }
  }
  return lines;
}

/**
 * Time runs down, so that each frame has room for what the policy keeps about it. A victim is named
 * just below the state by which it was chosen. `tick` is how many references there are between ticks.
 *
 *       reference    frame 0    frame 1
 *    2  0w         > 7  A=1     0* A=1
 *       1 evicts 7: A=0, after 2 second chances
 *    3  1            1  A=1   > 0* A=0
 */
export function drawStates(columns: readonly GridColumn[], tick = Infinity): string[] {
  const head = ["  ", "reference", ...(columns[0]?.frames.map((_, frame) => `  frame ${frame}`) ?? [])];
  const rows = columns.map(({ page, write, frames, hand }, index) => [
    String(index + 1).padStart(2),
    `${page}${write ? "w" : ""}${(index + 1) % tick === 0 ? ", tick" : ""}`,
    ...frames.map((held, frame) => {
      const contents = held ? `${held.page}${held.dirty ? "*" : " "} ${held.state}` : "-";
      return `${frame === hand ? ">" : " "} ${contents}`;
    }),
  ]);
  const widths = head.map((_, at) => Math.max(...[head, ...rows].map((cells) => cells[at]?.length ?? 0)));
  const lineOf = (cells: readonly string[]): string =>
    cells
      .map((cell, at) => cell.padEnd(widths[at] ?? 0))
      .join("  ")
      .trimEnd();

  const legend = ["The frames after each reference. * marks a dirty page."];
  if (columns.some(({ hand }) => hand !== null)) legend.push("> is the hand.");
  const firstState = columns[0]?.frames[0]?.state ?? "";
  if (firstState.startsWith("A=")) legend.push("A is the use bit.");
  if (firstState.includes(" age ")) legend.push("Ages are as the next reference finds them.");
  const table = [lineOf(head)];
  for (const [index, { page, victim }] of columns.entries()) {
    if (victim) table.push(`    ${page} evicts ${victim.page}${victim.dirty ? "*" : ""}: ${victim.reason}`);
    table.push(lineOf(rows[index] ?? []));
  }
  return [legend.join(" "), ...table];
}

/** What happened at one reference, and why. */
export function columnInWords({ page, write, fault, frame, victim, tlbHit }: GridColumn): string {
  if (page === "") return "the start";
  const reference = `${write ? "write to" : "read of"} ${printable(page)}`;
  if (!fault && tlbHit === false) return `${reference}: a TLB miss, but the page is in frame ${frame}`;
  if (!fault) return `${reference}: a hit in frame ${frame}`;
  if (!victim) return `${reference}: a fault, into free frame ${frame}`;
  const why = victim.reason && ` (${victim.reason})`;
  return `${reference}: a fault, which evicts ${printable(victim.page)} from frame ${frame}${why}${victim.dirty ? " and writes it back" : ""}`;
}
