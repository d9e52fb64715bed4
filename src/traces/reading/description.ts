/** Says how a trace was read, so that a wrong reading is seen before its counts are believed. */
import { BASE_NAMES, byteSize, counted, grouped } from "../../base/numbers.js";
import { printable, quote } from "../../base/text.js";
import { isWrite, pageIdOf } from "../pages.js";
import { type Choices, FORMAT_NAMES, FORMAT_OF } from "./choices.js";
import { namesSizes } from "./headings.js";
import type { TraceLayout } from "./layout.js";
import { oddFirstItem, oddLines, oddName } from "./odd-lines.js";
import type { TraceReader } from "./reader.js";

/** "8 references (1 write) to 6 pages; read as page numbers or names" */
export function whatWasRead(reader: TraceReader): string {
  const { count, writes } = reader.references;
  const amount = `${counted(count, "reference")}${writes > 0 ? ` (${counted(writes, "write")})` : ""}`;
  return `${amount} to ${counted(reader.distinct.pages, "page")}; read as ${formatInWords(reader)}`;
}

/** The format, the columns, what was passed over and the first reference, a line each. */
export function howItWasRead(reader: TraceReader): string[] {
  const { layout, first, references } = reader;
  if (!layout || !first) return [];
  const { titles, base } = layout;
  const [reference = 0] = references.opening;
  const [, pid, page] = /^(?:(.*):)?(.*)$/.exec(reader.nameOf(pageIdOf(reference))) ?? [];
  const address = references.firstAddress;
  const at =
    address === undefined ? "" : `address ${base === 16 ? `0x${address.toString(16)}` : address}, in `;
  const more = titles.length > 2 ? [`${counted(titles.length - 2, "more line")}`] : [];
  return [
    `read as ${formatInWords(reader)}`,
    ...(reader.options.match ? unmatchedInWords(reader) : columnsInWords(layout)),
    ...(reader.options.skip ? [`skipped ${counted(reader.options.skip, "line")}`] : []),
    ...(titles.length > 0
      ? [`passed over ${[...titles.slice(0, 2).map(quote), ...more].join(" and ")}`]
      : []),
    `first reference: line ${grouped(first.number)}, ${quote(first.text)}, ${isWrite(reference) ? "writes" : "reads"} ${at}page ${printable(`${page}${pid ? ` of pid ${pid}` : ""}`)}`,
  ];
}

/** What may well be wrong with the reading, each with the flag that would change it. */
export function doubtsAbout(reader: TraceReader): string[] {
  const { layout, references, options, linesAfterEnd, matchedComment } = reader;
  if (!layout) return [];
  const { pages, count, firstAddress, pageSize, hasHexLetters } = references;
  const areAddresses = firstAddress !== undefined;
  const isDetected = !options.format && !options.columns && !options.match;
  const isUnsaid = isDetected && !layout.heading && layout.titles.length === 0;
  // --format addresses is given to say what the numbers are, and not that every line belongs.
  const isSettled = options.match !== undefined || (options.format !== undefined && !areAddresses);
  const rows = reader.sample.slice(layout.length).filter(({ text }) => text !== "");
  const sizes = layout.heading?.names.find(
    (name, column) => namesSizes(name) && layout.columns?.[column] === "-",
  );
  const namedSize = layout.titles.find((title) => /page[ _-]?size\W*(?!4096|4 ?k)\d/i.test(title));
  const areSeldomRepeated =
    pages.count >= 0.9 * count &&
    pages.keys.some((key) => Number(key) > (count >= 50 ? 4 * count : 4096)) &&
    count >= 8;
  const doubts = [
    ...(isSettled ? [] : oddLines(rows, reader.last, layout, count)),
    !isSettled && !layout.columns && rows[0] && oddFirstItem(rows[0]),
    !isSettled && oddName(pages.keys.slice(0, 1000)),
    options.pageSize === undefined &&
      namedSize !== undefined &&
      `${quote(namedSize)} was passed over; if the numbers are addresses in such pages, give --page-size`,
    !hasHexLetters && layout.note,
    areAddresses &&
      sizes !== undefined &&
      `${quote(sizes)} is skipped, so an access that crosses a boundary touches only its first page`,
    matchedComment &&
      `line ${grouped(matchedComment.number)}, ${quote(matchedComment.text)}, looks like a comment, but it matches; begin --match with ^ to leave it out`,
    areAddresses &&
      count > 1 &&
      pages.count === 1 &&
      `every address is in one page of ${sizeInWords(pageSize)}; give a smaller --page-size, or ${wayToSay("page", options)} if they are pages`,
    !areAddresses &&
      isUnsaid &&
      !options.pageSize &&
      areSeldomRepeated &&
      "hardly any number is used twice; if they are addresses, give a --page-size",
    !areAddresses &&
      options.pageSize !== undefined &&
      `--page-size has no effect, since these are pages; if they are addresses, ${wayToSay("address", options)}`,
    layout.isBaseUnused && "--base has no effect, since no number is written without its base",
    linesAfterEnd > 0 &&
      `${counted(linesAfterEnd, "line")} after #eof ${linesAfterEnd === 1 ? "was" : "were"} left out`,
  ];
  return doubts.filter((doubt) => typeof doubt === "string");
}

/** --format would disagree with a pattern or columns that were given. */
function wayToSay(kind: "page" | "address", { match, columns }: Choices): string {
  if (match) return `name the group ${kind}`;
  return columns ? `name the column ${kind}` : `give --format ${FORMAT_OF[kind]}`;
}

function unmatchedInWords({ unmatched: { count, first } }: TraceReader): string[] {
  if (!first) return [];
  const example = `${count > 1 ? "the first is " : ""}line ${grouped(first.number)}, ${quote(first.text)}`;
  return [`${counted(count, "line")} had no match: ${example}`];
}

function sizeInWords(bytes: number): string {
  return Number.isInteger(Math.log2(bytes)) ? byteSize(bytes) : counted(bytes, "byte");
}

function formatInWords({ layout, references }: TraceReader): string {
  const { format = "pages", base = 10 } = layout ?? {};
  if (format === "characters" || (format === "pages" && base === 10)) return FORMAT_NAMES[format];
  if (format === "pages") return `${BASE_NAMES[base]} page numbers`;
  const name = format === "addresses" ? `${BASE_NAMES[base]} ${FORMAT_NAMES[format]}` : FORMAT_NAMES[format];
  return `${name}, in pages of ${sizeInWords(references.pageSize)}`;
}

function columnsInWords({ columns, heading, width }: TraceLayout): string[] {
  const words = (columns ?? []).slice(0, width).map((column, index) => {
    const name = heading?.names[index];
    return `${name ? quote(name) : `column ${index + 1}`} is ${column === "-" ? "skipped" : `the ${column}`}`;
  });
  return words.length > 1 ? [words.join(", ")] : [];
}
