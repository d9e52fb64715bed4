// `npm run test:c` runs these. They need zig on the PATH.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { pagewalk, ROOT, scratchFolder } from "../support/cli.js";

const FOLDER = join(ROOT, "test", "conformance", "c");
const SOURCES = readdirSync(FOLDER).filter((name) => name.endsWith(".c"));
const MACHINES = [
  "",
  "--frames 4",
  "--table inverted",
  "--table sv32 --frames 4",
  "--table sv39 --frames 4",
  "--table x86-64 --frames 4",
];

beforeAll(() => {
  if (spawnSync("zig", ["version"]).error) throw new Error("npm run test:c needs zig on the PATH");
  // The first build compiles the library.
  expect(pagewalk(["run", "-q", "cow.c"]).status).toBe(0);
}, 600_000);

function runSource(text, args = [], options = {}) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "demo.c"), text);
  return pagewalk(["run", "demo.c", ...args], { cwd, ...options });
}

test.each(SOURCES.flatMap((name) => MACHINES.map((flags) => [name, flags])))(
  "%s prints what Linux does: %s",
  (name, flags) => {
    const { status, stdout, stderr } = pagewalk(["run", "-q", name, ...flags.split(" ").filter(Boolean)], {
      cwd: FOLDER,
    });
    expect({ status, stdout, stderr }).toEqual({
      status: 0,
      stdout: readFileSync(join(FOLDER, name.replace(/c$/, "out")), "utf8"),
      stderr: "",
    });
  },
);

test("the demos show what they claim", () => {
  const output = (name) => pagewalk(["run", "-q", name]).stdout;
  expect(output("cow.c")).toBe(
    "child: read 4 pages with 0 faults\nchild: wrote them with 4 faults\nparent: still sees 'p'\n",
  );
  expect(output("mapped.c")).toMatch(/"hello world".*"hello World".*"jello world"/s);
  expect(output("guard.c").match(/\d(?= times)/g)).toEqual(["0", "0", "1", "1"]);
  // Past the TLB's size, each visit adds a walk: two reads of 100 cycles.
  const costs = output("tlb.c")
    .match(/\d+(?= cycles)/g)
    .map(Number);
  expect(costs.map((cost) => cost - costs[0])).toEqual([0, 0, 0, 0, 200, 200, 200, 200, 200]);
});

test("the README's C example is real", () => {
  const [, source, told] = /```c\n(.*?)```.*?```text\n(.*?)```/s.exec(
    readFileSync(join(ROOT, "README.md"), "utf8"),
  );
  // Addresses, frames and cycles depend on the version of zig and its library.
  const withoutNumbers = (text) => text.replace(/(cycle|frame) [\d,]+|0x\w+|\[\d+]/g, "");
  expect(withoutNumbers(runSource(source).stderr)).toContain(withoutNumbers(told));
});

test("start-up is one line, unless every fault is asked for", () => {
  const source = "int main(void) { return 0; }";
  const [folded, whole] = [[], ["--watch", "faults"]].map((flags) => runSource(source, flags).stderr);
  const stories = (text) => text.match(/^ {2}fault /gm)?.length ?? 0;
  expect(Number(/start-up: (\d+) faults/.exec(folded)[1])).toBe(stories(whole) - stories(folded));
  expect(whole).not.toContain("start-up");
});

test("a loop that only touches pages is kept, and a fault in the library names its function and its caller", () => {
  const source =
    "#include <string.h>\nchar a[200][4096];\nint main(void) {\nfor (int i = 0; i < 200; i++) a[i][9] = 1;\nmemset((char *)8, 0, 99);\n}";
  const { stderr } = runSource(source, ["--watch", "faults"]);
  expect(stderr.match(/demo\.c:4 .*store to/g).length).toBeGreaterThanOrEqual(199);
  expect(stderr).toMatch(/kills pid 1 at memset\+0x\w+, called from demo\.c:5/);
});

test("as with glibc, what is printed to a pipe before a fork is printed twice", () => {
  expect(
    runSource('#include <stdio.h>\n#include <unistd.h>\nint main(void) { puts("a"); fork(); }', ["-q"])
      .stdout,
  ).toBe("a\na\n");
});

test("a source in UTF-16, in old-fashioned C, is linked with another and compared", () => {
  const cwd = scratchFolder();
  writeFileSync(
    join(cwd, "main.c"),
    Buffer.from('\ufeff#include "seven.h"\r\nmain() { return twice(SEVEN); }\r\n', "utf16le"),
  );
  writeFileSync(join(cwd, "seven.h"), "#define SEVEN 7");
  writeFileSync(join(cwd, "twice.c"), "int twice(int n) { return 2 * n; }");
  expect(pagewalk("run -q main.c --link twice.c".split(" "), { cwd }).status).toBe(14);
  expect(pagewalk("compare main.c --link twice.c --frames 4,8".split(" "), { cwd }).status).toBe(0);
  expect(
    pagewalk("debug main.c --link twice.c".split(" "), { cwd, input: "break twice.c:1\nc\n" }).stdout,
  ).toContain("next: twice.c:1");
});
