import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { listsIn } from "../../src/cli/commands/compare/combinations.js";
import { planFigure } from "../../src/cli/commands/compare/sweep-figure.js";
import { resolveSettings } from "../../src/system/settings/settings.js";
import { folderWith, pagewalk } from "../support/cli.js";
import { findAll, parseXml } from "../support/xml.js";

const words = (line) => line.split(" ");
const json = (line, options) => JSON.parse(pagewalk([...words(line), "--json"], options).stdout);

test("compare gives each combination's figures, in the same order on threads", () => {
  const line = "compare belady --frames 4-5 --policy fifo,lru --table two-level,flat";
  const { results } = json(`${line} --jobs 1`);
  // The textbook's 9, 10, 10 and 8, and one fault for the code.
  expect(results.map(({ faults }) => faults.total)).toEqual([10, 10, 11, 11, 11, 11, 9, 9]);
  expect(json(`${line} --jobs 2`).results).toEqual(results);
  expect(pagewalk(words(`${line} --csv`)).stdout).toMatch(
    /^frames,policy,table,faults,tlbMisses,walkCycles,tableBytes,totalCycles.*\n4,fifo,two-level,10,/,
  );
});

/** Exits with ten times its count of arguments, plus the length of the last. */
const MEASURER = `lw t0, 0(sp)
  slli t1, t0, 2
  add t1, t1, sp
  lw t1, 0(t1)
  li t2, 10
  mul a0, t0, t2
1: lbu t2, 0(t1)
  beqz t2, 2f
  addi a0, a0, 1
  addi t1, t1, 1
  j 1b
2: li a7, 93
  ecall
`;

describe("--args", () => {
  test("each value is the last argument, after those that follow --, on threads too", () => {
    const { run } = folderWith({ "m.s": MEASURER });
    const { stdout } = run("compare m.s --frames 4,5 --args 8-16:x2,rows --json --jobs 2 -- first");
    const results = JSON.parse(stdout).results.map(({ settings, exitStatus }) => ({
      ...settings,
      exitStatus,
    }));
    const expected = [8, 16, "rows"].flatMap((args) =>
      [4, 5].map((frames) => ({ args, frames, exitStatus: 30 + String(args).length })),
    );
    expect(results).toEqual(expected);
  });

  test("it has a column even with one value, and its words stay text in CSV", () => {
    const { run } = folderWith({ "m.s": MEASURER });
    expect(run("compare m.s --args 007").stdout).toMatch(/^args +faults .*\n 007 .* 23\n$/);
    const rows = run("compare m.s --args =1+1,007,-3 --csv").stdout.trim().split("\n");
    expect(rows.map((row) => row.split(",")[0])).toEqual(["args", "'=1+1", "'007", "-3"]);
  });

  test("only a range is expanded, and a bad one is refused", () => {
    const valuesOf = (...args) => listsIn({ args })[0].values;
    expect(valuesOf("1-3,0x10,4K", "1.5,2-way,3")).toEqual([1, 2, 3, "0x10", "4K", 1.5, "2-way"]);
    expect(() => valuesOf("8-4")).toThrow("--args takes numbers");
    expect(() => valuesOf("1,,2")).toThrow("an empty value");
    expect(() => valuesOf("1-10001")).toThrow("the limit is 10,000");
  });
});

describe("--svg", () => {
  const readFigure = (cwd) => parseXml(readFileSync(join(cwd, "f.svg"), "utf8"));
  const textsOf = (figure) => findAll(figure, "text").map(({ text }) => text);

  test("the first thing that varies is along x, and the rest make the lines", () => {
    const { cwd, run } = folderWith({});
    run("compare belady --policy fifo,lru --frames 4-5 --table flat --svg f.svg");
    const figure = readFigure(cwd);
    expect(textsOf(figure)).toEqual(
      expect.arrayContaining(["frames (4 KiB each)", "faults (count)", "policy fifo", "policy lru"]),
    );
    // The axis is 350 high for 12 faults. The counts are those of the first test.
    const curves = findAll(figure, "path").filter(({ attributes }) => /^M16,.*L/.test(attributes.d));
    const faultsOn = ({ attributes }) =>
      attributes.d.match(/(?<=,)[\d.]+/g).map((top) => Math.round(12 * (1 - top / 350)));
    expect(curves.map(faultsOn)).toEqual([
      [10, 11],
      [11, 9],
    ]);
  });

  test("words stay text, --plot chooses y, and failed runs are told of", () => {
    const { cwd, run } = folderWith({ "m.s": MEASURER });
    const { stderr } = run("compare m.s --args <b>&,]]> --svg f.svg --plot tlb-misses");
    expect(textsOf(readFigure(cwd))).toEqual(expect.arrayContaining(["<b>&", "]]>", "TLB misses (count)"]));
    expect(stderr).toContain("includes 2 runs that did not exit with 0");
  });

  test("it never overwrites the program", () => {
    const { cwd, run } = folderWith({ "m.s": MEASURER });
    expect(run("compare m.s --args 1,2 --svg m.s")).toMatchObject({ status: 2, stdout: "" });
    expect(readdirSync(cwd).map((name) => readFileSync(join(cwd, name), "utf8"))).toEqual([MEASURER]);
  });

  test.each([
    [{ frames: ["8"] }, "faults", "needs something that varies"],
    [{ frames: ["8,9"] }, "fautls", "did you mean 'faults'?"],
    [{ frames: ["8,9"] }, "cacheMisses", "needs a run that has --cache"],
    [{ frames: ["8,9"] }, "iTLB misses", "needs a run that has --itlb"],
    [{ frames: ["8,9"], seed: ["1-57"] }, "faults", "57 lines, and the limit is 56"],
  ])("%j with --plot %s cannot be drawn", (flags, plot, message) => {
    expect(() => planFigure(listsIn(flags), plot, [resolveSettings()])).toThrow(message);
  });
});
