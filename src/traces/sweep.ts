import { InputError } from "../base/input-error.js";
import { counted } from "../base/numbers.js";
import type { PolicyChoice } from "../replacement/policy.js";
import { type AccessCosts, effectiveAccessTime } from "./access-time.js";
import { LruCurve } from "./lru-curve.js";
import { LruReplay } from "./lru-replay.js";
import { nextUses, Recording } from "./recording.js";
import { type Outcome, Replayer, type ReplayOptions, type ReplayResult } from "./replayer.js";

/** One policy with one number of frames. */
export interface Case {
  readonly choice: PolicyChoice;
  readonly frames: number;
}

export const MAX_REPLAY_FRAMES = 2 ** 22;

/** Up to this many cases run side by side as the trace streams past. More wait for it to be recorded. */
const MAX_STREAMED = 8;

/** From this many sizes on, one pass over stack distances beats a replay of each. */
const SIZES_WORTH_A_CURVE = 4;

/** Every policy with every number of frames, on one trace. */
export class Sweep {
  readonly recording: Recording | undefined;
  /** The cases that have to wait for the whole trace. */
  readonly deferred: readonly Case[];
  private readonly streamed: readonly (Replayer | LruReplay)[];
  private readonly curve: LruCurve | undefined;

  constructor(
    private readonly choices: readonly PolicyChoice[],
    private readonly frameCounts: readonly number[],
    readonly options: ReplayOptions,
  ) {
    const fewest = frameCounts.reduce((least, frames) => Math.min(least, frames), Infinity);
    if ((options.start ?? 0) > fewest)
      throw new InputError(
        `--start has ${options.start} pages, which do not fit in ${counted(fewest, "frame")}`,
      );
    const isPlainLru = ({ isLru }: PolicyChoice): boolean => isLru === true && !options.start && !options.tlb;
    const usesCurve = (choice: PolicyChoice): boolean =>
      isPlainLru(choice) && frameCounts.length >= SIZES_WORTH_A_CURVE;
    const cases = choices
      .filter((choice) => !usesCurve(choice))
      .flatMap((choice) => frameCounts.map((frames) => ({ choice, frames })));
    const streams = ({ choice }: Case): boolean => !choice.needsFuture && cases.length <= MAX_STREAMED;
    this.curve = choices.some(usesCurve) ? new LruCurve() : undefined;
    this.streamed = cases
      .filter(streams)
      .map(({ choice, frames }) =>
        isPlainLru(choice) ? new LruReplay(frames) : new Replayer(choice, frames, options),
      );
    this.deferred = cases.filter((each) => !streams(each));
    this.recording = this.deferred.length > 0 ? new Recording() : undefined;
  }

  play(references: Int32Array): void {
    this.curve?.play(references);
    this.recording?.add(references);
    for (const replayer of this.streamed) replayer.play(references);
  }

  /** By policy and then by frames, as they were given. */
  results(deferred: readonly Outcome[]): Outcome[] {
    const all = [
      ...(this.curve?.results(this.frameCounts) ?? []),
      ...this.streamed.map(({ result }) => result),
      ...deferred,
    ];
    const byCase = new Map(all.map((result) => [`${result.frames} ${result.policy}`, result]));
    return this.choices.flatMap(({ name }) =>
      this.frameCounts.flatMap((frames) => byCase.get(`${frames} ${name}`) ?? []),
    );
  }

  /** Runs the deferred cases here and now. */
  finish(pageCount: number): Outcome[] {
    const replay = caseRunner(this.recording?.references ?? new Int32Array(0), pageCount, this.options);
    return this.results(this.deferred.map(replay));
  }
}

export function caseRunner(
  references: Int32Array,
  pageCount: number,
  options: ReplayOptions,
): (each: Case) => Outcome {
  let future: Int32Array | undefined;
  return ({ choice, frames }) => {
    if (choice.needsFuture) future ??= nextUses(references, pageCount);
    // Frames beyond one for each page are never used.
    const replayer = new Replayer(choice, Math.min(frames, pageCount + 1), options, future);
    replayer.play(references);
    return { ...replayer.result, frames };
  };
}

/**
 * The results that have more faults than the same policy had with the next fewer frames. That is Bélády's
 * anomaly, unless the policy drew random numbers: then another seed would put the rise somewhere else.
 */
export function risesIn(results: readonly Outcome[]): Map<Outcome, "anomaly" | "chance"> {
  const previous = new Map<string, Outcome>();
  const rises = new Map<Outcome, "anomaly" | "chance">();
  for (const result of results.toSorted((a, b) => a.frames - b.frames)) {
    const fewer = previous.get(result.policy);
    if (fewer && result.faults > fewer.faults)
      rises.set(result, result.usedChance || fewer.usedChance ? "chance" : "anomaly");
    previous.set(result.policy, result);
  }
  return rises;
}

export function anomaliesIn(results: readonly Outcome[]): Set<Outcome> {
  const rises = risesIn(results);
  return new Set(results.filter((result) => rises.get(result) === "anomaly"));
}

/** As JSON and the library give it. */
export function countsOf({ usedChance, ...counts }: Outcome): ReplayResult {
  return counts;
}

/** A result with what follows from it. `compulsory` is how many faults were a page's first. */
export function withRates<Result extends Pick<ReplayResult, "faults" | "hits">>(
  result: Result,
  compulsory: number,
  costs: AccessCosts,
) {
  const faultRate = result.faults / (result.faults + result.hits);
  const effectiveNs = effectiveAccessTime("additive", costs, faultRate);
  return {
    ...result,
    compulsory,
    capacity: result.faults - compulsory,
    faultRate,
    effectiveNs,
    slowdown: effectiveNs / costs.memory,
  };
}
