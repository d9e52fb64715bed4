// A script in the sandbox does just what it does outside, and can reach nothing else.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkStage } from "../../src/lab/stages/check.js";
import { STAGES } from "../../src/lab/stages/stages.js";
import { folderWith } from "../support/cli.js";
import { firstFinding, MODEL, modelWith, PAGERS, pagerFrom } from "../support/pagers.js";
import { sandboxedPagerFrom } from "../support/sandbox.js";

/** The statement is on line 3. */
const pagerThat = (statement) => `export default (machine) => ({\n  fault(pid, page) {\n${statement}\n}});`;
const atStart = (statement) => modelWith("let hand = 0;", `let hand = 0; ${statement}`);

describe("the same as outside", () => {
  test.each([
    ["the model", MODEL],
    ["aging", readFileSync(join(PAGERS, "aging.ts"), "utf8")],
    [
      "chance and time",
      modelWith("!wasUsed &&", "Math.random() < 0.5 && (Date.now() + +new Date()) % 3 > 0 && !wasUsed &&"),
    ],
  ])("%s makes the same changes", async (_, text) => {
    const inside = await sandboxedPagerFrom(text);
    for (const stage of [STAGES[2], STAGES[6]]) {
      const expected = checkStage(stage, pagerFrom(text), 5);
      expect(expected.findings).toEqual([]);
      expect(checkStage(stage, inside, 5)).toEqual(expected);
    }
  });

  const VALUES = `"3"; 3n; null; undefined; true; 1.5; NaN; -1; Symbol("a"); [3]; () => 3; { valueOf: () => 3 }`;
  test.each(VALUES.split("; "))("%s, as an argument or thrown, is told in the same words", async (value) => {
    for (const text of [pagerThat(`machine.zeroFrame(${value});`), pagerThat(`throw ${value};`)]) {
      const expected = firstFinding(pagerFrom(text), 1, 1);
      expect(expected.line).toBe(3);
      expect(firstFinding(await sandboxedPagerFrom(text), 1, 1)).toEqual(expected);
    }
  });

  test.each([
    ["catches its mistake", "for (;;) try { machine.zeroFrame(-1); } catch {}", "bad-argument"],
    [
      "changes what it has caught",
      'try { machine.zeroFrame(-1); } catch (e) { e.code = "leak"; }',
      "bad-argument",
    ],
    ["throws what cannot be read", "throw new Proxy({}, { getPrototypeOf() { throw 1; } });", "crash"],
    ["recurses through the machine", "(function again() { machine.frameCount(); again(); })();", "crash"],
    ["prints for ever", "for (;;) console.log();", "timeout"],
  ])("a pager that %s gets its finding", async (_, statement, code) => {
    const text = pagerThat(statement);
    for (const pager of [pagerFrom(text), await sandboxedPagerFrom(text)])
      expect(firstFinding(pager, 1, 1)).toMatchObject({ code, line: 3 });
  });
});

describe("room for a right pager", () => {
  test.each([
    ["a large table in each run", "const table = new Uint8Array(200 << 20); table.self = [table];"],
    ["structuredClone", "const a = { b: new Map([[1, [2]]]) }; hand = structuredClone(a).b.get(1)[0] - 2;"],
    ["a timer", "clearTimeout(setTimeout(() => { throw 1; }));"],
  ])("with %s", async (_, statement) => {
    expect(firstFinding(await sandboxedPagerFrom(atStart(statement)), 1, 1)).toBe(undefined);
  });

  test("with recursion 8,000 calls deep, through the command", () => {
    const { run } = folderWith({ "pager.ts": atStart("(function down(n) { if (n) down(n - 1); })(8000);") });
    expect(run("lab check pager.ts --sandbox --stage 1").status).toBe(0);
  });
});

describe("nothing else is in reach", () => {
  test.each([
    "process",
    "machine.getPte.constructor('return process')()",
    "console.log.constructor('return process')()",
    "require.constructor('return process')()",
    "try { machine.zeroFrame(-1); } catch (e) { e.constructor.constructor('return process')(); }",
  ])("%s finds no process", async (statement) => {
    const text = pagerThat(`${statement}; throw "found";`);
    const { sentences } = firstFinding(await sandboxedPagerFrom(text), 1, 1);
    expect(sentences[0]).toMatch(/'process' is not defined|zeroFrame with -1/);
  });

  test("an import of Node's is a plain error, with its line", async () => {
    await expect(sandboxedPagerFrom(`\nimport fs from "node:fs";\nfs.rmSync;\n${MODEL}`)).rejects.toThrow(
      "pager.ts:2: the pager cannot be loaded, since it imports 'node:fs', and in the sandbox a pager has only its own files",
    );
  });

  test.each([
    ["objects", "for (const kept = []; ; ) kept.push({ many: new Array(1000).fill(0) });"],
    ["buffers", "for (const kept = []; ; ) kept.push(new Uint8Array(1 << 26));"],
  ])("a pager that keeps %s for ever runs out of memory", async (_, statement) => {
    expect(firstFinding(await sandboxedPagerFrom(pagerThat(statement)), 1, 1)).toMatchObject({
      code: "crash",
      line: 3,
      sentences: expect.arrayContaining(["The pager ran out of memory: the limit is 512 MiB."]),
    });
  });
});
