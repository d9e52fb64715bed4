import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { marked } from "marked";
import Papa from "papaparse";
import { describe, expect, test } from "vitest";
import { otherWorkIn } from "../../src/cli/host/out-dir.js";
import { classSet, MAX_SHEETS } from "../../src/homework/exercises/class-set.js";
import { exerciseOf, KIND_NAMES } from "../../src/homework/exercises/exercises.js";
import { questionAsMarkdown } from "../../src/homework/exercises/markdown.js";
import { PAPER_POLICIES } from "../../src/homework/exercises/policy-rules.js";
import { filesOf } from "../../src/homework/exercises/sheets.js";
import { folderWith, scratchFolder } from "../support/cli.js";
import { SOLVERS } from "../support/paper-solvers.js";

const SEED = 80417263;
const SHEETS = classSet({ kinds: KIND_NAMES, seed: SEED, sheets: 120 });
const FILES = filesOf(SHEETS);

const questionsOf = (sheets, place = 0) => sheets.map((sheet) => sheet[place].question);
const WORDS = { "page fault": null, yes: true, no: false };
const answerIn = (text) => (text in WORDS ? WORDS[text] : Number(text));
const roughly = (value) => (typeof value === "number" ? expect.closeTo(value, 4) : value);

describe("a set of 120 sheets", () => {
  test("both keys have what plain solvers make of each sheet", () => {
    const rows = Papa.parse(FILES.get("key.csv"), { header: true, skipEmptyLines: true }).data;
    const keys = FILES.get("key.md")
      .split(/^## Sheet /m)
      .slice(1);
    expect(Object.keys(rows[0])).toEqual(["sheet", "question", "kind", "ask", "answer"]);
    for (let number = 1; number <= 120; number++) {
      const questions = FILES.get(`sheet-${String(number).padStart(3, "0")}.md`)
        .split(/^## /m)
        .slice(1);
      const expected = KIND_NAMES.flatMap((kind, place) =>
        SOLVERS[kind](questions[place]).map((answer) => ({
          question: place + 1,
          kind,
          answer: roughly(answer),
        })),
      );
      const inCsv = rows
        .filter(({ sheet }) => sheet === String(number))
        .map(({ question, kind, answer }) => ({
          question: Number(question),
          kind,
          answer: answerIn(answer),
        }));
      const inMarkdown = keys[number - 1].match(/(?<=^- .* \*\*).*(?=\*\*$)/gm).map(answerIn);
      expect(inCsv).toEqual(expected);
      expect(inMarkdown).toEqual(expected.map(({ answer }) => answer));
    }
  });

  test.each([
    ["translate", /pages of \d+ bytes/],
    ["walk", /pages of \d+ bytes/],
    ["tlb", /pages of \d+ bytes/],
    ["replace", /has \d frames.*policy is [\w ]+/],
    ["eat", /reads \d level/],
    ["pte", /IA32/],
  ])("the questions of %s are equal work, and no two are alike", (kind, geometry) => {
    const questions = questionsOf(SHEETS, KIND_NAMES.indexOf(kind));
    const workOf = (question) => `${geometry.exec(question)[0]}, ${question.split(/\s+/).length} words`;
    expect({ works: new Set(questions.map(workOf)).size, different: new Set(questions).size }).toEqual({
      works: 1,
      different: 120,
    });
  });

  test("no file has the seed, and the seed's own questions are on no sheet", () => {
    expect([...FILES].flat().filter((text) => /seed|80417263/i.test(text))).toEqual([]);
    for (const [place, kind] of KIND_NAMES.entries()) {
      const seeded = Array.from({ length: 20 }, (_, step) => exerciseOf(kind, SEED + step).question);
      expect(questionsOf(SHEETS, place).filter((question) => seeded.includes(question))).toEqual([]);
    }
  });

  test("a sheet has a line for the name and for each answer, and nothing of the key", () => {
    const html = marked.parse(FILES.get("sheet-007.md"));
    expect(html).toMatch(/^<h1>Sheet 007<\/h1>\n<p>Name: _{20,}<\/p>/);
    expect({
      lines: html.match(/<li><p>.* _{20,}<\/p>/g).length,
      tables: html.match(/<table>/g).length,
      hasKey: /pagewalk|<strong>/.test(html),
    }).toEqual({ lines: 4 + 8 + 12 + 2 + 2 + 5, tables: 4, hasKey: false });
  });

  test("fewer sheets, or fewer kinds, give the same questions", () => {
    const fewer = classSet({ kinds: ["replace"], seed: SEED, sheets: 30 });
    expect(questionsOf(fewer)).toEqual(questionsOf(SHEETS.slice(0, 30), KIND_NAMES.indexOf("replace")));
  });
});

test("eat, which has the fewest questions, has enough for the largest set", () => {
  const questions = questionsOf(classSet({ kinds: ["eat"], seed: 3, sheets: MAX_SHEETS }));
  expect(new Set(questions).size).toBe(MAX_SHEETS);
});

const WITH_PARAMETERS = [
  "clock:load=0",
  "lfu:decay=1",
  "nth-chance:n=255",
  "aging:bits=1",
  "aging:bits=32",
  "wsclock:window=1",
  "wsclock:window=99",
];

test.each([...PAPER_POLICIES, ...WITH_PARAMETERS].map((policy, seed) => ({ policy, seed })))(
  "under $policy the words give the key's answers, and no count of faults is right on over a third of 100 sheets",
  ({ policy, seed }) => {
    const exercises = classSet({ kinds: ["replace"], seed, sheets: 100, policy }).flat();
    const answers = exercises.map(({ question }) => SOLVERS.replace(question));
    expect(exercises.map(({ blanks }) => blanks.map(({ value }) => value))).toEqual(answers);
    const timesRight = answers.map(([guess]) => answers.filter(([faults]) => faults === guess).length);
    expect(Math.max(...timesRight)).toBeLessThanOrEqual(33);

    const rendered = (markdown) => marked.parse(markdown).replace(/\s+/g, " ");
    expect(rendered(questionAsMarkdown(exercises[0]))).toBe(rendered(exercises[0].question));
  },
);

describe("the command", () => {
  test("it saves a set, adds sheets to it, and will not put another set there", () => {
    const { cwd, run } = folderWith({});
    const read = (name) => readFileSync(join(cwd, "week", name), "utf8");
    expect(run("exercise pte,eat --seed 9 --sheets 2 --out week --moodle week/quiz.xml").status).toBe(0);
    expect(run("exercise pte,eat --seed 9 --sheets 3 --out week --moodle week/quiz.xml").status).toBe(0);
    const names = ["key.csv", "key.md", "quiz.xml", "sheet-001.md", "sheet-002.md", "sheet-003.md"];
    expect(readdirSync(join(cwd, "week")).sort()).toEqual(names);
    const before = names.map(read);
    expect(run("exercise pte,eat --seed 10 --sheets 3 --out week --moodle week/quiz.xml")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("week, which holds other work, such as 'key.csv'"),
    });
    expect(names.map(read)).toEqual(before);
  });

  test("other work is anything that saving the set would lose or mix with it", () => {
    const folder = scratchFolder();
    const held = { same: "text", begun: "te", edited: "text, and a note", stranger: "", ".DS_Store": "x" };
    for (const [name, text] of Object.entries(held)) writeFileSync(join(folder, name), text);
    mkdirSync(join(folder, "folder"));
    symlinkSync(join(folder, "folder"), join(folder, "link"), "junction");
    const files = new Map(["same", "begun", "edited", "folder", "link"].map((name) => [name, "text"]));
    expect(otherWorkIn(folder, files).sort()).toEqual(["edited", "folder", "link", "stranger"]);
  });

  test.each([
    ["eat --sheets 1001 --out new", "--sheets must be a whole number from 1 to 1,000"],
    ["eat,tlb --policy lru --sheets 2 --out new", "replace, which is not among the kinds"],
    ["replace --policy nru --sheets 2 --out new", "nru picks its victim by chance"],
    ["replace --policy fifo,lru", "one policy"],
    ["eat,wlak", "did you mean 'walk'?"],
    ["eat --out new", "--out needs --sheets"],
    ["eat --sheets 2", "--sheets needs --out DIR or --moodle FILE"],
    ["eat --sheets 2 --out new --moodle new/key.md", "which --out also writes"],
    ["eat --sheets 2 --out new --moodle missing/quiz.xml", "cannot write missing/quiz.xml"],
  ])("exercise %s is refused, and writes nothing", (line, words) => {
    const { cwd, run } = folderWith({});
    expect(run(`exercise ${line}`)).toEqual({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining(words),
    });
    expect(existsSync(join(cwd, "new"))).toBe(false);
  });
});
