/** All that is done with one pager: the stages, and then the judge if it has passed them. */
import { findHarm } from "./judge.js";
import { pagerOf } from "./loading.js";
import { findingAtAnySeed, passingSeeds } from "./marking.js";
import { remembered } from "./verdicts.js";

/** `key` tells this pager and this judge from all others. */
export async function examine({ code, key, isRight, seeds, runs }) {
  const pager = await pagerOf(code);
  const judge = (mayProtect) =>
    remembered({ key, mayProtect, runs }, () => findHarm(pager, { mayProtect, runs }));

  if (isRight) return { finding: findingAtAnySeed(pager, seeds), harm: judge(false) ?? judge(true) };

  const passed = pager ? passingSeeds(pager, seeds) : {};
  const usual = passed.usual === undefined ? undefined : { seed: passed.usual, harm: judge(false) };
  // A program of stage 8 need not call mprotect, so harm without it counts there too.
  const protect =
    passed.protect === undefined ? undefined : { seed: passed.protect, harm: usual.harm ?? judge(true) };
  return { usual, protect };
}
