/** The small parts of a trace's line: its cells, and the words and numbers in them. */
import { plainNumber } from "../../base/columns.js";

const READS = "r rd read l ld load lw get i if ifetch fetch inst instr x exec execute clean";
const WRITES = "w wr write s st store sw put m modify rw r/w dirty";
const ACCESS_WORDS = new Map([
  ...READS.split(" ").map((word) => [word, false] as const),
  ...WRITES.split(" ").map((word) => [word, true] as const),
]);

/** These mean a read or a write only in a column that is known to say which. 2 is Dinero's fetch. */
const ACCESS_FLAGS = new Map([
  ...["", "-", "0", "2", "n", "no", "f", "false"].map((word) => [word, false] as const),
  ...["1", "y", "yes", "t", "true", "*"].map((word) => [word, true] as const),
]);

export function isAccessWord(cell: string): boolean {
  return ACCESS_WORDS.has(cell.toLowerCase());
}

/** Undefined if the cell means neither a read nor a write. */
export function isWriteCell(cell: string): boolean | undefined {
  const word = cell.toLowerCase();
  return ACCESS_WORDS.get(word) ?? ACCESS_FLAGS.get(word);
}

/** A number in some base, perhaps a damaged one. Hex that starts with a letter must be too long for a name. */
export function looksNumeric(cell: string): boolean {
  return /^[-−+]?\d|^[a-f][\da-f]{3,}$/i.test(cell);
}

/** Text that is no reference: not a number, an access, or a short name such as "A" or "P1". */
export function isWord(cell: string): boolean {
  return (
    /\p{L}{2}/u.test(cell) && !isAccessWord(cell) && !/^([\da-f]+|(?=.*\d)(0x)?[\da-f]+h?[rw]?)$/i.test(cell)
  );
}

/** Most, and not all, so that a damaged line is reported as that and does not change a verdict. */
export function mostly<T>(items: readonly T[], test: (item: T) => boolean): boolean {
  return items.filter(test).length > items.length / 2;
}

/** `"1,200"` in quotes is one number. Other quotes say nothing where there is no heading. */
export function unquoted(line: string): string {
  if (!line.includes('"')) return line;
  return line.replace(/=?"([^"]*)"/g, (_, cell: string) => plainNumber(cell.trim())).replaceAll('"', "");
}

const LABEL =
  /^(\p{L}[\p{L}\p{N} _()#-]{0,60})[:=]|^((?:page|address|reference)e?s?(?: (?:reference|string|sequence|stream|trace)s?)*|time(?=[\s,;]+\d))[\s,;]/iu;

/** The "Pages" of "Pages: 7, 0, 1". The R of "R: 7" is no label. */
export function labelOf(line: string): { label: string; rest: string } {
  const [whole = "", marked, plain] = LABEL.exec(line) ?? [];
  const label = (marked ?? plain ?? "").trim();
  const rest = line.slice(whole.length);
  const isAccess = isAccessWord(label) && !whole.endsWith("=") && itemsOf(rest.slice(0, 100)).length < 3;
  return isAccess ? { label: "", rest: line } : { label, rest };
}

/** "1..20", or "20..1w" for writes. */
export const RANGE = /^(\d[\da-fx]*)(?:\.{2,3}|…)(\d[\da-fx]*)(:?[rw])?$/i;

/** The items of a list such as "[7, 0, 1w]". */
export function itemsOf(list: string): string[] {
  return list
    .replace(/\.$/, "")
    .split(/(?:[\s,;|[\](){}'’“”→，]|->)+/)
    .filter(Boolean);
}

/** The cells of a row that has no heading over it, whatever stands between them. */
export function looseCellsOf(row: string): string[] {
  if (/^\w+( \w+)*$/.test(row) && !/^[rw]\d/i.test(row)) return row.split(" ");
  return row
    .replace(/(?<=\p{L})(\[\w+\])+/gu, (indexes) => indexes.replace(/\W/g, ""))
    .replace(/[[\](){}'’“”]/g, " ")
    .replace(/^[\s,;|]+|[\s,;|]+$/g, "")
    .replace(/^([rw])(?=\d\w*$)/i, "$1 ")
    .split(/\s*(?:[,;|:=→]|->)\s*|\s+/)
    .map(plainNumber);
}
