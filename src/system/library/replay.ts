import { InputError } from "../../base/input-error.js";
import { parseBase } from "../../base/numbers.js";
import { utf8 } from "../../base/text.js";
import { type Column, FORMATS, type Format, parseColumns } from "../../traces/reading/choices.js";
import { doubtsAbout, howItWasRead } from "../../traces/reading/description.js";
import { TraceReader } from "../../traces/reading/reader.js";
import { splitStart } from "../../traces/reading/start.js";
import { DEFAULT_TICK, type ReplayResult } from "../../traces/replayer.js";
import { MAX_REPLAY_FRAMES, Sweep } from "../../traces/sweep.js";
import { named, oneOf, type Parser, wholeNumber } from "../setting-values.js";
import { parseSetting } from "../settings.js";
import { warnOfUnknown } from "./options.js";
import type { CustomPolicy } from "./policy.js";

export interface ReplayReport {
  readonly references: number;
  /** How many of them are distinct. With no `start`, that is the number of compulsory faults. */
  readonly pages: number;
  /** By policy and then by frames, as they were given. */
  readonly results: readonly ReplayResult[];
  /** How the references were understood, in words, and what may be wrong with that. */
  readonly reading: readonly string[];
  readonly warnings: readonly string[];
}

type References = string | Uint8Array | readonly (number | string)[];
type OneOrMore<T> = T | readonly T[];

const OPTIONS = ["frames", "policy", "format", "columns", "base", "pageSize", "start", "tick", "seed"];

/** `references` is a reference string, the contents of a trace file, or a list of pages such as `[1, "2w"]`. */
export function replay(
  references: References,
  options: {
    readonly frames: OneOrMore<number>;
    readonly policy?: OneOrMore<string | CustomPolicy>;
    readonly format?: Format;
    /** What each column is, as a list or as "pid,page". */
    readonly columns?: string | readonly Column[];
    /** Of numbers with no 0x or 0b. */
    readonly base?: 2 | 10 | 16;
    /** To give one is to say that the numbers are addresses. */
    readonly pageSize?: number;
    /** The pages that are in memory at first, oldest first, as a list or as "1,2w,3". */
    readonly start?: string | readonly (number | string)[];
    readonly tick?: number;
    readonly seed?: number;
  },
): ReplayReport {
  if (options?.frames === undefined)
    throw new InputError("replay() needs the number of frames, as in { frames: 3 }");
  warnOfUnknown("replay", options, OPTIONS);
  const { frames, policy = "clock", pageSize, tick = DEFAULT_TICK, seed = 1 } = options;
  const isList = typeof references !== "string" && !(references instanceof Uint8Array);
  const start =
    String(options.start ?? "") === ""
      ? undefined
      : named("start", (value) => splitStart(String(value)))(options.start);
  const sweep = new Sweep(
    [policy].flat().map((each) => parseSetting("policy", each)),
    [frames].flat().map(named("frames", wholeNumber(1, MAX_REPLAY_FRAMES))),
    {
      tick: named("tick", wholeNumber(1, 1e15))(tick),
      seed: parseSetting("seed", seed),
      start: start?.length ?? 0,
    },
  );
  const optional = <T>(name: "format" | "columns" | "base" | "pageSize", parse: Parser<T>): T | undefined =>
    options[name] === undefined ? undefined : named(name, parse)(options[name]);
  const columns = optional("columns", (value) => parseColumns(String(value)));
  const areNumbers = isList && references.every((each) => typeof each === "number");
  const format =
    optional("format", oneOf(FORMATS)) ?? (isList && !pageSize && !columns ? "pages" : undefined);
  const choices = {
    format,
    columns,
    base:
      optional("base", (value) => parseBase(String(value))) ??
      (areNumbers && format === "addresses" ? 10 : undefined),
    pageSize: optional("pageSize", wholeNumber(1, 2 ** 40)),
    isTyped: typeof references === "string",
  };
  const reader = new TraceReader({ name: "references", start, ...choices }, (batch) => sweep.play(batch));
  // All on one line, a list's first page cannot be taken for a heading.
  const text = isList ? references.join(references.length > 1000 || columns ? "\n" : " ") : references;
  reader.push(typeof text === "string" ? utf8(text) : text);
  reader.end();
  const { count, pages } = reader.references;
  return {
    references: count,
    pages: reader.distinct.pages,
    results: sweep.finish(pages.count),
    reading: howItWasRead(reader),
    warnings: doubtsAbout(reader),
  };
}
