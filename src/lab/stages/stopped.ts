/** A stage that had to be stopped from outside. The command line and the page each have their own way to stop one. */
import type { Finding } from "../../system/foreign-memory.js";
import type { StageResult } from "./check.js";

export const MAX_SECONDS_IN_A_STAGE = 20;
export const STAGE_TOO_SLOW = `took more than ${MAX_SECONDS_IN_A_STAGE} seconds over this stage, which is the limit`;

export function resultOfDeath(file: string, code: "crash" | "timeout", deed: string): StageResult {
  const sentences = [`The pager ${deed}.`];
  const finding: Finding = { code, sentences, file, line: null, cycle: 0, pid: null, address: null };
  return { findings: [{ finding, trial: 0 }], count: undefined, printedLines: 0, fingerprint: "" };
}
