// A right pager passes all eight stages at every seed. FUZZ=25 tries each of them at 50 seeds.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { NODE_HOST } from "../../src/cli/host/pager-host.js";
import { compilePager } from "../../src/cli/machine/pager-file.js";
import { loadPager } from "../../src/lab/loading/pager-code.js";
import { checkStage } from "../../src/lab/stages/check.js";
import { STAGES } from "../../src/lab/stages/stages.js";
import { seeded } from "../support/arbitraries.js";
import { MODEL, PAGERS, pagerFrom } from "../support/pagers.js";
import { sandboxedPagerFrom } from "../support/sandbox.js";

const SEEDS = seeded(2).numRuns;
const HOUR = 3_600_000;

/** A run that has a seed of its own is the same at every seed, so it is made only once. */
const VARYING_STAGES = STAGES.map((stage) => ({
  ...stage,
  trials: stage.trials.filter(({ settings }) => settings?.seed === undefined),
}));

function expectToPass(pager, seeds) {
  for (let seed = 1; seed <= seeds; seed++) {
    for (const stage of seed === 1 ? STAGES : VARYING_STAGES)
      expect(checkStage(stage, pager, seed).findings, `${stage.name} at seed ${seed}`).toEqual([]);
  }
}

const names = readdirSync(PAGERS);
const scripts = names
  .filter((name) => name.endsWith(".ts"))
  .map((name) => [name, readFileSync(join(PAGERS, name), "utf8")]);

test("the model, at 50 seeds", () => expectToPass(pagerFrom(MODEL), 50), HOUR);

test.each(scripts)("%s", (_, text) => expectToPass(pagerFrom(text), SEEDS), HOUR);

test.each(names.filter((name) => name.endsWith(".c")))(
  "%s",
  async (name) => expectToPass(loadPager(await compilePager(join(PAGERS, name), []), NODE_HOST), SEEDS),
  HOUR,
);

test.each([["the model", MODEL], ...scripts])(
  "%s, in the sandbox",
  async (_, text) => expectToPass(await sandboxedPagerFrom(text), SEEDS),
  HOUR,
);
