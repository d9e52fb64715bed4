import { spawnSync } from "node:child_process";
import { existsSync, openSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CLI, pagewalk, scratchFolder } from "../support/cli.js";

function folderWith(files) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  return { cwd, run: (line, input) => pagewalk(line.split(" "), { cwd, input }) };
}

test.each([
  [
    "run -q hello --anchors 8 --asid-tags 4 --min-frames 2 --working-set 9",
    "asid-tags anchors min-frames working-set",
  ],
  ["run -q hello --tlb off --asid --tlb-policy fifo --classify-misses", "tlb-policy asid classify-misses"],
  ["run -q hello --timing track=5 --watch faults --window 1-2", "timing watch window"],
  ["run -q hello belady", "frames"],
  ["compare hello --table flat,two-level --anchors 4,8", "anchors"],
  ["compare hello --table flat,inverted --anchors 4,8", ""],
  ["replay --refs 1,2 --json --grid --explain --tick 3 --seed 2 --jobs 2", "tick seed grid explain jobs"],
  ["replay --refs 1,2 --policy nru --tick 3 --seed 2", ""],
  ["replay --refs 1,2 --csv --working-set 2 --format pages --page-size 64", "working-set page-size"],
  ["replay --refs 0x1,0x2 --base 2", "base"],
  ["pte --error 7 --pde --no-wp", "pde no-wp"],
  ["translate --table 0x0:0x1 --base 16", "table base"],
  ["translate 0 --cache 2x1x1 --cache-entries 0:1:2", "cache cache-entries"],
  ["translate --cache 2x1x1 --physical-bits 20", ""],
  ["eat -p 0.1 --lookup 1ns --levels 2", "lookup levels"],
  ["eat --hit-rate 0.9 --fault 1ms", "fault"],
])("%s warns of what has no effect", (line, flags) => {
  const { status, stderr } = pagewalk(line.split(" "));
  expect([status, stderr.match(/(?<=^warning: --)[\w-]+(?=.* has no effect)/gm)?.join(" ") ?? ""]).toEqual([
    0,
    flags,
  ]);
});

test("replay says on stderr how it read the file", () => {
  const { run } = folderWith({
    "t.csv": "Lab 3\ntime,Page#,dirty?\n5,4,1\n6,9,0\n",
    "pairs.txt": "4 1\n9 0\n",
  });
  expect(run("replay t.csv --json").stderr).toBe(`t.csv: read as page numbers or names
  'time' is skipped, 'Page#' is the page, 'dirty?' is the access
  passed over 'Lab 3'
  first reference: line 3, '5,4,1', writes page 4
`);
  expect(run("replay pairs.txt")).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining("--columns"),
  });
  expect(JSON.parse(run("replay pairs.txt --json --columns -,page").stdout)).toMatchObject({
    references: 2,
    pages: 2,
  });
  expect(run("replay --refs 0150,0420 --page-size 100").stderr).toContain("reads address 150, in page 1");
});

describe("at run time", () => {
  test("--quiet keeps the warnings, and one line for the first process's death", () => {
    const { run } = folderWith({ "a.s": "li a7, 2\n ecall\n ecall\n sw zero, 0(zero)" });
    const { status, stderr } = run("run -q a.s");
    expect([status, stderr.split("\n")]).toEqual([
      139,
      [
        expect.stringMatching(/warning: a\.s:2: .*print float/),
        expect.stringMatching(/SIGSEGV: kills pid 1 at a\.s:4/),
        "",
      ],
    ]);
    expect(run("run a.s --window 1-2").stderr).toMatch(/print float.*SIGSEGV: kills/s);
    expect(run("compare a.s --frames 4,5").stderr).toMatch(/^warning: a\.s:2: .*print float[^\n]*\n$/);
  });

  test("a fault on a fetch is called a fetch", () => {
    expect(pagewalk(["run", "hello"]).stderr).toContain(
      "error 4: user instruction fetch from a page that is not present",
    );
  });

  test.skipIf(!existsSync("/dev/full")).each(["run -q hello", "programs", "disasm hello"])(
    "%s to a full disk",
    (line) => {
      const stdio = ["ignore", openSync("/dev/full", "w"), "pipe"];
      expect(
        spawnSync(process.execPath, [CLI, ...line.split(" ")], { stdio, encoding: "utf8" }),
      ).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/^error: cannot write .*: the disk is full\n$/),
      });
    },
  );
});

test("--link works for run, debug, compare and asm, whose output is executable", () => {
  const { cwd, run } = folderWith({
    "main.s": "li a0, 6\nloop: call show",
    "print.s": ".globl show\nshow: li a7, 1\nloop: ecall\n ret",
  });
  expect(run("run main.s")).toMatchObject({ status: 2, stderr: expect.stringContaining("--link") });
  expect(run("run -q main.s --link print.s").stdout).toBe("6");
  expect(run("debug main.s --link print.s", "break print.s:3\ncontinue").stdout).toContain(
    "next: print.s:3  ecall",
  );
  expect(JSON.parse(run("compare main.s --link print.s --json").stdout).results[0].systemCalls).toBe(2);
  expect(run("asm main.s --link print.s -o print.s").stderr).toContain("refusing to overwrite");
  run("asm main.s --link print.s -o a.elf");
  expect(run("run -q a.elf").stdout).toBe("6");
  expect(process.platform === "win32" || statSync(join(cwd, "a.elf")).mode & 0o100).toBeTruthy();
  expect(run("run a.elf --link print.s").stderr).toContain("linked already");
});

test("pte --error takes a kernel's log line, whose code is in hex", () => {
  const line =
    "[ 93.1] a.out[7]: segfault at 0 ip 0000000000000000 sp 00007ffc0d8c error 14 in a.out[5600+1000]";
  // 0x14 is 16 (a fetch) + 4 (user).
  expect(JSON.parse(pagewalk(["pte", "--json", "--error", line]).stdout)).toMatchObject({
    value: 20,
    meaning: "user instruction fetch from a page that is not present",
  });
  const { stdout } = pagewalk(["pte", "--error", "14"]);
  expect(stdout).toMatch(/^error 14: user write to a page whose entry has a reserved bit/);
  expect(stdout).toContain("0x14 would be: user instruction fetch");
});
