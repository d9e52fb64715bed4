/** All that is done with one pager: the stages, and then the judge if it has passed them. */
import { findHarm } from "./judge.js";
import { isRefusal, pagerOf } from "./loading.js";
import { Marking } from "./marking.js";
import { Replays } from "./replay.js";
import { remembered } from "./verdicts.js";

/** Recordings are large, so only those of the latest right pager are kept. */
let latest;

export async function examine(task) {
  try {
    return await outcomeOf(task);
  } catch (error) {
    // A mutant that is refused passes at no seed.
    if (task.code && isRefusal(error)) return {};
    throw error;
  }
}

/** With no `code`, it examines the right pager. `key` tells this pager and this judge from all others. */
async function outcomeOf({ path, rightCode, code, key, seeds, runs }) {
  if (latest?.path !== path) latest = { path, replays: new Replays(await pagerOf(rightCode)) };
  const pager = await pagerOf(code ?? rightCode);
  const tryRun = (name, play) => latest.replays.failureOf(pager, name, play);
  const marking = new Marking(tryRun);
  const judge = (mayProtect) =>
    remembered({ key, mayProtect, runs }, () => findHarm(pager, { mayProtect, runs, tryRun }));

  if (!code) return { finding: marking.findingAtAnySeed(seeds), harm: judge(false) ?? judge(true) };

  const passed = marking.passingSeeds(seeds);
  const usual = passed.usual === undefined ? undefined : { seed: passed.usual, harm: judge(false) };
  // A program of stage 8 need not call mprotect, so harm without it counts there too.
  const protect =
    passed.protect === undefined ? undefined : { seed: passed.protect, harm: usual.harm ?? judge(true) };
  return { usual, protect };
}
