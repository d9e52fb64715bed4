import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeInBothBrowsers } from "../support/both-browsers.js";
import { pagewalk, scratchFolder } from "../support/cli.js";
import { openEngine } from "../support/page-engine.js";

const SOURCE = `#include <string.h>
char big[40 * 4096];
int main(void) {
  int i = 0, sum = 0;
  while (i < 3) {
    sum += i;
    i++;
  }
  memset(big, 1, sizeof big);
  for (int j = 0; j < 5; j++)
    sum += j;
  while (i < 5) i++;
  while (i < 9) {
    if (++i == 7) continue;
    sum++;
  }
  do {
    i--;
  } while (i > 6);
  return sum;
}
`;

const lineOf = (words) => SOURCE.split("\n").findIndex((line) => line.includes(words)) + 1;

let built;
/** Compiles it only once. */
function filesOfProgram() {
  if (built) return built;
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "loops.c"), SOURCE);
  pagewalk(["asm", "loops.c", "-o", "loops.elf"], { cwd });
  built = { "loops.c": Buffer.from(SOURCE), "loops.elf": readFileSync(join(cwd, "loops.elf")) };
  return built;
}

// A loop with its test at the top makes that test once more than it turns.
test.each([
  { line: "while (i < 3)", stops: 3 + 1 },
  { line: "sum += i", stops: 3 },
  { line: "memset(", stops: 1 },
  { line: "for (", stops: 5 + 1 },
  { line: "while (i < 5)", stops: 2 + 1 },
  { line: "while (i < 9)", stops: 4 + 1 },
  { line: "continue", stops: 4 },
  { line: "while (i > 6)", stops: 3 },
])("a breakpoint on $line stops $stops times", ({ line, stops }) => {
  const files = filesOfProgram();
  const machine = openEngine({
    name: "loops.elf",
    elf: files["loops.elf"].toString("base64url"),
    files: [{ name: "loops.c", bytes: files["loops.c"].toString("base64url") }],
  });
  machine.after((engine) => engine.setBreakpoints([lineOf(line)]));
  const seen = [];
  const play = () => machine.after((engine) => engine.play(1));
  for (let view = play(); !view.finished; view = play()) seen.push({ line: view.line, at: view.stoppedAt });
  expect(seen).toEqual(Array(stops).fill({ line: lineOf(line), at: "breakpoint" }));
});

describeInBothBrowsers("the lines of C", ({ open }) => {
  test("a breakpoint on a while stops at each turn, and Line counts the faults that it does not tell", async () => {
    const { page, read, text, click, fill, pick } = await open();
    await pick(filesOfProgram());
    await text(".cm-content").toContain("while (i < 3)");
    const lines = await page.$$(".cm-line");
    await lines[lineOf("while (i < 3)") - 1].click();
    await page.keyboard.press("F9");
    await fill(".speed input", "6");
    for (let stop = 0; stop < 4; stop++) {
      const before = await read(".counters");
      await click("Play");
      await text(".counters").not.toBe(before);
      await text(".now").toContain("breakpoint");
    }

    await click("Next line");
    await text(".current-line").toContain("memset");
    await click("Next line");
    await text(".current-line").toContain("for (");
    const faults = Number(await read("[data-counter=faults]"));
    expect(faults).toBeGreaterThan(40);
    await text(".story").toContain(`and ${faults - 6} more faults before these`);
  });
});
