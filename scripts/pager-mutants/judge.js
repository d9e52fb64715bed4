/**
 * Can a pager give a wrong byte, or break a rule? This uses none of the lab's programs. It drives processes at random,
 * and compares what they read with a model that has no paging, while the checker watches too.
 */
import { Trial } from "../../test/support/model-trial.js";
import { PAGE } from "../../test/support/plain-model.js";
import { randomRun } from "./random-runs.js";
import { stepInWords } from "./step-words.js";

export const USUAL_RUNS = 20;

/** Undefined if no run shows any harm. Otherwise `{ settings, steps, message }`, with the fewest steps that were found. */
export function findHarm(pager, { mayProtect, runs, tryRun = (_, playRun) => playRun(pager) }) {
  for (let seed = 1; seed <= runs; seed++) {
    const { settings, steps } = randomRun(seed, { mayProtect });
    const name = `the judge's run ${seed}, ${mayProtect ? "with" : "without"} mprotect`;
    const failure = tryRun(name, (played) => play(played, settings, steps));
    if (!failure) continue;
    const { taken, message } = shrink(failure, (fewer) => play(pager, settings, fewer));
    return { run: seed, settings, steps: taken.map(stepInWords), message };
  }
  return undefined;
}

/** If something goes wrong: what, and the steps that were taken up to there. */
function play(pager, settings, steps) {
  const taken = [];
  try {
    const trial = new Trial(settings, pager);
    for (const step of steps) {
      const pid = trial.actorOf(step);
      taken.push({ ...step, pid });
      trial[step.action](pid, step);
    }
    taken.push({ action: "finish" });
    trial.finish();
    return undefined;
  } catch (error) {
    // The handout asks for only two pages at once.
    if (error.message.startsWith("no-progress") && needsThreePages(taken.at(-1))) return undefined;
    return { taken, message: error.message };
  }
}

function needsThreePages(step) {
  const length = { load: 4, store: 4, kernelStore: 8 }[step?.action] ?? 0;
  return step?.offset + length > PAGE;
}

/** Leaves out ever smaller stretches of the steps, for as long as something still goes wrong. */
function shrink(failure, failureOf) {
  const stepsOf = ({ taken }) => taken.filter(({ action }) => action !== "finish");
  let best = failure;
  let size = Math.ceil(stepsOf(best).length / 2);
  while (size > 0) {
    const before = best;
    for (let start = stepsOf(best).length - size; start >= 0; start -= size) {
      if (start < stepsOf(best).length) best = failureOf(stepsOf(best).toSpliced(start, size)) ?? best;
    }
    if (size > 1 || best === before) size >>= 1;
  }
  return best;
}
