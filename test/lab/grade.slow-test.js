import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI } from "../support/cli.js";
import { folderWith, LEAKS_SLOTS, ONLY_MAPS, TWENTY_PAGES, until } from "../support/courses.js";
import { MODEL, PAGERS } from "../support/pagers.js";
import { findOnPath, skipsWithout } from "../support/tools.js";

const SEED = 918273645;
const MAP_ONLY = { seeds: [SEED], stages: [{ stage: "map", points: 10 }] };
const lacksZig = skipsWithout(findOnPath("zig"), "a pager in C needs zig");
const byName = (stdout) =>
  Object.fromEntries(JSON.parse(stdout).submissions.map((each) => [each.name, each]));

test("a class gets a spreadsheet and reports, with the teacher's files among the submissions", () => {
  const ours = {
    name: "ours",
    programs: ["tests/twenty.s"],
    settings: { frames: 6 },
    points: 4,
    hidden: true,
  };
  const { cwd, command, read } = folderWith({
    "class/course.json": { ...MAP_ONLY, stages: [...MAP_ONLY.stages, ours], partial: { leak: 0.75 } },
    "class/tests/twenty.s": TWENTY_PAGES,
    "class/reports/old.txt": "",
    "class/alice.ts": MODEL,
    "class/bob/lab3/pager.ts": 'export { default } from "./mine.js";',
    "class/bob/lab3/mine.ts": MODEL.replaceAll("machine.", "m.").replaceAll("machine:", "m:"),
    "class/bob/lab3/old/pager.ts": "",
    "class/bob/__MACOSX/pager.ts": "",
    "class/carol.ts": LEAKS_SLOTS,
    "class/=dan.js": ONLY_MAPS,
    "class/erin.js": ONLY_MAPS,
    "class/fay.zip": "",
    "class/machine.d.ts": "",
    "class/pager.h": "",
    "class/.DS_Store": "",
    "class/._alice.ts": "",
    "class/__MACOSX/alice.ts": "",
  });
  const { status, stdout, stderr } = command(
    "lab grade class --course class/course.json --csv class/marks.csv --reports class/reports --json",
  );
  expect(status).toBe(0);
  // Dan and Erin are alike too, but they fail stage 3.
  expect(read("class/marks.csv").split("\n")).toEqual([
    "submission,score,map,ours,same_as,error",
    "'=dan.js,10,10,0,,",
    "alice.ts,14,10,4,model; bob,",
    "bob,14,10,4,model; alice.ts,",
    "carol.ts,13,10,3,,",
    "erin.js,10,10,0,,",
    "",
  ]);
  expect(stderr.match(/warning: .*/g)).toEqual([expect.stringContaining("'fay.zip' is not marked")]);
  expect(stderr).toContain("Not marked, as your own: 'reports', 'tests'");
  expect(stderr).toContain("marked 5 of 5 submissions");

  expect(byName(stdout)["carol.ts"]).toMatchObject({
    score: 13,
    outOf: 14,
    error: null,
    sameAs: [],
    stages: [
      { name: "map", points: 10, passed: true, findings: [] },
      {
        name: "ours",
        points: 3,
        passed: false,
        findings: [{ message: expect.stringContaining(`--seed ${SEED}`) }],
      },
    ],
  });
  const reports = readdirSync(join(cwd, "class/reports")).sort();
  expect(reports).toEqual(
    ["_dan.js", "alice.ts", "bob", "carol.ts", "erin.js", "old"].map((name) => `${name}.txt`),
  );
  expect(read("class/reports/carol.ts.txt")).toMatch(/Score: 13 of 14.*ours: leak/s);
  expect(reports.map((name) => read(`class/reports/${name}`)).join()).not.toMatch(
    new RegExp(`${SEED}|twenty|alice.ts;|model`),
  );
});

test("a bad submission gets 0 and a reason, and the marks are the same at any --jobs", () => {
  const { cwd, command } = folderWith({
    "course.json": MAP_ONLY,
    "elsewhere/pager.ts": ONLY_MAPS,
    "class/good.js": ONLY_MAPS,
    "class/good.ts": " \n",
    "class/binary.c": Buffer.from([0x7f, 0x45, 0x4c, 0x46, 1, 1, 1, 0, 0, 0, 0, 0]),
    "class/huge.ts": "x".repeat(2 ** 20 + 1),
    "class/syntax.ts": "const a = ;",
    "class/borrows.ts": 'export { default } from "./good.js";',
    "class/two/pager.ts": ONLY_MAPS,
    "class/two/pager.c": "",
    "class/none/mine.ts": ONLY_MAPS,
    "class/inner-link/notes.txt": "",
  });
  symlinkSync(join(cwd, "elsewhere/pager.ts"), join(cwd, "class/link.ts"));
  symlinkSync(join(cwd, "elsewhere"), join(cwd, "class/folder-link"));
  symlinkSync(join(cwd, "elsewhere/pager.ts"), join(cwd, "class/inner-link/pager.ts"));
  const { status, stdout, stderr } = command("lab grade class --course course.json --json --jobs 1");
  const zero = (words) => ({
    score: 0,
    error: expect.stringContaining(words),
    stages: [{ points: 0, passed: false }],
  });
  expect({ status, ...byName(stdout) }).toMatchObject({
    status: 0,
    "good.js": { score: 10, error: null },
    "good.ts": zero("is empty"),
    "binary.c": zero("is a binary file"),
    "huge.ts": zero("larger than the limit of 1 MiB"),
    "syntax.ts": zero("syntax.ts:1:11: error"),
    "borrows.ts": zero("good.js"),
    two: zero("2 pagers"),
    none: zero("it has 'mine.ts'"),
    "link.ts": zero("link to elsewhere"),
    "folder-link": zero("link to elsewhere"),
    "inner-link": zero("link to elsewhere"),
  });
  expect(stderr).toContain("'good.js' and 'good.ts' may be one student's");
  expect(command("lab grade class --course course.json --json --jobs 16").stdout).toBe(stdout);
});

