// Building C as a course does, and the warnings for what a course's programs expect of Linux.
import { spawnSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { pagewalk, runSource, scratchFolder } from "../support/cli.js";

function project(files) {
  const cwd = scratchFolder();
  const write = (name, text) => {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  };
  for (const [name, text] of Object.entries(files)) write(name, text);
  return { cwd, write, statusOf: (args, env) => pagewalk(["run", "-q", ...args], { cwd, env }).status };
}

test("-I, -D, -lm and --cflags reach the compiler, and files with one main between them are one program", () => {
  const { statusOf } = project({
    "include/root.h": "int root(int);",
    "main.c": '#include "root.h"\nint main(void) { return root(SQUARE) + EXTRA; }',
    "root.c": "#include <math.h>\nint root(int n) { return sqrt(n); }",
  });
  expect(
    statusOf(["root.c", "main.c", "-I", "include", "-DSQUARE=49", "-lm", "--cflags", "-O2 -DEXTRA=3"]),
  ).toBe(7 + 3);
});

test("thirty comments on one line build", () => {
  expect(runSource(`${"/* a */ ".repeat(30)}int main(void) { return 4; }`, ["-q"]).status).toBe(4);
});

describe("an edit makes a new build", () => {
  const usesHeader = "#include <value.h>\nint main(void) { return VALUE; }";
  const usesFunction = "int value(void);\nint main(void) { return value(); }";

  test.each([
    ["CPATH", [], { CPATH: "far" }],
    ["-idirafter", ["--cflags", "-idirafter far"], {}],
  ])("of a header found through %s", (_, flags, env) => {
    const { write, statusOf } = project({ "main.c": usesHeader });
    for (const value of [1, 2]) {
      write("far/value.h", `#define VALUE ${value}`);
      expect(statusOf(["main.c", ...flags], env)).toBe(value);
    }
  });

  test("of a file that a linked .s includes", () => {
    const { write, statusOf } = project({
      "main.c": usesFunction,
      "value.s": '.include "value.inc"\n.globl value\nvalue: li a0, VALUE\n ret',
    });
    for (const value of [1, 2]) {
      write("value.inc", `.equ VALUE, ${value}`);
      expect(statusOf(["main.c", "--link", "value.s"])).toBe(value);
    }
  });

  test("of a library under -L", () => {
    const { cwd, write, statusOf } = project({ "main.c": usesFunction });
    for (const value of [1, 2]) {
      write("lib/value.c", `int value(void) { return ${value}; }`);
      rmSync(join(cwd, "lib/libvalue.a"), { force: true });
      spawnSync(
        "zig",
        "cc -target riscv32-linux-musl -mcpu=generic_rv32+m+a -c lib/value.c -o lib/value.o".split(" "),
        { cwd },
      );
      spawnSync("zig", "ar rcs lib/libvalue.a lib/value.o".split(" "), { cwd });
      expect(statusOf(["main.c", "-L", "lib", "-lvalue"])).toBe(value);
    }
  });
});

describe("a program is warned once", () => {
  const opening = (name) =>
    `#include <stdio.h>\nint main(void) { fopen("${name}", "r"); FILE *f = fopen("${name}", "r"); return f ? fgetc(f) : 1; }`;
  const warnings = ({ stderr }) => stderr.match(/warning: .*/g) ?? [];

  test.each([
    ["data.txt", "x"],
    ["demo.c", "#"],
  ])("that %s is on the host and not in the machine", (name, first) => {
    const files = { "data.txt": "x" };
    const without = runSource(opening(name), ["-q"], { files });
    expect([without.status, warnings(without)]).toEqual([
      1,
      [expect.stringContaining(`unless you give --file ${name}`)],
    ]);
    const given = runSource(opening(name), ["-q", "--file", name], { files });
    expect([given.status, warnings(given)]).toEqual([first.charCodeAt(0), []]);
  });

  test("that malloc does not move the break", () => {
    const source = (count) => `#include <stdlib.h>\n#include <unistd.h>
      int main(void) { sbrk(0); for (int i = 0; i < ${count}; i++) malloc(1000); sbrk(0); malloc(99999); sbrk(0); }`;
    expect(warnings(runSource(source(100), ["-q"]))).toEqual([
      expect.stringContaining("this malloc takes its memory from mmap"),
    ]);
    expect(warnings(runSource("#include <unistd.h>\nint main(void) { sbrk(0); sbrk(0); }", ["-q"]))).toEqual(
      [],
    );
  });

  test("that it times itself on a machine with no cache", () => {
    const source = "#include <time.h>\nint main(void) { clock(); clock(); }";
    expect(runSource(source).stderr.match(/--cpu skylake is nearer/g)).toHaveLength(1);
    expect(runSource(source, ["--cpu", "skylake"]).stderr).not.toContain("is nearer");
  });
});
