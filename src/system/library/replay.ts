import { InputError } from "../../base/input-error.js";
import { parseBase } from "../../base/numbers.js";
import { utf8 } from "../../base/text.js";
import type { ReferenceRow } from "../../traces/each.js";
import {
  type Column,
  FORMATS,
  type Format,
  MAX_SKIPPED_LINES,
  parseColumns,
} from "../../traces/reading/choices.js";
import { howItWasRead } from "../../traces/reading/description.js";
import { parseMatch } from "../../traces/reading/match.js";
import { parseStartAccessed, splitStart } from "../../traces/reading/start.js";
import { Replay } from "../../traces/replay.js";
import { DEFAULT_TICK, type ReplayResult } from "../../traces/replayer.js";
import { countsOf, MAX_REPLAY_FRAMES } from "../../traces/sweep.js";
import { parseSetting } from "../settings/settings.js";
import { named, oneOf, type Parser, tlbShape, wholeNumber } from "../settings/values.js";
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

// biome-ignore format: a list
const OPTIONS = [
  "frames", "policy", "format", "columns", "match", "skip", "base", "pageSize", "start", "startAccessed", "tlb", "tlbPolicy", "each", "tick", "seed",
];

/** `references` is a reference string, the contents of a trace file, or a list of pages such as `[1, "2w"]`. */
export function replay(
  references: References,
  options: {
    readonly frames: OneOrMore<number>;
    readonly policy?: OneOrMore<string | CustomPolicy>;
    readonly format?: Format;
    /** What each column is, as a list or as "pid,page". */
    readonly columns?: string | readonly Column[];
    /** Each match is one reference. Its named groups are `page` or `address`, and `access` and `pid`. */
    readonly match?: string | RegExp;
    /** How many lines to pass over at the start. */
    readonly skip?: number;
    /** Of numbers with no 0x or 0b. */
    readonly base?: 2 | 10 | 16;
    /** To give one is to say that the numbers are addresses. */
    readonly pageSize?: number;
    /** The pages that are in memory at first, oldest first, as a list or as "1,2w,3". */
    readonly start?: string | readonly (number | string)[];
    /** Their A bits, as a list or as "1,0,1". */
    readonly startAccessed?: string | readonly (number | boolean)[];
    /** A TLB in front of the policy, such as "16x4". */
    readonly tlb?: string | false;
    readonly tlbPolicy?: "lru" | "fifo" | "random";
    /** Told what became of each reference. There must be one policy and one number of frames. */
    readonly each?: (row: ReferenceRow) => void;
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
  const optional = <T>(name: keyof typeof options, parse: Parser<T>): T | undefined =>
    options[name] === undefined ? undefined : named(name, parse)(options[name]);
  const columns = optional("columns", (value) => parseColumns(String(value)));
  const match = optional("match", (value) => parseMatch(value instanceof RegExp ? value : String(value)));
  const skip = optional("skip", wholeNumber(0, MAX_SKIPPED_LINES));
  const areNumbers = isList && references.every((each) => typeof each === "number");
  const isPlainList = isList && !columns && !match;
  const numbersFormat = areNumbers ? "addresses" : undefined;
  const listFormat = pageSize ? numbersFormat : "pages";
  const format = optional("format", oneOf(FORMATS)) ?? (isPlainList ? listFormat : undefined);
  const base = optional("base", (value) => parseBase(String(value)));
  const shape = optional("tlb", tlbShape);
  const tlbPolicy = parseSetting("tlbPolicy", options.tlbPolicy ?? "lru");
  const { each } = options;
  if (each !== undefined && typeof each !== "function") throw new InputError("each must be a function");
  const replaying = new Replay({
    reading: {
      name: "references",
      start,
      format,
      columns,
      match,
      skip,
      base: base ?? (areNumbers && format === "addresses" ? 10 : undefined),
      pageSize: optional("pageSize", wholeNumber(1, 2 ** 40)),
      isTyped: typeof references === "string",
    },
    choices: [policy].flat().map((choice) => parseSetting("policy", choice)),
    frameCounts: [frames].flat().map(named("frames", wholeNumber(1, MAX_REPLAY_FRAMES))),
    tick: named("tick", wholeNumber(1, 1e15))(tick),
    seed: parseSetting("seed", seed),
    startAccessed: optional("startAccessed", (value) => parseStartAccessed(String(value), start)),
    tlb: shape && { shape, policy: tlbPolicy },
    onRows: each && ((rows) => rows.forEach((row) => void each(row))),
  });
  // All on one line, a list's first page cannot be taken for a heading.
  const needsLines = references.length > 1000 || columns || match || skip;
  const text = isList ? references.join(needsLines ? "\n" : " ") : references;
  replaying.push(typeof text === "string" ? utf8(text) : text);
  replaying.end();
  const { reader, sweep, doubts } = replaying;
  if (options.tlbPolicy !== undefined && !shape?.ways) doubts.push("tlbPolicy has no effect without tlb");
  return {
    references: reader.references.count,
    pages: reader.distinct.pages,
    results: sweep.finish(reader.references.pages.count).map(countsOf),
    reading: howItWasRead(reader),
    warnings: doubts,
  };
}
