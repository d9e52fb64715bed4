/** Turns one line of a trace into references, once its layout is known. */
import { InputError } from "../../base/input-error.js";
import { BASE_NAMES, type Base, parseInBase } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { isWriteCell } from "./cells.js";
import { type Column, isReference } from "./choices.js";
import { DINERO_LETTERS, DINERO_LINE, LACKEY_LINE, VALGRIND_LINE } from "./formats.js";
import type { Layout } from "./layout.js";

/** A trace that names no process is all of this one. */
export const FIRST_PID = "1";

/** Where a line's references go. */
export interface RecordSink {
  page(page: number | string, write: boolean, pid: string): void;
  /** `written` is the address as the trace has it. */
  bytes(address: number | bigint, size: number, write: boolean, pid: string, written: string): void;
}

export function readLine(line: string, layout: Layout, sink: RecordSink): void {
  const { format, columns } = layout;
  for (const cells of layout.split(line)) {
    if (columns) readRow(line, cells, columns, layout, sink);
    else if (format === "lackey") readLackey(cells[0] ?? "", sink);
    else if (format === "dinero") readDinero(cells[0] ?? "", layout.base, sink);
    else for (const item of cells) readReference(item, false, FIRST_PID, layout, sink);
  }
}

function refuse(text: string, wanted: string): never {
  throw new InputError(`${quote(text)} is not ${wanted}`);
}

function readRow(
  line: string,
  cells: readonly string[],
  columns: readonly Column[],
  layout: Layout,
  sink: RecordSink,
): void {
  const complain = (problem: string): never => {
    throw new InputError(`${quote(line)} ${problem}`);
  };
  if (
    cells.length > columns.length &&
    columns.at(-1) !== "-" &&
    cells.findLastIndex(Boolean) >= columns.length
  )
    complain("has more columns than the lines before it; give --columns, with - for each to skip");
  const access = cells[columns.indexOf("access")] ?? "";
  const write = isWriteCell(access) ?? complain(`has ${quote(access)}, which is neither a read nor a write`);
  const pid = cells[columns.indexOf("pid")]?.replace(/^0+(?=\d+$)/, "") || FIRST_PID;
  if (!layout.hasNamedPids && !/^\d+$/.test(pid))
    complain(`has ${quote(pid)}, which is not a pid; give --columns, with - for each to skip`);
  for (const [index, column] of columns.entries()) {
    if (isReference(column))
      readReference(cells[index] || complain(`has no ${column}`), write, pid, layout, sink);
  }
}

/** "3w" and "3:w" are writes to page 3. A name needs the colon. */
const MARKED = /^(.+?)[:/]([rw])$|^(\d\w*|[\da-f]{4,})([rw])$/i;
const NAME = /^\p{L}[\p{L}\p{N}_]{0,30}$/u;

function readReference(
  item: string,
  isWrite: boolean,
  pid: string,
  { format, base }: Layout,
  sink: RecordSink,
): void {
  let [value, write] = [item, isWrite];
  let number = parseInBase(value, base);
  const [, name, access] = number === undefined ? (MARKED.exec(item)?.filter(Boolean) ?? []) : [];
  if (name) [value, write, number] = [name, access?.toLowerCase() === "w", parseInBase(name, base)];

  if (format === "addresses")
    sink.bytes(number ?? refuseNumber(value, base, "an address"), 1, write, pid, value);
  else if (typeof number === "bigint") refuse(item, "a page number: it is too large");
  else
    sink.page(
      number ?? (NAME.test(value) ? value : refuseNumber(value, base, "a page's number or name")),
      write,
      pid,
    );
}

function refuseNumber(text: string, base: Base, wanted: string): never {
  if (/^[-−](0x)?[\da-f]+$/i.test(text)) refuse(text, `${wanted}: it is negative`);
  if (/^\d[.,]?\d*e\+\d+$/i.test(text))
    refuse(text, `${wanted}: a spreadsheet has rounded it; format the column as text, and save it again`);
  if (/^\d+\.\d+$/.test(text))
    refuse(text, `${wanted}: it has a decimal point, or a dot between its thousands`);
  if (/^(0x)?[\da-f]{17,}$/i.test(text)) refuse(text, `${wanted}: it has more than 64 bits`);
  const other = /^\d+$/.test(text) ? 10 : /^[\da-f]+$/i.test(text) ? 16 : undefined;
  return refuse(
    text,
    other
      ? `${wanted} in ${BASE_NAMES[base]}; if the numbers are in ${BASE_NAMES[other]}, give --base ${other}`
      : wanted,
  );
}

function readLackey(line: string, sink: RecordSink): void {
  const [, kind, address = "", size] = LACKEY_LINE.exec(line) ?? [];
  // M is a load and a store in one instruction: one reference, and a write.
  if (kind)
    sink.bytes(parseInBase(address, 16) ?? 0, Number(size), "SMsm".includes(kind), FIRST_PID, address);
  else if (!VALGRIND_LINE.test(line) && !/^SB [\da-f]+$/.test(line))
    refuse(line, "a lackey record; if it is the traced program's own output, give valgrind --log-file=FILE");
}

function readDinero(line: string, base: Base, sink: RecordSink): void {
  const [, digit, plain, letter, sized = "", size = "1"] =
    DINERO_LINE.exec(line) ?? refuse(line, "a Dinero record");
  const [kind, written] = [letter?.toLowerCase() ?? DINERO_LETTERS[Number(digit)], plain ?? sized];
  const address = parseInBase(written, base) ?? refuseNumber(written, base, "an address");
  // Orders to a cache touch no page.
  if (kind !== "c" && kind !== "v")
    sink.bytes(address, Number.parseInt(size, base), kind === "w", FIRST_PID, written);
}
