import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { pagewalk, ROOT } from "../support/cli.js";
import { folderWith } from "../support/courses.js";
import { lineWith, MODEL, modelWith } from "../support/pagers.js";

/** It calls invlpg only in `unmap`, and when it has changed a present entry. */
const STALE = modelWith(
  "      machine.invlpg(pid, page);\n    }\n    return wasUsed",
  "    }\n    return wasUsed",
  "    machine.invlpg(pid, page);\n  }\n\n  // Stage 2",
  "    if (entry !== ELSEWHERE) machine.invlpg(pid, page);\n  }\n\n  // Stage 2",
);

test("lab start writes a starter that loads, and overwrites nothing", () => {
  const { cwd, command, read } = folderWith({ "README.md": "mine" });
  expect(command("lab start .").status).toBe(0);
  expect(read("README.md")).toBe("mine");
  expect(command("lab check pager.ts --stage 1")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("no progress"),
  });
  writeFileSync(join(cwd, "pager.ts"), "my work");
  expect(command("lab start .")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("refusing to overwrite"),
  });
  expect(read("pager.ts")).toBe("my work");
  expect(command("lab start c --language c").status).toBe(0);
  expect(read("c/README.md")).toBe(readFileSync(join(ROOT, "docs/lab.md"), "utf8"));
  expect(existsSync(join(cwd, "c/pager.h"))).toBe(true);
});

test("lab solution passes, and its JSON and Gradescope's file have the keys that they were released with", () => {
  const { command, read } = folderWith({ "pager.ts": pagewalk(["lab", "solution"]).stdout });
  const { status, stdout } = command("lab check pager.ts --json --seed 9 --gradescope results.json");
  const names = ["map", "free", "swap", "dirty", "accessed", "fork", "files"];
  const stages = names.map((name, index) => ({ stage: index + 1, name, passed: true, findings: [] }));
  expect({ status, ...JSON.parse(stdout) }).toMatchObject({ status: 0, version: 1, passed: true, stages });
  expect(JSON.parse(stdout)).toMatchObject({
    score: 7,
    outOf: 7,
    stages: [null, null, null, 100, 750, 100, null].map((par) => ({
      points: 1,
      par,
      count: par && expect.any(Number),
    })),
  });
  const tests = names.map((name, index) => ({
    name: `stage ${index + 1}, ${name}`,
    number: String(index + 1),
    score: 1,
    max_score: 1,
    status: "passed",
    output: expect.stringContaining("passed"),
    output_format: "text",
  }));
  expect(JSON.parse(read("results.json"))).toEqual({ score: 7, tests });
});

