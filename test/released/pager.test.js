import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { run } from "../support/machine.js";
import { firstFinding, pagerFrom } from "../support/pagers.js";

const stored = (name) => readFileSync(new URL(name, import.meta.url), "utf8");
const pager = pagerFrom(stored("pager.ts.txt"));

test("a released pager gives the counts that it gave", () => {
  const { stats } = run("lab-family", {}, { pager });
  // Only the command says how a run ended.
  const { ended, ...counts } = JSON.parse(stored("pager-statistics.json"));
  expect(stats).toMatchObject(counts);
});

test("it still passes the seven stages", () => {
  expect(firstFinding(pager)).toBe(undefined);
});
