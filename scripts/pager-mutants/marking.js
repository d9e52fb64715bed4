/** Takes pagers through the stages one run at a time, in the order that is likely to end soonest. */
import { checkStage } from "../../src/lab/stages/check.js";
import { STAGES, USUAL_STAGES } from "../../src/lab/stages/stages.js";

/** A later stage uses more of the pager, so its runs come first. */
const RUNS = STAGES.flatMap((stage) =>
  stage.trials.map((trial, index) => ({
    stage,
    trial,
    name: `${stage.name}, run ${index + 1}`,
    isFixed: trial.settings?.seed !== undefined,
  })),
).reverse();

const USUAL = RUNS.filter(({ stage }) => USUAL_STAGES.includes(stage));
const PROTECT = RUNS.filter((run) => !USUAL.includes(run));

/** One pager's results. `tryRun(name, play)` gives what `play` finds in that pager. */
export class Marking {
  /** By the run's name. That has no seed if the run has one of its own, and so such a run is made only once. */
  findings = new Map();

  constructor(tryRun) {
    this.tryRun = tryRun;
  }

  /** A seed at which the pager passes the usual stages, and one at which it passes `protect` too, if there are any. */
  passingSeeds(seeds) {
    const passes = (runs, seed) => this.firstFinding(runs, seed) === undefined;
    const usual = seeds.find((seed) => passes(USUAL, seed));
    if (usual === undefined) return {};
    return { usual, protect: seeds.find((seed) => passes(PROTECT, seed) && passes(USUAL, seed)) };
  }

  /** For a right pager, which must pass at every seed. */
  findingAtAnySeed(seeds) {
    return seeds
      .map((seed) => this.firstFinding(USUAL, seed) ?? this.firstFinding(PROTECT, seed))
      .find(Boolean);
  }

  /** The run that finds something moves to the front, for the next seed, and for the next mutant, which is much like this one. */
  firstFinding(runs, seed) {
    const index = runs.findIndex((run) => this.findingIn(run, seed));
    if (index < 0) return undefined;
    runs.unshift(...runs.splice(index, 1));
    return this.findingIn(runs[0], seed);
  }

  findingIn({ stage, trial, name, isFixed }, seed) {
    const fullName = isFixed ? name : `${name}, seed ${seed}`;
    if (!this.findings.has(fullName)) {
      const play = (pager) => checkStage({ ...stage, trials: [trial] }, pager, seed).findings[0]?.finding;
      const finding = this.tryRun(fullName, play);
      this.findings.set(fullName, finding && `${fullName}: ${finding.code}: ${finding.sentences.join(" ")}`);
    }
    return this.findings.get(fullName);
  }
}
