/** A stage that had to be stopped from outside. The command line and the page each have their own way to stop one. */
import type { Finding } from "../../system/foreign-memory.js";
import { lineName } from "../checker/mistake.js";
import type { PagerFailure } from "../source.js";
import type { StageResult } from "./check.js";

/** `file` is the pager's main one. */
export function findingOfDeath(file: string, { code, deed, at }: PagerFailure): Finding {
  const sentences = [`The pager ${deed}.`, ...(at ? [`It was at ${lineName(at)}.`] : [])];
  return {
    code,
    sentences,
    file: at?.file ?? file,
    line: at?.line ?? null,
    cycle: 0,
    pid: null,
    address: null,
  };
}

export function resultOfDeath(file: string, failure: PagerFailure): StageResult {
  const finding = findingOfDeath(file, failure);
  return { findings: [{ finding, trial: 0 }], count: undefined, printedLines: 0, fingerprint: "" };
}
