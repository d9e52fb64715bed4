/** Finds the references among a file's headings and other columns, so that each line holds only those. */
import { cellsOf, GROUPED_NUMBER, separatorOf } from "../base/columns.js";
import { InputError } from "../base/input-error.js";
import { quote } from "../base/text.js";
import { ACCESS_FIRST_LINE, ADDRESS_LINE, DINERO_LINE, itemsOf } from "./formats.js";

export interface Layout {
  /** How many lines stand above the data. */
  readonly headings: number;
  /** Whether a heading says that the values are addresses, or pages. */
  readonly holds: "addresses" | "pages" | undefined;
  plain(line: string): string;
}

const MOST_HEADINGS = 3;
const COLUMN_NAMES = {
  addresses: /addr/i,
  pages: /page|vpn/i,
  other: /ref/i,
  access: /^(access|op|operation|type|mode|kind|r\/?w)( type)?$/i,
  pid: /^pid$/i,
};

const unquoted = (line: string): string => (line.includes('"') ? line.replaceAll('"', "").trim() : line);

export function layoutOf(lines: readonly string[], isForced: boolean): Layout {
  const headings = countHeadings(lines.map(unquoted));
  const heading = lines[headings - 1] ?? "";
  const separator = separatorOf(heading);
  const names = cellsOf(heading, separator);
  const holds = (["pages", "addresses"] as const).find((kind) => COLUMN_NAMES[kind].test(heading));
  if (names.length > 1) return { headings, holds, plain: columnPicker(names, separator, holds) };

  const rows = lines.slice(headings);
  const grouped = rows.filter((row) => GROUPED_NUMBER.test(unquoted(row)));
  const isColumn =
    rows.length > 1 && rows.every((row) => grouped.includes(row) || itemsOf(unquoted(row)).length === 1);
  if (!isColumn) return { headings, holds: undefined, plain: unquoted };
  if (grouped.length === rows.length && !rows[0]?.startsWith('"')) {
    if (isForced) return { headings, holds, plain: unquoted };
    throw new InputError(
      `lines such as ${quote(rows[0] ?? "")} could be one page or several; drop the thousands separators, or give --format pages for several`,
    );
  }
  return {
    headings,
    holds,
    plain: (line) => (/[,.]/.test(line) ? cellsOf(line, ";").join(" ") : unquoted(line)),
  };
}

/** Lines of words, above lines that are plainly something else: numbers, or single letters. */
function countHeadings(lines: readonly string[]): number {
  const isWords = (line: string): boolean => {
    const isRecord = [ADDRESS_LINE, ACCESS_FIRST_LINE, DINERO_LINE].some(
      (pattern) => pattern.test(line) && line.length > 3,
    );
    const isMissingValue = /^-?(nan|inf(inity)?|null|none|n\/?a)$/i.test(line);
    return !isRecord && !isMissingValue && /^[\p{L}\s_/().:,;-]+$/u.test(line) && /\p{L}{2}/u.test(line);
  };
  const count = lines.findIndex((line) => !isWords(line));
  const isPlain = (item: string): boolean => item.length === 1 || /\d/.test(item);
  const dataFollows =
    lines.slice(count, count + 20).filter((line) => itemsOf(line.slice(0, 200)).some(isPlain)).length >
    Math.min(20, lines.length - count) / 2;
  return count > 0 && count <= MOST_HEADINGS && dataFollows ? count : 0;
}

function columnPicker(names: readonly string[], separator: string, holds: Layout["holds"]): Layout["plain"] {
  const column = (kind: keyof typeof COLUMN_NAMES): number =>
    names.findIndex((name) => COLUMN_NAMES[kind].test(name));
  const [key, access, pid] = [column(holds ?? "other"), column("access"), column("pid")];
  if (key < 0)
    throw new InputError(`of the columns ${quote(names.join(", "))}, none is named page or address`);
  return (line) => {
    const cells = cellsOf(line, separator);
    const [value = "", how = "r"] = [cells[key], cells[access]];
    if (!/^(r|w|read|write|load|store|fetch)$/i.test(how))
      throw new InputError(`${quote(how)} is not R or W`);
    if (value === "" || (pid >= 0 && holds !== "addresses"))
      throw new InputError(
        value ? "a pid column needs a column of addresses" : `the ${names[key]} column is empty`,
      );
    const letter = /^[ws]/i.test(how) ? "w" : "r";
    return holds === "addresses" ? `${value} ${letter} ${cells[pid] ?? ""}`.trim() : `${value}:${letter}`;
  };
}
