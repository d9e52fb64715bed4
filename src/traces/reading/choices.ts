/** What a user can say about a trace, where its text does not say enough. */
import { InputError } from "../../base/input-error.js";
import type { Base } from "../../base/numbers.js";
import { didYouMean } from "../../base/suggest.js";
import { quote } from "../../base/text.js";

export const FORMATS = ["pages", "characters", "addresses", "lackey", "dinero"] as const;
export type Format = (typeof FORMATS)[number];

export const FORMAT_NAMES: Readonly<Record<Format, string>> = {
  pages: "page numbers or names",
  characters: "one page per character",
  addresses: "byte addresses",
  lackey: "Valgrind lackey trace",
  dinero: "Dinero trace",
};

export const FORMAT_OF = { page: "pages", address: "addresses" } as const;

/** "-" is a column to skip. */
const COLUMNS = ["page", "address", "access", "pid", "size", "-"] as const;
export type Column = (typeof COLUMNS)[number];
export const COLUMNS_IN_WORDS = "page, address, access, pid, size, or - to skip one";

const MAX_COLUMNS = 256;
export const MAX_SKIPPED_LINES = 1e9;

export interface Choices {
  readonly format?: Format | undefined;
  readonly columns?: readonly Column[] | undefined;
  /** Of the numbers that have no 0x or 0b. */
  readonly base?: Base | undefined;
  /** To give one is to say that the numbers are addresses. */
  readonly pageSize?: number | undefined;
  /** Each match is one reference. See `parseMatch`. */
  readonly match?: RegExp | undefined;
  /** How many lines to pass over at the start. */
  readonly skip?: number | undefined;
  /** A string that was typed, and not a file. There, "0123" is four pages. */
  readonly isTyped?: boolean;
}

/** The column that says which page is referenced. */
export function isReference(column: string | undefined): column is "page" | "address" {
  return column === "page" || column === "address";
}

// Each parser's complaint goes on from the name of its flag or field.

export function parseColumns(text: string): Column[] {
  const names = text
    .trim()
    .toLowerCase()
    .split(/\s*,\s*|\s+/);
  if (names.length > MAX_COLUMNS) throw new InputError(`may name at most ${MAX_COLUMNS} columns`);
  const columns = names.map((name) => {
    const column = COLUMNS.find((each) => each === name);
    if (column) return column;
    throw new InputError(
      `takes page, address, access, pid, size and -, not ${quote(name)}${didYouMean(name, COLUMNS)}`,
    );
  });
  if (columns.includes("page") === columns.includes("address"))
    throw new InputError("must name either page or address; - skips a column");
  if (columns.includes("page") && columns.includes("size"))
    throw new InputError("names size, which counts the bytes at an address; beside a page, skip it with -");
  const repeated = (["access", "pid", "size"] as const).find(
    (each) => columns.indexOf(each) < columns.lastIndexOf(each),
  );
  if (repeated) throw new InputError(`names ${repeated} twice`);
  return columns;
}

export function parsePageSize(text: string): number {
  const plain = text
    .trim()
    .toLowerCase()
    .replace(/,(?=\d{3})/g, "");
  const [, digits, unit = ""] = /^(\d+|0x[\da-f]+)\s*([kmg]?)(?:i?b)?$/.exec(plain) ?? [];
  const bytes = Number(digits) * 1024 ** ["", "k", "m", "g"].indexOf(unit);
  if (bytes >= 1 && bytes <= 2 ** 40) return bytes;
  throw new InputError(`must be a number of bytes up to 1024G, such as 100 or 4K, not ${quote(text)}`);
}
