import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { expect, test, vi } from "vitest";
import { COMMANDS } from "../../src/cli/commands/commands.js";
import { answerInWords, exerciseOf, KIND_NAMES } from "../../src/homework/exercises/exercises.js";
import { markOf } from "../../src/homework/exercises/marking.js";
import { pagewalk, ROOT } from "../support/cli.js";

const isRight = (blank, typed) => markOf(blank, typed).verdict === "right";

const printed = vi.hoisted(() => []);
vi.mock("../../src/cli/host/terminal.js", async (original) => ({
  ...(await original()),
  print: (text) => printed.push(text),
  printError: () => {},
  warn: (text) => printed.push(`warning: ${text}`),
}));

/** The real command, in this process, since 1,200 others would take minutes. */
async function jsonOf([name, ...args]) {
  const command = new Command();
  (await COMMANDS.find((each) => each.name === name).load()).define(command);
  await command.parseAsync([...args, "--json"], { from: "user" });
  return JSON.parse(printed.splice(0).join(""));
}

test.each(KIND_NAMES)(
  "for 200 seeds of %s, the command gives the answer, and the questions differ",
  async (kind) => {
    const questions = new Set();
    for (let seed = 0; seed < 200; seed++) {
      const { command, answer, question, blanks } = exerciseOf(kind, seed);
      const json = await jsonOf(command);
      expect(Object.fromEntries(Object.keys(answer).map((key) => [key, json[key]]))).toEqual(answer);
      expect(blanks.filter((blank) => !isRight(blank, answerInWords(blank)) || isRight(blank, ""))).toEqual(
        [],
      );
      if (answer.addresses) expect(new Set(answer.addresses.map(({ fault }) => fault)).size).toBe(2);
      questions.add(question);
    }
    expect(questions.size).toBeGreaterThan(195);
  },
);

test.each(KIND_NAMES)("the seeds of %s give what they always have", (kind) => {
  const pinned = readFileSync(join(ROOT, "test", "released", "exercises", `${kind}.md`), "utf8");
  const withoutWorking = (text) => text.replace(/(?<=```text\n.*\n)[^`]*/g, "");
  expect(
    withoutWorking(pagewalk(["exercise", kind, "--seed", "1", "--count", "3", "--answers"]).stdout),
  ).toBe(pinned);
});

test("--json has the five keys, and --count goes on from the seed", () => {
  const { exercises } = JSON.parse(pagewalk("exercise pte --seed 8 --count 2 --json".split(" ")).stdout);
  const { question, command, answer } = exerciseOf("pte", 9);
  expect(exercises[1]).toEqual({ kind: "pte", seed: 9, question, command, answer });
});

/**
 * By hand, for seed 1. translate: 0x9 is offset 9 of page 0, in frame 14 of 128 bytes, and page 6 is not valid.
 * eat: 20 + 100 + 0.2 × 4 × 100, and then 80 for reads and 32 for dirty victims. replace: 8 faults fill 4 frames.
 */
test.each([
  ["translate", 1, "0x70a", "The frame is right, but the offset is not"],
  ["translate", 1, "0x689", "The offset is right, but the frame is not. You have frame 13"],
  ["translate", 1, "0xe", "Neither"],
  ["translate", 1, "1801", "in decimal"],
  ["translate", 1, "fault", "does not fault"],
  ["translate", 1, "seven", "cannot be read"],
  ["translate", 0, "0x4a", "Is there a valid entry"],
  ["eat", 0, "180", "lookup in the TLB is missing"],
  ["eat", 0, "140", "every level"],
  ["eat", 1, "280", "dirty victims"],
  ["eat", 1, "760", "share of misses"],
  ["eat", 1, "9000", "too high"],
  ["replace", 0, "4", "only the evictions"],
  ["replace", 1, "4", "every victim"],
  ["pte", 0, "0x546da000", "the frame's address"],
  ["pte", 4, "yes", "bit 6"],
])("%s, blank %i: the answer %s is told what is wrong with it", (kind, index, typed, words) => {
  const blank = exerciseOf(kind, 1).blanks[index];
  expect(isRight(blank, typed)).toBe(false);
  expect(markOf(blank, typed).why).toContain(words);
});