test("a finding ends with a command that shows it, and the README's is real", () => {
  const { command } = folderWith({ "pager.ts": STALE });
  const { status, stdout } = command("lab check pager.ts --stage 3 --json");
  const [finding] = JSON.parse(stdout).stages[2].findings;
  expect([status, Object.keys(finding)]).toEqual([
    1,
    ["code", "message", "file", "line", "cycle", "pid", "address"],
  ]);
  expect(finding).toMatchObject({
    code: "stale-tlb",
    file: "pager.ts",
    line: lineWith(STALE, "machine.setPte(pid, page, entry);"),
    pid: 1,
  });

  const [, line, move, view] = /See it: pagewalk (.*), then `(.*)` and `(.*)`/.exec(finding.message);
  const shown = command(
    line,
    `${move}\n${view}\npte ${finding.address}\nswap\nframes\ntables\nback\nset W 0`,
  ).stdout;
  const frame = /sends that page to frame (\d+)/.exec(finding.message)[1];
  expect(shown).toContain(`0x${(finding.address >>> 12).toString(16).padStart(5, "0")}→${frame}`);
  expect(shown).toContain("P=0  the other bits are the pager's");
  expect(shown).toContain("cannot be changed by hand");
  expect(shown).toContain("finding  stale TLB entry");
  expect(shown).not.toMatch(/swap slot \d|copy-on-write/);

  for (const page of ["README.md", "docs/lab.md"]) {
    const [example] = /^stage 3, swap:.*?(?=```)/ms.exec(readFileSync(join(ROOT, page), "utf8"));
    expect(command("lab check pager.ts --stage 3").stdout).toContain(example);
  }
});

test("run tells each call and print with its line, and a finding stops it with status 1", () => {
  const talks = modelWith("let user = users", 'console.log("page %s", page.toString(16)); let user = users');
  const { command } = folderWith({ "talks.ts": talks, "stale.ts": STALE });
  const { status, stdout, stderr } = command("run hello --pager talks.ts");
  expect([status, stdout]).toEqual([0, pagewalk(["run", "hello"]).stdout]);
  expect(stderr).toContain("  kernel   calls fault(1, 0x00400, false)\n");
  expect(stderr).toContain(`  prints   talks.ts:${lineWith(talks, "console.log")}  page 400\n`);
  expect(stderr).toContain(`  pager    talks.ts:${lineWith(talks, "machine.readFile")}  readFile(1, 0, 1)\n`);
  expect(stderr).toContain("calls unmap(1, 0x00400)");
  expect(command("run lab-swap --pager stale.ts --watch none --frames 5")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(
      /stopped: stale TLB entry.*See it: pagewalk debug lab-swap --pager stale.ts --frames 5,/s,
    ),
  });
});

test("a leak is a warning, and full swap ends the run with the reason", () => {
  const { command } = folderWith({
    "model.ts": MODEL,
    "small.ts": modelWith("{ fault, unmap, fork }", "{ fault }"),
  });
  expect(command("run -q hello --pager small.ts")).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/warning: leak.*has no unmap/s),
  });
  expect(command("run -q lab-swap --pager model.ts --swap-pages 3")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("swap is full: it has 3 slots"),
  });
});

test("compare runs a pager, on threads too", () => {
  const { command } = folderWith({ "model.ts": MODEL, "stale.ts": STALE });
  const faultsOf = (jobs) =>
    JSON.parse(
      command(`compare lab-swap --pager model.ts --frames 5,6,64 --json --jobs ${jobs}`).stdout,
    ).results.map(({ faults }) => faults.swapIn);
  const [five, six, plenty] = faultsOf(2);
  expect([five > six, six > 0, plenty]).toEqual([true, true, 0]);
  expect(faultsOf(1)).toEqual([five, six, 0]);
  expect(command("compare lab-swap --pager stale.ts --frames 6,64")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("stale TLB entry"),
  });
});

test("the built-in memory's settings are refused, and a header's are passed over aloud", () => {
  const { command } = folderWith({ "model.ts": MODEL, "header.s": "# pagewalk: --pager model.ts\nnop" });
  for (const flags of ["--policy clock", "--table pae", "--prepage 2", "--load-control", "--huge-pages 1"])
    expect([flags, command(`run hello --pager model.ts ${flags}`).status]).toEqual([flags, 2]);
  expect(command("run header.s").stderr).toContain("a header may set only the simulated machine");
  const { status, stderr } = command("run -q belady --pager model.ts");
  expect(status).toBe(0);
  expect(stderr).toContain("--policy in the header of belady has no effect with --pager");
  expect(stderr.match(/mlock, so it is skipped/g)).toHaveLength(1);
});

test.each([
  ["a syntax error", "const a = 1;\nconst b = ;\n", "pager.ts:2:11: error"],
  ["a name declared twice", "let a;\nlet a;\nexport default () => ({ fault() {} });", "pager.ts:2:"],
  ["no default export", "export function fault() {}", "is no pager"],
  ["no fault", "export default () => ({});", "a function called fault"],
  ["a missing import", '\nimport { a } from "./gone.js";\na();', "pager.ts:2:1: error: there is no file"],
  ["a package", 'import a from "lodash";\na();', "imports 'lodash'"],
  [
    "a throw at the top",
    '\n\nthrow new Error("no");',
    "pager.ts:3: the pager cannot be loaded, since it threw Error: no",
  ],
  ["too much", " ".repeat(2 ** 20 + 1), "larger than the limit of 1 MiB"],
])("a file with %s cannot be loaded, and Gradescope is told why", (_, text, words) => {
  const { command, read } = folderWith({ "pager.ts": text });
  expect(command("lab check pager.ts --gradescope out.json")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(words),
  });
  expect(JSON.parse(read("out.json"))).toMatchObject({ score: 0, output: expect.stringContaining(words) });
});

test("a pager may be in several files, in JavaScript, and saved as UTF-16 with CRLF", () => {
  const { command } = folderWith({
    "main.mjs": Buffer.from(
      '\ufeffimport assert from "node:assert";\r\nimport create from "./rest.js";\r\nassert(create);\r\nexport default create;',
      "utf16le",
    ),
    "rest.ts": STALE.replaceAll("\n", "\r\n"),
  });
  const { stages } = JSON.parse(command("lab check main.mjs --stage 3 --json").stdout);
  expect(stages[2].findings[0]).toMatchObject({
    file: "rest.ts",
    line: lineWith(STALE, "machine.setPte(pid, page, entry);"),
  });
});

test.each([
  [
    "floods its log for ever",
    'for (;;) console.log("x".repeat(1000));',
    "timeout",
    "printed 1,000,000 times",
  ],
  ["eats buffers", "for (const kept = []; ; ) kept.push(new Uint8Array(1 << 26));", "crash", "out of memory"],
  ["ends the process", "process.exit(0);", "crash", "ended the process"],
])("a pager that %s in fork fails stages 6 and 7 alone", (_, statement, code, words) => {
  const { command } = folderWith({ "pager.ts": modelWith("updateEntry(inParent);", statement) });
  const { status, stdout } = command("lab check pager.ts --json");
  const { stages } = JSON.parse(stdout);
  expect([status, stages.map(({ passed }) => passed)]).toEqual([
    1,
    [true, true, true, true, true, false, false],
  ]);
  expect(stages[5].findings).toMatchObject([{ code, message: expect.stringContaining(words) }]);
});

test("a flood of printing is cut off, and cannot steer the terminal", () => {
  const { command } = folderWith({
    "pager.ts": modelWith(
      "let user = users",
      'for (let i = 0; i < 6000; i++) console.log("\\x1b[2J"); let user = users',
    ),
  });
  const { status, stderr } = command("run hello --pager pager.ts");
  expect([status, stderr.match(/\\x1b\[2J/g).length, stderr.includes("\x1b")]).toEqual([0, 10_000, false]);
  expect(stderr).toContain("the pager has printed 10,000 lines, which is the limit");
});
