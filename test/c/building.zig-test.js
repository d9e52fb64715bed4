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

test("printing an off_t as a long is warned of on every run", () => {
  const { cwd } = project({
    "size.c":
      '#include <stdio.h>\n#include <sys/stat.h>\nint main(void) { struct stat st = {0}; printf("%ld", st.st_size); }',
  });
  for (const _ of [1, 2])
    expect(pagewalk(["run", "-q", "size.c"], { cwd }).stderr).toMatch(
      /^size\.c:3:\d+: warning: format specifies type 'long'/,
    );
});

test("a program's own qsort, error, on_exit and error.h win over ours", () => {
  const { statusOf } = project({
    "include/error.h": "int error(void) { return 10; }",
    "main.c": `#include "error.h"
      static int total;
      void qsort(int *v, int left, int right) { total += right; }
      static void on_exit(int a, int b) { total += a + b; }
      int main(void) { qsort(0, 0, 1); on_exit(2, 4); return total + error(); }`,
  });
  expect(statusOf(["main.c", "-I", "include"])).toBe(1 + 2 + 4 + 10);
});

test("on_exit works in C++", () => {
  const { statusOf } = project({
    "main.cpp": `#include <stdlib.h>\n#include <unistd.h>
      void leave(int status, void *) { _exit(status + 1); }
      int main() { on_exit(leave, nullptr); return 5; }`,
  });
  expect(statusOf(["main.cpp"])).toBe(6);
}, 300_000);

describe("qsort", () => {
  test("sorts, and is stable, when malloc has nothing to give", () => {
    const source = `#include <stdlib.h>
      int refusals;
      void *malloc(size_t size) { refusals++; return NULL; }
      void free(void *block) {}
      struct item { short key, place, check; } items[1500];
      int by_key(const void *a, const void *b) { return ((struct item *)a)->key - ((struct item *)b)->key; }
      int at_random(const void *a, const void *b) { return rand() % 3 - 1; }
      int main(void) {
        for (int keys = 1; keys < 5000; keys *= 7) {
          for (int i = 0; i < 1500; i++) { int key = rand() % keys; items[i] = (struct item){key, i, key + i}; }
          qsort(items, 1500, sizeof *items, by_key);
          for (struct item *b = items + 1, *a = items; b < items + 1500; a++, b++)
            if (a->key > b->key || (a->key == b->key && a->place >= b->place) || b->check != b->key + b->place) return 99;
        }
        qsort(items, 1500, sizeof *items, at_random);
        return refusals;
      }`;
    // One refusal for each sort: of 1, 7, 49, 343 and 2,401 keys, and at random.
    expect(runSource(source, ["-q"]).status).toBe(6);
  });

  test("has its faults told against the line that called it", () => {
    const source = `#include <stdlib.h>
      int numbers[4096];
      int backward(const void *a, const void *b) { return 1; }
      int main(void) { qsort(numbers, 4096, sizeof(int), backward); }`;
    const { stderr } = runSource(source);
    expect(stderr).toMatch(/demo\.c:4 .*qsort.* in \w+ +load from \w+ \(numbers/);
    expect(stderr).not.toContain("pagewalk-libc");
  });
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
    expect(without.status).toBe(1);
    expect(warnings(without)).toEqual([expect.stringContaining(`unless you give --file ${name}`)]);
    const given = runSource(opening(name), ["-q", "--file", name], { files });
    expect(given.status).toEqual(first.charCodeAt(0));
    expect(warnings(given)).toEqual([]);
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

  test("that malloc does not move the break that its parent saw", () => {
    const source = `#include <stdlib.h>\n#include <sys/wait.h>\n#include <unistd.h>
      int main(void) { sbrk(0); if (fork() == 0) malloc(1000); else wait(NULL); sbrk(0); }`;
    // The parent, which has not called malloc, is not warned.
    expect(warnings(runSource(source, ["-q"]))).toEqual([expect.stringContaining("the break has not moved")]);
  });

  test("that it times itself on a machine with no cache", () => {
    const source = "#include <time.h>\nint main(void) { clock(); clock(); }";
    expect(runSource(source).stderr.match(/--cpu i7-6700 is nearer/g)).toHaveLength(1);
    expect(runSource(source, ["--cpu", "i7-6700"]).stderr).not.toContain("is nearer");
  });
});
