/** Turns one line of a trace into references, once its layout is known. */
import { InputError } from "../../base/input-error.js";
import { BASE_NAMES, type Base, grouped, parseInBase } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { isWriteCell, RANGE } from "./cells.js";
import { isReference } from "./choices.js";
import { SIZE } from "./columns.js";
import { DINERO_LETTERS, DINERO_LINE, LACKEY_LINE, VALGRIND_LINE } from "./formats.js";
import type { TraceLayout } from "./layout.js";
import { FIRST_PID, type References } from "./references.js";
import { Unsure } from "./unsure.js";

export function readLine(line: string, layout: TraceLayout, references: References): void {
  const { format, columns } = layout;
  for (const cells of layout.split(line)) {
    if (columns) readRow(line, cells, layout, references);
    else if (format === "lackey") readLackey(cells[0] ?? "", references);
    else if (format === "dinero") readDinero(cells[0] ?? "", layout.base, references);
    else for (const item of cells) readItem(item, layout, references);
  }
}

function refuse(text: string, wanted: string): never {
  throw new Unsure(`${quote(text)} is not ${wanted}`);
}

/** What a row says besides its page or address. */
interface Access {
  readonly isWrite: boolean;
  readonly pid: string;
  /** In bytes. */
  readonly size: number;
}

const PLAIN_READ: Access = { isWrite: false, pid: FIRST_PID, size: 1 };
const MAX_RANGE = 1_000_000;

function readRow(line: string, cells: readonly string[], layout: TraceLayout, references: References): void {
  const { columns = [] } = layout;
  const complain = (problem: string): never => {
    throw new Unsure(`${quote(line)} ${problem}`, { fields: cells });
  };
  const hasMore = cells.length > columns.length && cells.findLastIndex(Boolean) >= columns.length;
  if (hasMore && columns.at(-1) !== "-")
    complain("has more columns than the other lines; a last - in --columns skips the rest");
  const access = cells[columns.indexOf("access")] ?? "";
  const isWrite =
    isWriteCell(access) ?? complain(`has ${quote(access)}, which is neither a read nor a write`);
  const pid = cells[columns.indexOf("pid")]?.replace(/^0+(?=\d+$)/, "") || FIRST_PID;
  if (!layout.hasNamedPids && !/^\d+$/.test(pid)) complain(`has ${quote(pid)}, which is not a pid`);
  const size = cells[columns.indexOf("size")] || "1";
  if (!SIZE.test(size)) complain(`has ${quote(size)}, which is not a size in bytes`);
  for (const [index, column] of columns.entries()) {
    if (!isReference(column)) continue;
    const item = cells[index] || complain(`has no ${column}`);
    readReference(item, { isWrite, pid, size: Number(size) }, layout, references);
  }
}

/** One item of a list: a reference, or a range of them. */
function readItem(item: string, layout: TraceLayout, references: References): void {
  const range = RANGE.exec(item);
  if (range) readRange(range, layout, references);
  else readReference(item, PLAIN_READ, layout, references);
}

function readRange(
  [item, from = "", to = "", mark = ""]: RegExpExecArray,
  layout: TraceLayout,
  references: References,
): void {
  const first = parseInBase(from, layout.base);
  const last = parseInBase(to, layout.base);
  if (typeof first !== "number" || typeof last !== "number")
    refuse(item, `a range in ${BASE_NAMES[layout.base]}`);
  if (Math.abs(last - first) >= MAX_RANGE)
    throw new InputError(`${quote(item)} is longer than a range's limit of ${grouped(MAX_RANGE)} references`);
  const isWrite = /w/i.test(mark);
  const step = last < first ? -1 : 1;
  for (let value = first; value !== last + step; value += step) {
    if (layout.format === "addresses") references.bytes(value, 1, isWrite, FIRST_PID, item);
    else references.page(value, isWrite, FIRST_PID);
  }
}

/** "3w" and "3:w" are writes to page 3. A name needs the colon. */
const MARKED = /^(.+?)[:/]([rw])$|^(\d\w*|[\da-f]{4,})([rw])$/i;
const NAME = /^\p{L}[\p{L}\p{N}_]{0,30}$/u;

function readReference(
  item: string,
  { isWrite, pid, size }: Access,
  { format, base }: TraceLayout,
  references: References,
): void {
  let value = item;
  let write = isWrite;
  let number = parseInBase(value, base);
  const [, name, access] = number === undefined ? (MARKED.exec(item)?.filter(Boolean) ?? []) : [];
  if (name) {
    value = name;
    write = access?.toLowerCase() === "w";
    number = parseInBase(name, base);
  }

  if (format === "addresses")
    references.bytes(number ?? refuseNumber(value, base, "an address"), size, write, pid, value);
  else if (typeof number === "bigint") refuse(item, "a page number: it is too large");
  else
    references.page(
      number ?? (NAME.test(value) ? value : refuseNumber(value, base, "a page's number or name")),
      write,
      pid,
    );
}

function refuseNumber(text: string, base: Base, wanted: string): never {
  if (/^[-−](0x)?[\da-f]+$/i.test(text))
    refuse(text, `${wanted}: it is negative; if it only marks the end, take it out`);
  if (/^\d[.,]?\d*e\+\d+$/i.test(text))
    refuse(text, `${wanted}: a spreadsheet has rounded it; format the column as text, and save it again`);
  if (/^\d+\.\d+$/.test(text))
    refuse(text, `${wanted}: it has a decimal point, or a dot between its thousands`);
  if (/^(0x)?[\da-f]{17,}$/i.test(text)) refuse(text, `${wanted}: it has more than 64 bits`);
  if (!/^[\da-f]+$/i.test(text)) refuse(text, wanted);
  const other = /^\d+$/.test(text) ? 10 : 16;
  return refuse(
    text,
    `${wanted} in ${BASE_NAMES[base]}; if the numbers are in ${BASE_NAMES[other]}, give --base ${other}`,
  );
}

function readLackey(line: string, references: References): void {
  const [, kind, address = "", size] = LACKEY_LINE.exec(line) ?? [];
  // M is a load and a store in one instruction: one reference, and a write.
  if (kind)
    references.bytes(parseInBase(address, 16) ?? 0, Number(size), "SMsm".includes(kind), FIRST_PID, address);
  else if (!VALGRIND_LINE.test(line) && !/^SB [\da-f]+$/.test(line))
    refuse(line, "a lackey record; if it is the traced program's own output, give valgrind --log-file=FILE");
}

function readDinero(line: string, base: Base, references: References): void {
  const [, digit, plain, letter, sized = "", size = "1"] =
    DINERO_LINE.exec(line) ?? refuse(line, "a Dinero record");
  const kind = letter?.toLowerCase() ?? DINERO_LETTERS[Number(digit)];
  const written = plain ?? sized;
  const address = parseInBase(written, base) ?? refuseNumber(written, base, "an address");
  // Orders to a cache touch no page.
  if (kind !== "c" && kind !== "v")
    references.bytes(address, Number.parseInt(size, base), kind === "w", FIRST_PID, written);
}
