import { statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../support/cli.js";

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
