/**
 * Ends a message that is unsure with the ways to say what the trace means. Each flag is tried on the
 * trace's first lines, and is offered only if it reads them whole.
 */
import { InputError } from "../../base/input-error.js";
import { grouped } from "../../base/numbers.js";
import { looksNumeric, looseCellsOf } from "./cells.js";
import type { Choices } from "./choices.js";
import { namesReferences } from "./headings.js";
import { type Layout, layoutOf } from "./layout.js";
import { matchesIn, parseMatch } from "./match.js";
import type { Line } from "./opening.js";
import { patternFor } from "./patterns.js";
import { readLine } from "./records.js";
import type { Unsure } from "./unsure.js";

const NOWHERE = { page(): void {}, bytes(): void {} };

/** `sample` is the trace's first lines. `layout` is undefined if it could not be decided. */
export function withAdvice(
  error: Unsure,
  sample: readonly Line[],
  layout: Layout | undefined,
  choices: Choices,
): string {
  if (choices.match) return error.message;
  const guesses = error.details.guesses ?? [];
  const fitting = guesses.filter((guess) => readsWhole(sample, { ...choices, ...guess.choices }));
  const flags = fitting.map(({ words }) => words);
  const skip = sample.find(({ text }) => text === error.details.row)?.number;
  if (error.details.canBeSkipped && skip) flags.push(`--skip ${skip} to start after line ${skip}`);
  const namesAFlag = /give (a )?--/.test(error.message);
  const hasRemedy = flags.length > 0 || namesAFlag || error.message.includes("put # in front");
  const pattern = hasRemedy ? undefined : patternAdvice(sample, layout, choices);
  if (pattern) flags.push(pattern);
  const offer =
    flags.length > 0 ? `; ${error.message.includes("; ") ? "or " : ""}give ${flags.join(", or ")}` : "";
  const general = pattern ? "" : "; --match REGEX can say just what a reference looks like";
  return error.message + offer + general;
}

function readsWhole(sample: readonly Line[], choices: Choices): boolean {
  try {
    const layout = layoutOf(sample, choices);
    const rows = sample.slice(layout.length).filter(({ text }) => text !== "");
    for (const { text } of rows) readLine(text, layout, NOWHERE);
    // A title that begins as the rows do is more likely a row, and the count would be one short.
    const beginsWithNumber = (line: string): boolean => looksNumeric(looseCellsOf(line)[0] ?? "");
    return !layout.titles.some(beginsWithNumber);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // A question about the base comes next, and says nothing against these columns.
    return error.message.includes("give --base");
  }
}

function patternAdvice(
  sample: readonly Line[],
  layout: Layout | undefined,
  choices: Choices,
): string | undefined {
  // A pattern made from the values alone could contradict a heading, a tool's format or --columns.
  const isByValue = !layout || layout.format === "pages" || layout.format === "addresses";
  const [top = ""] = looseCellsOf(sample[0]?.text ?? "");
  const hasHeading = layout?.heading !== undefined || (namesReferences(top) && top !== top.toUpperCase());
  if (!isByValue || hasHeading || choices.columns) return undefined;
  const lines = sample.filter(({ text }) => text !== "");
  const rows = sample.slice(layout?.length ?? 0).filter(({ text }) => text !== "");
  const known = layout && (layout.columns ?? "list");
  const pattern = patternFor(
    rows.map(({ text }) => text),
    known,
    choices,
  );
  if (pattern === undefined) return undefined;

  const match = parseMatch(pattern);
  const matched = sample.filter(({ raw }) => matchesIn(raw, match).length > 0);
  const matchesOnlyRows = matched.every(
    (line) => rows.includes(line) && matchesIn(line.raw, match).length === matchesIn(line.text, match).length,
  );
  const asMatched = matched.map((line) => ({ ...line, text: line.raw }));
  if (matched.length === 0 || !matchesOnlyRows || !readsWhole(asMatched, { ...choices, match }))
    return undefined;
  const share = `, which fits ${grouped(matched.length)} of the first ${grouped(lines.length)} lines`;
  return `--match '${pattern}'${matched.length < lines.length ? share : ""}`;
}
