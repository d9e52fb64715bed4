/** Decides what the references in a trace are: pages or addresses, and in which base. */
import { baseNamedIn } from "../../base/headings.js";
import { type Base, hasHexLetter, namesItsBase, parseInBase } from "../../base/numbers.js";
import { PAGE_SIZE } from "../../base/page.js";
import { quote } from "../../base/text.js";
import { looksNumeric, mostly } from "./cells.js";
import type { Choices } from "./choices.js";
import { Unsure } from "./unsure.js";

const isPadded = (value: string): boolean => /^0\d{3,}$/.test(value);

/** Whether each value has an R or a W beside it, has a line to itself, or is one of a list. */
type Arrangement = "with accesses" | "column" | "list";

function pagesOrAddresses(
  values: readonly string[],
  arrangement: Arrangement,
  { base }: Choices,
): "page" | "address" {
  if (!mostly(values, looksNumeric)) return "page";
  const isLarge = (value: string): boolean => (parseInBase(value, base ?? 16) ?? 0) >= PAGE_SIZE;
  const isHex = (value: string): boolean =>
    /^0x/i.test(value) || (looksNumeric(value) && hasHexLetter(value));
  const ask = (value = ""): never => {
    throw new Unsure(
      `values such as ${quote(value)} could be page numbers or byte addresses; give --format pages, or --format addresses or a --page-size`,
    );
  };
  if (arrangement === "with accesses") {
    const areAddresses =
      mostly(values, (value) => isLarge(value) || value.length >= 8) ||
      (values.some(isHex) && values.some(isLarge));
    return areAddresses ? "address" : ask(values[0]);
  }
  const likeAddresses = values.filter((value) => isHex(value) || isPadded(value));
  const isUnclear =
    arrangement === "column" && base === undefined
      ? likeAddresses.length > 0
      : mostly(values, (value) => isPadded(value) || isLarge(value)) && likeAddresses.length > 0;
  return isUnclear ? ask(likeAddresses[0]) : "page";
}

export interface BaseVerdict {
  readonly base: Base;
  /** Said unless a digit above 9 turns up later. */
  readonly note?: string | undefined;
  /** Asked unless a digit above 9 turns up later. */
  readonly question?: string | undefined;
}

/** Any base tells the same pages apart, so it has only to fit their digits. */
function baseOfPages(values: readonly string[], areKnownToBePages: boolean): BaseVerdict {
  const lettered = values.filter((value) => /\d/.test(value) && hasHexLetter(value) && !namesItsBase(value));
  const areNumbers = values.some((value) => /^\d/.test(value)) && areKnownToBePages;
  return { base: areNumbers && lettered.length > values.length / 10 ? 16 : 10 };
}

/** Traces of reads and writes are in hex by custom, and homework's lists of addresses are in decimal. */
export function baseOfAddresses(
  values: readonly string[],
  custom: "trace" | "heading" | "none",
  { pageSize }: Choices,
): BaseVerdict {
  const bare = values.filter((value) => !/^0x|h$|^0b[01]{7,}$/i.test(value));
  if (bare.some(hasHexLetter) || (bare.length < values.length && (custom !== "none" || bare.length === 0)))
    return { base: 16 };
  const example = quote(bare.find((value) => value.length > 1) ?? bare[0] ?? "");
  const question = `addresses such as ${example} could be decimal or hex; give --base 10 or --base 16`;
  const isPageSizeDecimal = pageSize !== undefined && !Number.isInteger(Math.log2(pageSize));
  if (custom !== "trace" && isPageSizeDecimal) return { base: 10 };
  if (custom === "none") {
    const isPlain =
      pageSize !== undefined && !bare.some(isPadded) && !bare.every((value) => /^[01]{6,}$/.test(value));
    return isPlain ? { base: 10 } : { base: 16, question };
  }
  if (isPageSizeDecimal) return { base: 16, question };
  if (isUnlikelyHex(bare))
    return { base: 16, question: `${question} (no digit is above 9, which in hex is unlikely)` };
  return { base: 16, note: "no digit is above 9; if the addresses are decimal, give --base 10" };
}

/** In hex, six of the fifteen digits that are not 0 are letters. Forty without one is a chance of 1 in 10^9. */
function isUnlikelyHex(values: readonly string[]): boolean {
  const different = [...new Set(values)];
  const areManyPlain =
    values.length >= 100 && different.length > 1 && !mostly(values, ({ length }) => length >= 8);
  const areRoundInDecimal =
    different.every((value) => Number(value) % 256 === 0) &&
    different.filter((value) => !value.endsWith("0")).length > 1;
  const digits = different.join("").replaceAll("0", "").length;
  return areManyPlain || areRoundInDecimal || (digits >= 40 && values.length > 20);
}

/** Flags speak first, then the heading, and then the values. */
export function meaningOf(
  values: readonly string[],
  heading: string | undefined,
  named: "page" | "address" | undefined,
  arrangement: Arrangement,
  choices: Choices,
): BaseVerdict & { kind: "page" | "address" } {
  const { format, pageSize, columns } = choices;
  const areNumbers = mostly(values, looksNumeric);
  let given = named;
  if (format === "pages") given = "page";
  else if (format === "addresses") given = "address";
  const kind = given ?? (pageSize && areNumbers ? "address" : pagesOrAddresses(values, arrangement, choices));
  const base = baseNamedIn(heading ?? "");
  if (base) return { kind, base };
  if (kind === "page") return { kind, ...baseOfPages(values, given === "page") };
  const isByHeading = format === "addresses" || (named === "address" && !columns && arrangement === "column");
  if (arrangement === "with accesses") return { kind, ...baseOfAddresses(values, "trace", choices) };
  return { kind, ...baseOfAddresses(values, isByHeading ? "heading" : "none", choices) };
}
