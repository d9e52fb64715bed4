import { expect, test } from "vitest";
import { PLAIN } from "../../src/explain/style.js";
import { labStage } from "../../src/lab/grading/course.js";
import { markInPublic, markStage } from "../../src/lab/grading/marks.js";
import { refuseIfModelFails, warningAboutPar } from "../../src/lab/grading/model-check.js";
import { Commands, studentReport } from "../../src/lab/grading/readers.js";
import { stageAsJson, stageInWords } from "../../src/lab/grading/report.js";
import { reportNamesFor } from "../../src/lab/grading/report-names.js";
import { Lookalikes } from "../../src/lab/grading/same-as.js";
import { classAsCsv } from "../../src/lab/grading/spreadsheet.js";

const DIRTY = { ...labStage({ stage: 4 }), points: 20 };
const COURSE = {
  seeds: [4101, 7707],
  stages: [DIRTY],
  partial: new Map(Object.entries({ leak: 0.75, "over-par": 0.5 })),
};

/** Stands for a pager with those findings at each seed. Each finding gives its seed away, and is in a generated run. */
function checkerWith(codesBySeed) {
  const trial = DIRTY.trials.findIndex(({ variant }) => variant !== undefined);
  return {
    async check(_, seed) {
      const findings = (codesBySeed[seed] ?? []).map((code) => {
        const place = { file: "pager.ts", line: code.length, cycle: seed, pid: seed, address: seed };
        return { trial, finding: { code, sentences: [`Seed ${seed}.`], ...place } };
      });
      return { findings, count: seed === 7707 ? 9 : 3, printedLines: 1, fingerprint: "" };
    },
  };
}

async function reportOf(codesBySeed, stage = DIRTY) {
  const checker = checkerWith(codesBySeed);
  const mark = await markStage(checker, COURSE, stage);
  const commands = new Commands("pager.ts", (words) => words.join(" "));
  const report = studentReport(mark, await markInPublic(checker, COURSE, mark), commands);
  return { json: stageAsJson(report), words: stageInWords(report, PLAIN), printingRun: report.printingRun };
}

test.each([
  { found: {}, points: 20 },
  { found: { 1: ["crash"] }, points: 20 },
  { found: { 7707: ["leak"] }, points: 15 },
  { found: { 4101: ["leak"], 7707: ["over-par"] }, points: 10 },
  { found: { 4101: ["leak"], 7707: ["leak", "lost-data"] }, points: 0 },
])(
  "a stage earns the least share of its findings at the course's seeds: $points",
  async ({ found, points }) => {
    expect((await reportOf(found)).json).toMatchObject({ points, passed: points === 20, count: 9, par: 100 });
  },
);

test("nobody is marked if the model fails one of the lab's stages, but a par that it misses is only a warning", async () => {
  const markOf = (code, stage) => markStage(checkerWith({ 7707: [code] }), COURSE, stage);
  const crashed = await markOf("crash", DIRTY);
  expect(() => refuseIfModelFails(crashed, COURSE)).toThrow("the model pager itself fails stage 4");
  const overPar = await markOf("over-par", labStage({ stage: 4, par: 5 }));
  expect(() => refuseIfModelFails(overPar, COURSE)).not.toThrow();
  expect(warningAboutPar(overPar)).toContain("(9 disk writes; par 5)");
});

test("a student's report takes its words from seed 1", async () => {
  const report = await reportOf({ 1: ["leak"], 4101: ["leak"] });
  expect(report.json.findings).toMatchObject([{ code: "leak", cycle: 1, pid: 1, address: 1 }]);
  expect(report.words).toMatch(/Seed 1\.\n {2}See it: pagewalk debug/);
  // The seed of a generated run follows from the course's, so the command must be the same for any course.
  const elsewhere = await reportOf({ 1: ["leak"], 7707: ["leak"] });
  expect(elsewhere).toEqual(report);
});

test("it says so if the stage passes at seed 1, or fails there in another way", async () => {
  const passing = await reportOf({ 4101: ["stale-tlb"] });
  expect(passing.json.findings).toMatchObject([
    { code: "stale-tlb", line: 9, cycle: null, pid: null, address: null },
  ]);
  expect(passing.words).toContain("The stage passes at seed 1");
  expect(passing.words).not.toContain("See it");
  const other = await reportOf({ 1: ["leak"], 4101: ["stale-tlb"] });
  expect(other.words).toMatch(/fails in another way: leak at pager.ts:4. See it/);
  expect(JSON.stringify([passing, other])).not.toMatch(/\b(4101|7707)\b/);
});

test("of a hidden stage it has only the codes", async () => {
  const { json, printingRun } = await reportOf({ 1: ["leak"], 4101: ["leak"] }, { ...DIRTY, isHidden: true });
  const nothing = { file: null, line: null, cycle: null, pid: null, address: null };
  expect({ ...json, printingRun }).toMatchObject({
    count: null,
    par: null,
    printingRun: undefined,
    findings: [{ code: "leak", message: expect.not.stringMatching(/Seed|See it/), ...nothing }],
  });
});

test("the words tell three findings, with those that cost most first, and count the rest", async () => {
  const codes = ["leak", "over-par", "crash", "lost-data", "wrong-data"];
  const { json, words } = await reportOf({ 1: codes, 4101: codes });
  expect(json.findings).toHaveLength(5);
  expect(words.match(/(?<=^stage 4, dirty: ).*/gm)).toEqual([
    "crash",
    "lost data",
    "wrong data",
    "2 more findings: over par; leak",
  ]);
});

test.each([
  ["=HYPERLINK(1)", "'=HYPERLINK(1)"],
  ["007", "'007"],
  ["1e5", "'1e5"],
  ["3-4", "'3-4"],
  ["20241234", "20241234"],
  ['Li, "Ann"', '"Li, ""Ann"""'],
  ["a\n=1", "a\\x0a=1"],
])("the name %j stays text in a spreadsheet, in both of its columns", (name, cell) => {
  const submissions = [name, "twin"].map((each) => ({
    name: each,
    fingerprint: "f",
    stages: [{ points: 2 }],
  }));
  const [, first, second] = classAsCsv({
    course: COURSE,
    submissions,
    lookalikes: new Lookalikes(submissions),
  });
  expect({ first, second }).toEqual({ first: `${cell},2,2,twin,\n`, second: `twin,2,2,${cell},\n` });
});

test("reports have safe names, and no two have the same", () => {
  const names = ["Zoë Li.c", "a\\b", "a:b", "A_b", "-rf", "nul.ts", "界".repeat(85)];
  expect(reportNamesFor(names)).toEqual([
    "Zoë Li.c.txt",
    "a_b.txt",
    "a_b-2.txt",
    "A_b-3.txt",
    "_rf.txt",
    "_nul.ts.txt",
    `${"界".repeat(60)}.txt`,
  ]);
});
