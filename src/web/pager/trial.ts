import { panic } from "../../base/panic.js";
import type { ScriptCode } from "../../lab/loading/script.js";
import { STAGES, type Stage, type Trial } from "../../lab/stages/stages.js";

/** What findings call the editor's text. */
export const PAGER_NAME = "pager.ts";

/** The command line's usual one, so that both find the same mistakes. */
export const SEED = 1;

/** One of a stage's runs under a student's pager, and the cycle to show it at. */
export interface TrialRun {
  readonly code: ScriptCode;
  readonly stage: number;
  readonly trial: number;
  readonly cycle: number;
}

export function stageOf(number: number): Stage {
  return STAGES[number - 1] ?? panic(`there is no stage ${number}`);
}

export function trialOf(stage: number, trial: number): Trial {
  return stageOf(stage).trials[trial] ?? panic(`stage ${stage} has no trial ${trial}`);
}
