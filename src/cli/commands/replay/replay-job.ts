import type { Outcome, ReplayOptions } from "../../../traces/replayer.js";
import { caseRunner } from "../../../traces/sweep.js";
import { loadPolicy } from "../../flags/policy-flag.js";

/** Plain data, so that it can be sent to a thread. */
export interface ReplayBrief {
  readonly kind: "replay";
  readonly references: Int32Array;
  readonly pageCount: number;
  readonly options: ReplayOptions;
}

export function replayRunner({
  references,
  pageCount,
  options,
}: ReplayBrief): (job: { policy: string; frames: number }) => Promise<Outcome> {
  const replay = caseRunner(references, pageCount, options);
  return async ({ policy, frames }) => replay({ choice: await loadPolicy(policy), frames });
}
