import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { decodeLink } from "../../src/web/work/link.js";
import { load } from "../../src/web/worker/load.js";
import { pagewalk } from "../support/cli.js";
import { linuxProgram, run } from "../support/machine.js";

const read = (name) => readFileSync(new URL(name, import.meta.url), "utf8").trim();

test("its trace replays to the same results", () => {
  const { stdout } = pagewalk(
    "replay test/released/cow.trace --json --policy fifo,lru --frames 1,2".split(" "),
  );
  expect(JSON.parse(stdout)).toMatchObject(JSON.parse(read("cow.replay.json")));
});

test.each(
  read("statistics.jsonl")
    .split("\n")
    .map((line) => JSON.parse(line)),
)("$program has the same counts", ({ program, settings, statistics }) =>
  expect(run(linuxProgram(program).program, settings).stats).toMatchObject(statistics),
);

test("its link opens", async () => {
  const { work, ...position } = await decodeLink(read("cow.link"));
  expect(position.cycle).toBe(51_000);
  expect(work.settings).toEqual({ frames: "8" });
  expect(load(work, position).problem).toBe(null);
});
