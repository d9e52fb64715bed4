import { readFileSync } from "node:fs";
import { join } from "node:path";
import { NODE_HOST } from "../../src/cli/host/pager-host.js";
import { compileScript } from "../../src/lab/loading/compile-script.js";
import { loadPager } from "../../src/lab/loading/pager-code.js";
import { checkStage } from "../../src/lab/stages/check.js";
import { STAGES, USUAL_STAGES } from "../../src/lab/stages/stages.js";
import { ROOT } from "./cli.js";

export const MODEL = readFileSync(join(ROOT, "src/lab/model.ts"), "utf8");
export const PAGERS = join(ROOT, "test/lab/pagers");

export function pagerFrom(text, path = "pager.ts") {
  return loadPager(
    compileScript({ path, text }, () => undefined),
    NODE_HOST,
  );
}

/** The first finding of the first stage that has one. */
export function firstFinding(pager, seed = 1, lastStage = USUAL_STAGES.length) {
  for (const [index, stage] of STAGES.slice(0, lastStage).entries()) {
    const [first] = checkStage(stage, pager, seed).findings;
    if (first) return { stage: index + 1, ...first.finding };
  }
  return undefined;
}

/** The model, with each `old` of the pairs, which must be there just once, replaced. */
export function modelWith(...pairs) {
  return edited(MODEL, ...pairs);
}

export function edited(original, ...pairs) {
  let text = original;
  for (let index = 0; index < pairs.length; index += 2) {
    const pieces = text.split(pairs[index]);
    if (pieces.length !== 2) throw new Error(`the pager has ${pieces.length - 1} of ${pairs[index]}`);
    text = pieces.join(pairs[index + 1]);
  }
  return text;
}

/** The number of the first line that has those words. */
export function lineWith(text, words) {
  return text.slice(0, text.indexOf(words)).split("\n").length;
}
