import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readElf } from "../../src/elf/read.js";
import { loadProgram } from "../../src/system/programs/program.js";
import { seeded } from "../support/arbitraries.js";
import { pagewalk, ROOT } from "../support/cli.js";
import { run } from "../support/machine.js";

const recorded = (name) => join(ROOT, "test", "recorded", name);

test.each([4, 5])("every instruction of DWARF %i has the line that addr2line gives", (version) => {
  const program = loadProgram("lines", readFileSync(recorded(`lines.${version}.elf`)));
  const rows = readFileSync(recorded(`lines.${version}.txt`), "utf8")
    .trim()
    .split("\n")
    .map((row) => row.split(": "));
  // Code that the compiler made up has no line, and pagewalk counts it with the line after.
  for (const [index, row] of [...rows.entries()].reverse())
    if (row[1].endsWith("?")) row[1] = rows[index + 1][1];
  expect(rows.length).toBeGreaterThan(30);
  expect(rows.map(([address]) => program.locate(Number(address)).place)).toEqual(
    rows.map(([, place]) => place),
  );
});

test("narration and breakpoints use the lines", () => {
  const path = recorded("lines.5.elf");
  expect(pagewalk(["run", path]).stderr).toMatch(/lines\.c:10 .* store to .*kills pid 1 at lines\.c:11/s);
  expect(pagewalk(["debug", path], { input: "break lines.c:3\nc\n" }).stdout).toMatch(
    /breakpoint 1\n.*next: lines\.c:3/,
  );
});

test.each([4, 5])("damage to a table of DWARF %i costs only lines", (version) => {
  const intact = readFileSync(recorded(`lines.${version}.elf`));
  const { instructions } = run(loadProgram("lines", intact)).stats;
  const damage = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 2, 0x7f, 0x80, 0xff)), {
    minLength: 1,
    maxLength: 5,
  });
  fc.assert(
    fc.property(damage, (changes) => {
      const bytes = new Uint8Array(intact);
      const table = readElf(bytes).debugSections.get(".debug_line");
      for (const [at, byte] of changes) table[at % table.length] = byte;
      expect(run(loadProgram("lines", bytes), { frames: 8 }, { listen: true }).stats.instructions).toBe(
        instructions,
      );
    }),
    seeded(200),
  );
});
