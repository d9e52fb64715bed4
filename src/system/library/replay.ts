import { utf8 } from "../../base/text.js";
import { FORMATS, type Format } from "../../traces/formats.js";
import { TraceReader } from "../../traces/reader.js";
import { DEFAULT_TICK, type ReplayResult } from "../../traces/replayer.js";
import { MAX_REPLAY_FRAMES, Sweep } from "../../traces/sweep.js";
import { named, oneOf, wholeNumber } from "../setting-values.js";
import { parseSetting } from "../settings.js";
import type { CustomPolicy } from "./policy.js";

export interface ReplayReport {
  readonly references: number;
  /** How many of them are distinct, which is the number of compulsory faults. */
  readonly pages: number;
  /** By policy and then by frames, as they were given. */
  readonly results: readonly ReplayResult[];
}

type References = string | Uint8Array | readonly (number | string)[];
type OneOrMore<T> = T | readonly T[];

/** `references` is a reference string, the contents of a trace file, or a list of pages such as `[1, "2w"]`. */
export function replay(
  references: References,
  options: {
    readonly frames: OneOrMore<number>;
    readonly policy?: OneOrMore<string | CustomPolicy>;
    readonly format?: Format;
    readonly pageSize?: number;
    readonly tick?: number;
    readonly seed?: number;
  },
): ReplayReport {
  const { frames, policy = "clock", pageSize = 4096, tick = DEFAULT_TICK, seed = 1 } = options;
  const isList = typeof references !== "string" && !(references instanceof Uint8Array);
  const sweep = new Sweep(
    [policy].flat().map((each) => parseSetting("policy", each)),
    [frames].flat().map(named("frames", wholeNumber(1, MAX_REPLAY_FRAMES))),
    { tick: named("tick", wholeNumber(1, 1e15))(tick), seed: parseSetting("seed", seed) },
  );
  const format = options.format
    ? named("format", oneOf(FORMATS))(options.format)
    : isList
      ? "pages"
      : undefined;
  const settings = {
    name: "references",
    format,
    pageSize: named("pageSize", wholeNumber(1, 2 ** 40))(pageSize),
    isTyped: typeof references === "string",
  };
  const reader = new TraceReader(settings, (batch) => sweep.play(batch));
  reader.push(bytesOf(references));
  reader.end();
  return {
    references: reader.references,
    pages: reader.pages.count,
    results: sweep.finish(reader.pages.count),
  };
}

function bytesOf(references: References): Uint8Array {
  if (references instanceof Uint8Array) return references;
  // All on one line, a list's first page cannot be taken for a heading.
  const separator = references.length > 1000 ? "\n" : " ";
  return utf8(typeof references === "string" ? references : references.join(separator));
}