test("a script that would take years to compile does not hold up the class", () => {
  const { command } = folderWith({
    "course.json": MAP_ONLY,
    "class/a.ts": `const f = ${"async <T>(a = ".repeat(50)}1${")".repeat(50)};`,
    "class/b.ts": ONLY_MAPS,
  });
  expect(byName(command("lab grade class --course course.json --json").stdout)).toMatchObject({
    "a.ts": { score: 0, error: expect.stringContaining("CPU time to compile") },
    "b.ts": { score: 10 },
  });
});

test.skipIf(lacksZig)(
  "a pager in C is marked, and its compiler's messages have nothing of the teacher's",
  () => {
    const { command, read } = folderWith({
      "class/course.json": MAP_ONLY,
      "class/ann/pager.c": readFileSync(join(PAGERS, "clock.c")),
      "class/ben/pager.c": '#include "../course.json"\n',
      "class/cy.c": "int count = ;\n",
    });
    expect(command("lab grade class --course class/course.json --csv - --reports out").stdout).toMatch(
      /^submission,.*\nann,10,10,.*\nben,0,0,,.+\ncy.c,0,0,,.*cy.c:1:13: error: expected expression\n$/,
    );
    expect(read("out/ben.txt")).not.toMatch(new RegExp(`${SEED}|seeds`));
    expect(read("out/cy.c.txt")).toContain("int count = ;");
  },
);

test.each([
  ["--csv class/alice.ts", "would change the submission 'alice.ts'"],
  ["--csv class/bob/marks.csv", "would change the submission 'bob'"],
  ["--csv course.json", "one of this command's inputs"],
  ["--csv gone/marks.csv", "no such file or folder"],
  ["--csv out/bob.txt --reports out", "where one of the reports goes"],
  ["--csv - --json", "both write to stdout"],
  ["--reports class", "a folder of its own"],
  ["--reports class/bob", "would change the submission 'bob'"],
  ["--jobs 0", "from 1 to 512"],
])("%s is refused before any marking", (flags, words) => {
  const { command, read } = folderWith({
    "course.json": MAP_ONLY,
    "class/alice.ts": MODEL,
    "class/bob/pager.ts": MODEL,
  });
  const { status, stderr } = command(`lab grade class --course course.json ${flags}`);
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining(words) });
  expect(stderr).not.toContain("marked");
  expect(read("class/alice.ts")).toBe(MODEL);
});

test("with no zig, a class with C in it is refused, and not given zeros", () => {
  const { command } = folderWith({ "class/ann.c": "int a;" });
  expect(command("lab grade class", "", { PATH: "" })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("no zig"),
  });
});

test.skipIf(process.platform !== "linux")(
  "an interrupt leaves the old spreadsheet, and no child",
  async () => {
    const { cwd, read } = folderWith({
      "course.json": MAP_ONLY,
      "marks.csv": "last week's",
      "class/a.ts": "",
      "class/b.ts": "export default () => ({ fault() { for (;;); } });",
    });
    const flags = "--course course.json --csv marks.csv --jobs 1".split(" ");
    const grading = spawn(process.execPath, [CLI, "lab", "grade", "class", ...flags], { cwd });
    let progress = "";
    grading.stderr.on("data", (chunk) => {
      progress += chunk;
    });
    const children = () =>
      readFileSync(`/proc/${grading.pid}/task/${grading.pid}/children`, "utf8").match(/\d+/g);
    await until(() => progress.includes("marked 1 of 2") && children());
    const pids = children();
    grading.kill("SIGINT");
    const [status] = await once(grading, "exit");
    expect({ status, marks: read("marks.csv"), files: readdirSync(cwd).sort() }).toEqual({
      status: 130,
      marks: "last week's",
      files: ["class", "course.json", "marks.csv"],
    });
    // A process that has died, and that nobody has waited for, has no `cwd`.
    await expect
      .poll(() => pids.filter((pid) => existsSync(`/proc/${pid}/cwd`)), { timeout: 10_000 })
      .toEqual([]);
  },
);
