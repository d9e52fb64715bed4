import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, existsSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI, ROOT } from "../support/cli.js";
import { folderWith, ONLY_MAPS, until } from "../support/courses.js";
import { MODEL } from "../support/pagers.js";
import { findOnPath, skipsWithout } from "../support/tools.js";

const SEED = 918273645;
const lacksZig = skipsWithout(findOnPath("zig"), "a pager in C needs zig");

/** Runs `run_autograder` in a copy of Gradescope's folders, as `setup.sh` leaves them. */
function autograde(submission) {
  const stages = [
    { stage: "map", points: 10 },
    { stage: "free", points: 5 },
  ];
  const files = Object.entries(submission).map(([name, text]) => [`submission/${name}`, text]);
  const { cwd, read } = folderWith({
    "source/course.json": { seeds: [SEED], stages },
    ...Object.fromEntries(files),
  });
  mkdirSync(join(cwd, "tools/bin"), { recursive: true });
  symlinkSync(CLI, join(cwd, "tools/bin/pagewalk"));
  copyFileSync(join(ROOT, "programs/lab/gradescope/run_autograder"), join(cwd, "run_autograder"));
  const { status } = spawnSync(join(cwd, "run_autograder"), { cwd });
  const text = read("results/results.json");
  return { status, showsSeed: text.includes(SEED), ...JSON.parse(text) };
}

test.skipIf(process.platform === "win32").each([
  {
    kind: "good",
    files: { "lab/pager.ts": MODEL },
    score: 15,
    tests: [{ status: "passed" }, { status: "passed" }],
  },
  {
    kind: "wrong",
    files: { "pager.js": ONLY_MAPS },
    score: 10,
    tests: [
      { score: 10 },
      { score: 0, max_score: 5, output: expect.stringMatching(/See it: .* --pager pager.js/) },
    ],
  },
  {
    kind: "broken",
    files: { "pager.ts": "const a = ;" },
    score: 0,
    output: expect.stringContaining("pager.ts:1:11: error"),
  },
  {
    kind: "missing",
    files: {},
    score: 0,
    output: expect.stringContaining("no pager.ts"),
    tests: [{ max_score: 10 }, { max_score: 5 }],
  },
])("run_autograder marks a $kind submission", ({ kind, files, ...results }) => {
  expect(autograde(files)).toMatchObject({ status: 0, showsSeed: false, ...results });
});

test.skipIf(lacksZig)("Gradescope's file has the compiler's messages", () => {
  const { command, read } = folderWith({ "pager.c": "int count = ;\n" });
  expect(command("lab check pager.c --gradescope out.json").stderr).not.toContain("--sandbox");
  expect(JSON.parse(read("out.json")).output).toMatch(
    /pager.c:1:13: error: expected expression\n.*int count = ;/,
  );
});

test("under --seed the terminal has the seed and the file has not, and a script outside the sandbox gets one warning", () => {
  const { command, read } = folderWith({ "pager.ts": ONLY_MAPS });
  const { stdout, stderr } = command(`lab check pager.ts --stage 2 --seed ${SEED} --gradescope out.json`);
  expect(stdout).toContain(`--seed ${SEED}`);
  expect(stderr).toMatch(/^warning: without --sandbox.*\n$/);
  expect(command("lab check pager.ts --stage 1 --sandbox --gradescope other.json").stderr).toBe("");
  expect(JSON.parse(read("out.json")).tests[1].output).toContain("See it");
  expect(read("out.json")).not.toContain(String(SEED));
});

test("the file has the mark even if stdout and stderr are closed", async () => {
  const { cwd, read } = folderWith({ "pager.ts": ONLY_MAPS });
  const checking = spawn(
    process.execPath,
    [CLI, ..."lab check pager.ts --stage 2 --gradescope out.json".split(" ")],
    { cwd },
  );
  checking.stdout.destroy();
  checking.stderr.destroy();
  await once(checking, "exit");
  expect(JSON.parse(read("out.json"))).toMatchObject({ score: 1, tests: [{ score: 1 }, { score: 0 }] });
});

test("a check that is stopped leaves a 0, in place of earlier results", async () => {
  const { cwd, read } = folderWith({ "pager.ts": MODEL, "out.json": { score: 7 } });
  const checking = spawn(process.execPath, [CLI, ..."lab check pager.ts --gradescope out.json".split(" ")], {
    cwd,
  });
  await until(() => read("out.json").includes("stage 7"));
  checking.kill("SIGKILL");
  await once(checking, "exit");
  expect(JSON.parse(read("out.json"))).toMatchObject({
    score: 0,
    output: expect.stringContaining("was stopped"),
  });
});

test("the file never replaces one that the pager imports, and stdout gets it only once", () => {
  const { cwd, command, read } = folderWith({
    "pager.ts": 'export { default } from "./rest.js";',
    "rest.js": ONLY_MAPS,
  });
  expect(command("lab check pager.ts --stage 1 --gradescope rest.js").stderr).toContain(
    "refusing to overwrite",
  );
  expect(read("rest.js")).toBe(ONLY_MAPS);
  expect(command("lab check pager.ts --stage 1 --gradescope -").stdout.match(/"tests"/g)).toHaveLength(1);
  expect(existsSync(join(cwd, "-"))).toBe(false);
});
