// `npm run test:c` runs these. They need zig on the PATH.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadProgram } from "../../src/system/programs/program.js";
import { Debugger } from "../../src/system/rewind/debugger.js";
import { pagewalk, ROOT, runSource, scratchFolder } from "../support/cli.js";
import { boot } from "../support/machine.js";
import { stateOf } from "../support/state.js";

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

const NATIVE = join(ROOT, "test", "c", "native");
const THREADED_MACHINES = [
  "",
  "--frames 4",
  "--quantum 3000",
  "--frames 4 --quantum 1 --table inverted",
  "--frames 5 --table x86-64 --asid --zero-page --aslr",
];

test.each([
  ...["threads.c", "thread-endings.c"].flatMap((name) => THREADED_MACHINES.map((flags) => [name, flags])),
  ["refusals.c", ""],
  ...["", "--frames 4 --quantum 3000"].map((flags) => ["waking.c", flags]),
  ...["--frames 4", "--frames 5", "--frames 4 --policy lru", "--frames 5 --policy fifo"].map((flags) => [
    "vfork-beside-faults.c",
    flags,
  ]),
  ...["locks.c", "views.c", "sorting.c", "gnu.c"].flatMap((name) =>
    ["", "--table sv39 --zero-page --aslr"].map((flags) => [name, flags]),
  ),
])("%s prints what it does natively: %s", (name, flags) => {
  const { status, stdout } = pagewalk(["run", "-q", name, ...flags.split(" ").filter(Boolean)], {
    cwd: NATIVE,
  });
  expect({ status, stdout }).toEqual({
    status: 0,
    stdout: readFileSync(join(NATIVE, name.replace(/c$/, "out")), "utf8"),
  });
});

test("going back through a program with threads gives the state that going forward gave", () => {
  const elf = join(scratchFolder(), "threads.elf");
  pagewalk(["asm", "threads.c", "-o", elf], { cwd: NATIVE });
  const start = () =>
    boot(loadProgram("threads.elf", readFileSync(elf)), { frames: 6, quantum: 9000 }).system;
  const debug = new Debugger(start());
  while (!debug.proceed({}));
  const end = debug.system.cycle;
  for (const share of [0.95, 0.5, 0.7, 0.1]) {
    const cycle = Math.floor(end * share);
    const system = start();
    system.run({ cycle });
    debug.goToCycle(cycle);
    expect(stateOf(debug.system)).toEqual(stateOf(system));
  }
});

test("a student's pager sees one pid for a process with threads", () => {
  const pager = join(ROOT, "src", "lab", "model.ts");
  const { stdout } = pagewalk(
    ["run", "-q", "threads.c", "--pager", pager, "--frames", "8", "--quantum", "9000"],
    { cwd: NATIVE },
  );
  expect(stdout).toBe(readFileSync(join(NATIVE, "threads.out"), "utf8"));
});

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
