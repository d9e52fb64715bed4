import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { replay } from "../../src/index.js";
import { pagewalk, scratchFolder } from "../support/cli.js";

const TRACE = Array.from({ length: 400 }, (_, time) => (time ** 3 % 1009) % 110).join("\n");
const OWN = "export default (frames) => ({ victim: () => frames.random(frames.count) });";

test.each(["random", "nru", "./own.mjs"])("a rise under %s is chance, and no anomaly", (policy) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "own.mjs"), OWN);
  const flags = ["--policy", policy, "--frames", "1-100", "--svg", "c.svg"];
  const { stdout } = pagewalk(["replay", ...flags], { cwd, input: TRACE });
  expect(stdout).toContain("more faults, by chance");
  expect(stdout + readFileSync(join(cwd, "c.svg"), "utf8")).not.toContain("Bélády");
});

test("a result has the same keys, whether or not its policy draws random numbers", () => {
  const [random, fifo] = replay(TRACE, { policy: ["random", "fifo"], frames: 4 }).results;
  expect(Object.keys(random)).toEqual(Object.keys(fifo));
});
