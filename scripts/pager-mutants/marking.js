/** Takes pagers through the stages one run at a time, in the order that is likely to end soonest. */
import { checkStage } from "../../src/lab/stages/check.js";
import { STAGES, USUAL_STAGES } from "../../src/lab/stages/stages.js";

/** Runs that a pager must all pass. */
class Runs {
  constructor(stages, { areFixed }) {
    const runs = stages.flatMap((stage) =>
      stage.trials.map((trial, index) => ({ stage, trial, name: `${stage.name}, run ${index + 1}` })),
    );
    // A later stage uses more of the pager.
    this.runs = runs.filter(({ trial }) => (trial.settings?.seed !== undefined) === areFixed).reverse();
  }

  /** The run that finds something moves to the front, since the next mutant is much like this one. */
  firstFinding(tryRun, seed) {
    for (const run of this.runs) {
      const name = `${run.name}, seed ${seed}`;
      const play = (pager) =>
        checkStage({ ...run.stage, trials: [run.trial] }, pager, seed).findings[0]?.finding;
      const finding = tryRun(name, play);
      if (!finding) continue;
      this.runs = [run, ...this.runs.filter((other) => other !== run)];
      return `${name}: ${finding.code}: ${finding.sentences.join(" ")}`;
    }
    return undefined;
  }
}

/** A run with a seed of its own is the same at every seed, and so is needed only once. */
const runsOf = (stages) => ({
  fixed: new Runs(stages, { areFixed: true }),
  varied: new Runs(stages, { areFixed: false }),
});

const USUAL = runsOf(USUAL_STAGES);
const PROTECT = runsOf(STAGES.slice(USUAL_STAGES.length));

/**
 * A seed at which a pager passes the usual stages, and one at which it passes `protect` too, if there are any.
 * `tryRun(name, play)` gives what `play` finds in that pager.
 */
export function passingSeeds(tryRun, seeds) {
  const passes = (runs, seed) => runs.firstFinding(tryRun, seed) === undefined;
  if (!passes(USUAL.fixed, 1)) return {};
  const usual = seeds.find((seed) => passes(USUAL.varied, seed));
  if (usual === undefined) return {};
  if (!passes(PROTECT.fixed, 1)) return { usual };
  const protect = seeds
    .slice(seeds.indexOf(usual))
    .find((seed) => passes(PROTECT.varied, seed) && (seed === usual || passes(USUAL.varied, seed)));
  return { usual, protect };
}

/** For a right pager, which must pass at every seed. */
export function findingAtAnySeed(tryRun, seeds) {
  for (const { fixed, varied } of [USUAL, PROTECT]) {
    let finding = fixed.firstFinding(tryRun, 1);
    for (const seed of seeds) finding ??= varied.firstFinding(tryRun, seed);
    if (finding) return finding;
  }
  return undefined;
}
