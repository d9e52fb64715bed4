/** Some courses put settings, such as the number of frames, on a line above or below the references. */
import { grouped, parseInBase } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { labelOf, mostly, unquoted } from "./cells.js";
import type { TraceLayout } from "./layout.js";
import type { OpeningLine } from "./opening.js";

/** A line of settings has no more numbers than this. */
const MOST_SETTINGS = 6;

/** A warning for a first or a last line that is unlike the rest. `rows` are the first rows, and `count` is of all references. */
export function oddLines(
  rows: readonly OpeningLine[],
  last: OpeningLine | undefined,
  layout: TraceLayout,
  count: number,
): string[] {
  const [first] = rows;
  if (!first || rows.length < 2 || layout.heading) return [];
  const between = rows.filter(({ number }) => number !== first.number && number !== last?.number);
  const others = (line: OpeningLine): readonly OpeningLine[] =>
    between.length > 0 ? between : rows.filter(({ number }) => number !== line.number);
  const warning = (which: string, { number, text }: OpeningLine, wayOut: string): string =>
    `the ${which} line, ${quote(text)}, is unlike the rest, and was read as references; if it is settings, ${wayOut}put # in front of line ${grouped(number)}`;

  const warnings: string[] = [];
  if (isUnlike(first, others(first), layout, 0.75) || isCountOfTheRest(first, others(first), layout, count))
    warnings.push(warning("first", first, `give --skip ${first.number}, or `));
  // A list that is broken into lines ends with whatever is left over, so its last line must be shorter still.
  const goesOn = rows.some(({ text }) => text.endsWith(","));
  if (last && !goesOn && isUnlike(last, others(last), layout, 0.35)) warnings.push(warning("last", last, ""));
  return warnings;
}

/** `share` is how short a line must be, beside the others of a list. */
function isUnlike(
  line: OpeningLine,
  others: readonly OpeningLine[],
  layout: TraceLayout,
  share: number,
): boolean {
  const cellsOf = ({ text }: OpeningLine): string[] => layout.split(text).flat();
  const cells = cellsOf(line);
  const arePlainNumbers = cells.every((cell) => /^\d+$/.test(cell));
  if (!arePlainNumbers || cells.length > MOST_SETTINGS || labelOf(unquoted(line.text)).label) return false;
  const widths = others.map((other) => cellsOf(other).length);
  const narrowest = Math.min(...widths);
  const widest = Math.max(...widths);
  if (widest === 1 && cells.length === 1) return isFarBelow(Number(cells[0]), valuesOf(others, layout));
  if (layout.columns || widest === 1)
    return others.length > 1 && narrowest === widest && cells.length !== widest;
  return widest >= 3 && cells.length < narrowest && cells.length <= share * widest;
}

function valuesOf(lines: readonly OpeningLine[], { split, base }: TraceLayout): number[] {
  return lines.flatMap(({ text }) => split(text).flat()).map((cell) => Number(parseInBase(cell, base)));
}

/** As 8 is, in a column of numbers near 500,000. A few others may be settings too. */
function isFarBelow(value: number, others: readonly number[]): boolean {
  const isFar = (other: number): boolean => other >= Math.max(1000, 100 * value);
  const near = others.filter((other) => !isFar(other));
  const isAlone = near.length < MOST_SETTINGS && !near.includes(value);
  return value > 0 && isAlone && others.length > 1 && mostly(others, isFar);
}

/** As 200 is, above 200 smaller numbers. */
function isCountOfTheRest(
  { text }: OpeningLine,
  others: readonly OpeningLine[],
  layout: TraceLayout,
  count: number,
): boolean {
  const rest = count - 1;
  return (
    text === String(rest) && others.length > 3 && valuesOf(others, layout).every((value) => value < rest)
  );
}

/** "1) 7 0 1" and "3; 7, 0, 1" begin with a number that is set apart from the rest. */
export function oddFirstItem({ text }: OpeningLine): string | undefined {
  const [whole, mark = ""] = /^\s*[[(]?\d+\s*([)\]|;])(?=\W*\w+\W+\w)/.exec(text) ?? [];
  if (whole === undefined || text.slice(whole.length).includes(mark)) return undefined;
  return `${quote(whole.trim())} was read as a reference; if it numbers the question or counts the frames, take it out`;
}

/** Among pages that have names, any word is a page. */
export function oddName(names: readonly (number | string)[]): string | undefined {
  const word = names.find((name) => /^(read|write|load|store|and|then|end)$/i.test(String(name)));
  if (word !== undefined)
    return `${quote(String(word))} was read as a page's name; if it is none, give --match REGEX`;
  const marked = names.find((name) => /^\p{Lu}\d*w$/u.test(String(name)));
  if (marked === undefined) return undefined;
  return `${quote(String(marked))} was read as a page's name; a write is ${String(marked).slice(0, -1)}:w`;
}
