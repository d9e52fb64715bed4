import type { Column, Format } from "./choices.js";
import type { Table } from "./columns.js";
import type { BaseVerdict } from "./values.js";

/** How a line is read. */
export interface Shape extends BaseVerdict {
  readonly format: Format;
  /** What each cell of a row is. With none, a line is a list of references, or has its format's own syntax. */
  readonly columns?: readonly Column[];
  /** How many of them the first lines have. */
  readonly width?: number;
  /** A line's rows, each as its cells. A list is one row. */
  split(line: string): Table;
}
