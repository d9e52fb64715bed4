import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { expect, test, vi } from "vitest";
import { COMMANDS } from "../../src/cli/commands/commands.js";
import { answerInWords, exerciseOf, isRight, KIND_NAMES } from "../../src/paper/exercises/exercises.js";
import { pagewalk, ROOT } from "../support/cli.js";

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

test.each([
  [null, "hex", ["it faults", "PF", "invalid"], ["0", ""]],
  [true, "yes or no", ["H", "hit"], ["M"]],
  [8, "decimal", ["8 faults"], ["8.4", "faults"]],
  [312, "nanoseconds", ["311.992", "312 ns"], ["311"]],
])("an answer of %s is taken in a student's words", (value, form, right, wrong) => {
  expect([...right, ...wrong].filter((typed) => isRight({ value, form }, typed))).toEqual(right);
});
