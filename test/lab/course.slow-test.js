import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, LEAKS_SLOTS, ONLY_MAPS, TWENTY_PAGES } from "../support/courses.js";
import { MODEL, PAGERS } from "../support/pagers.js";
import { findOnPath, skipsWithout } from "../support/tools.js";

const OURS = { name: "ours", programs: ["tests/twenty.s"], settings: { frames: 6 }, points: 15 };
const SEED = 918273645;

function courseWith(stages, files) {
  const course = { version: 1, seeds: [SEED], stages, partial: { leak: 0.75 } };
  return folderWith({ "course/course.json": course, "course/tests/twenty.s": TWENTY_PAGES, ...files });
}

test("a course gives the points, and nothing that is printed or saved shows its seed or its hidden program", () => {
  const stages = [
    { stage: "map", points: 10 },
    { stage: "dirty", points: 20, par: 60 },
    { ...OURS, hidden: true },
  ];
  const { command, read } = courseWith(stages, { "pager.ts": LEAKS_SLOTS });
  const { status, stdout, stderr } = command(
    "lab check pager.ts --course course/course.json --json --gradescope out.json",
  );
  expect({ status, stderr, ...JSON.parse(stdout) }).toMatchObject({
    status: 1,
    stderr: "",
    passed: false,
    score: 10 + 0.75 * 20 + 0.75 * 15,
    outOf: 45,
    stages: [
      { stage: 1, name: "map", points: 10, count: null, par: null },
      { stage: 4, name: "dirty", points: 15, count: expect.any(Number), par: 60 },
      { stage: null, name: "ours", points: 11.25, findings: [{ code: "leak", line: null }] },
    ],
  });
  expect(JSON.parse(read("out.json"))).toMatchObject({
    score: 36.25,
    tests: [
      { score: 10, max_score: 10 },
      { output: expect.stringContaining("See it") },
      { name: "ours", max_score: 15 },
    ],
  });
  expect(stdout + read("out.json")).not.toMatch(new RegExp(`${SEED}|twenty`));
});

test("the command that a teacher's own stage gives makes the same run", () => {
  const { command } = folderWith({
    "course.json": { seeds: [SEED], stages: [OURS] },
    "tests/twenty.s": TWENTY_PAGES,
    "pager.ts": ONLY_MAPS,
  });
  const { stdout } = command("lab check pager.ts --course course.json");
  const [, sentence, operands] = /^ {2}([^\n]*).*?See it: pagewalk debug (.*?), then/ms.exec(stdout);
  expect(operands).toBe("tests/twenty.s --pager pager.ts --frames 6");
  expect(command(`run -q ${operands}`).stderr).toContain(sentence);
  expect(stdout).toContain("Score: 0 of 15 (ours 0 of 15).");
});

test("a course's par takes the place of the handout's", () => {
  const { command } = courseWith([{ stage: "accessed", par: 5 }], { "pager.ts": MODEL });
  const [stage] = JSON.parse(command("lab check pager.ts --course course/course.json --json").stdout).stages;
  expect(stage).toMatchObject({ par: 5, findings: [{ code: "over-par" }] });
});

test("a program that fails under the model is the course's mistake, and Gradescope is not told which", () => {
  const { command, read } = courseWith([OURS], {
    "pager.ts": MODEL,
    "course/tests/twenty.s": TWENTY_PAGES.replace("li a0, 0", "li a0, 3"),
  });
  expect(command("lab check pager.ts --course course/course.json --gradescope out.json")).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(
      /course.json:7: 'tests\/twenty.s' fails under the model pager.*exit with 0/,
    ),
  });
  expect(JSON.parse(read("out.json"))).toMatchObject({
    score: 0,
    output: expect.stringContaining("Tell your teacher"),
  });
  expect(read("out.json")).not.toContain("twenty");
});

test("a course may be saved as UTF-16, with a mark and CRLF, and keeps its lines", () => {
  const saved = (stage) => Buffer.from(`\ufeff{\r\n"stages": [\r\n{ ${stage} }]}\r\n`, "utf16le");
  const { command } = folderWith({
    "good.json": saved('"stage": "map"'),
    "bad.json": saved('"name": "a", "programs": ["gone.c"]'),
    "pager.ts": ONLY_MAPS,
  });
  expect(command("lab check pager.ts --course good.json").status).toBe(0);
  expect(command("lab check pager.ts --course bad.json").stderr).toContain(
    "bad.json:3: there is no program 'gone.c'",
  );
});

test.each(["--stage 1", "--seed 1"])("--course refuses %s", (flag) => {
  const { command } = courseWith([{ stage: "map" }], { "pager.ts": MODEL });
  expect(command(`lab check pager.ts --course course/course.json ${flag}`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`leave out ${flag.split(" ")[0]}`),
  });
});

test("--course uses the sandbox, and a pager cannot quote a course that lies beside it", () => {
  const { command } = folderWith({
    "course.json": { seeds: [SEED], stages: [{ stage: "map" }] },
    "node.ts": `import { existsSync } from "node:fs";\nexistsSync(".");\n${ONLY_MAPS}`,
    "quotes.ts": `import "./course.json";\n${ONLY_MAPS}`,
  });
  expect(command("lab check node.ts --stage 1").status).toBe(0);
  expect(command("lab check node.ts --course course.json").status).toBe(2);
  expect(command("lab check quotes.ts --course course.json").stderr).toBe(
    "error: quotes.ts reads one of the course's files, which are not its own\n",
  );
});

test.skipIf(skipsWithout(findOnPath("zig"), "a pager in C needs zig"))(
  "nor can one in C, which still has its own headers",
  () => {
    const { command } = folderWith({
      "course.json": { seeds: [SEED], stages: [{ stage: "map" }] },
      "parts/all.h": readFileSync(join(PAGERS, "clock.c")),
      "good.c": '#include "parts/all.h"\n',
      "quotes.c": '#include "course.json"\n',
    });
    expect(command("lab check good.c --course course.json").status).toBe(0);
    const { stderr } = command("lab check quotes.c --course course.json");
    expect(stderr).toMatch(/^quotes.c:1:10: .*'course.json' file not found/m);
    expect(stderr).not.toMatch(new RegExp(`${SEED}|seeds`));
  },
);
