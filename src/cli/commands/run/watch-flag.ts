import { InputError } from "../../../base/input-error.js";
import { parseInteger } from "../../../base/numbers.js";
import { didYouMean } from "../../../base/suggest.js";
import { quote } from "../../../base/text.js";
import { pageRange, type Watch } from "../../../explain/watch.js";
import type { LoadedProgram } from "../../../system/programs/program.js";
import { integerFlag } from "../../flags/flags.js";
import { warn } from "../../host/terminal.js";

const STORIES_BY_DEFAULT = 40;
const TOPICS = ["none", "faults", "walks", "kernel", "cycles"];

export interface WatchFlag extends Watch {
  readonly cycles: boolean;
  /** Whether the C library's start-up and housekeeping are told in short. */
  readonly foldsLibrary: boolean;
  readonly isBrief: boolean;
}

/** "faults,pid=2,address=0x10010000-0x1001ffff" */
export function parseWatch(
  texts: readonly string[] | undefined,
  program: LoadedProgram | undefined,
): WatchFlag {
  const topics = new Set<string>();
  const pids = new Set<number>();
  const ranges: Watch["ranges"][number][] = [];
  for (const item of (texts ?? []).flatMap((text) => text.split(","))) {
    const [key = "", value] = item.split("=").map((part) => part.trim());
    const topic = TOPICS.find((name) => name === key || name === `${key}s`);
    if (value === undefined && topic) topics.add(topic);
    else if (key === "pid" && value) pids.add(integerFlag("--watch pid", value, 1, 2 ** 31));
    else if (key === "address" && value) ranges.push(parseRange(value, program));
    else {
      const hint = didYouMean(key, [...TOPICS, "pid", "address"]);
      throw new InputError(
        `--watch takes ${TOPICS.join(", ")}, pid=N or address=A[-B], not ${quote(item)}${hint}`,
      );
    }
  }
  if (topics.has("none") && topics.has("faults")) warn("--watch faults has no effect beside --watch none");
  const stories = texts ? Infinity : STORIES_BY_DEFAULT;
  const budget = topics.has("none") ? 0 : stories;
  return {
    budget,
    walks: topics.has("walks"),
    kernelWork: topics.has("kernel"),
    cycles: topics.has("cycles"),
    foldsLibrary: !topics.has("faults") && !topics.has("cycles") && budget > 0 && ranges.length === 0,
    isBrief: !texts && program?.requests.isBrief === true,
    pids,
    ranges,
  };
}

/** One address or label stands for its whole page. */
function parseRange(text: string, program: LoadedProgram | undefined): Watch["ranges"][number] {
  const [first, last, extra] = text.split("-").map((word) => {
    const address =
      parseInteger(word) ?? program?.executable.symbols.find(({ name }) => name === word)?.address;
    if (address !== undefined && address < 2 ** 32) return address;
    throw new InputError(
      `--watch address: ${quote(word)} is neither a 32-bit address nor a label of the program`,
    );
  });
  if (first === undefined || extra !== undefined || (last ?? first) < first) {
    throw new InputError(`--watch address takes one address or LOW-HIGH, not ${quote(text)}`);
  }
  return last === undefined ? pageRange(first) : { first, last };
}

/** "5000-9000", "5000-" or "-9000". */
export function parseWindow(text = "-"): { first: number; last: number } {
  const [from, to, extra] = text.split(/-|:|\.\./);
  if (to === undefined || extra !== undefined)
    throw new InputError(`--window must be FROM-TO, in cycles, not ${quote(text)}`);
  const first = from ? integerFlag("--window", from, 0, Number.MAX_SAFE_INTEGER) : 0;
  const last = to ? integerFlag("--window", to, 0, Number.MAX_SAFE_INTEGER) : Infinity;
  if (last <= first) throw new InputError(`--window must end after it starts, but is ${quote(text)}`);
  return { first, last };
}
