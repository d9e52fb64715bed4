import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/commands/commands.js";
import { pagewalk, scratchFolder } from "../support/cli.js";

const words = (line) => line.split(" ");

test("programs copies a demo out, asm and disasm take it to an ELF and back, and an edited copy is kept", () => {
  const cwd = scratchFolder();
  expect(pagewalk(words("programs hello --copy ."), { cwd }).status).toBe(0);
  expect(pagewalk(words("asm hello.s -o hello.elf"), { cwd }).status).toBe(0);
  expect(pagewalk(words("disasm hello.elf"), { cwd }).stdout).toContain(
    "_start:\n  0x00400000  00100513  addi a0, zero, 1",
  );
  expect(pagewalk(words("run -q hello.elf"), { cwd }).stdout).toBe("Hello, virtual memory!\n");
  writeFileSync(join(cwd, "hello.s"), "mine");
  expect(pagewalk(words("programs --copy ."), { cwd }).status).toBe(2);
  expect(readFileSync(join(cwd, "hello.s"), "utf8")).toBe("mine");
});

test("every command has help with an example, and there is a version", () => {
  for (const { name } of COMMANDS)
    expect(pagewalk([name, "--help"]).stdout).toMatch(new RegExp(`Examples?:\\n {2}pagewalk ${name}`));
  expect(pagewalk(["--version"]).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
  expect(pagewalk(["repaly"])).toMatchObject({ status: 2, stderr: expect.stringContaining("replay") });
});
