import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/commands/commands.js";
import textbook from "../conformance/textbook.json";
import { pagewalk, ROOT, scratchFolder } from "../support/cli.js";

const words = (line) => line.split(" ");
const json = (line, options) => JSON.parse(pagewalk([...words(line), "--json"], options).stdout);

describe("the textbook's sums", () => {
  test.each(textbook.accessTime)(
    "$model with p = $p",
    ({ model, memoryNs, faultNs, p, effectiveNs, slowdown }) => {
      const { formulas } = json(
        `eat --memory ${memoryNs}ns --fault ${faultNs / 1e6}ms --fault-rate ${100 * p}%`,
      );
      expect(formulas.find(({ formula }) => formula === model)).toMatchObject({
        effectiveNs,
        ...(slowdown && { slowdown }),
      });
    },
  );

  test.each(textbook.highestFaultRate)(
    "the fault rate for a slowdown of $slowdown",
    ({ memoryNs, faultNs, slowdown, about }) => {
      const { formulas } = json(`eat --memory ${memoryNs} --fault ${faultNs} --slowdown ${slowdown}`);
      expect(formulas.map(({ highestFaultRate }) => highestFaultRate / about)).toEqual([
        expect.closeTo(1, 3),
        expect.closeTo(1, 3),
      ]);
    },
  );

  test.each(textbook.tlb)(
    "a TLB that hits $hitRate",
    ({ memoryNs, lookupNs, levels, hitRate, effectiveNs }) => {
      expect(
        json(`eat --memory ${memoryNs} --lookup ${lookupNs} --levels ${levels} --hit-rate ${hitRate}`).tlb
          .effectiveNs,
      ).toBe(effectiveNs);
    },
  );

  test.each(textbook.translation)(
    "translating $virtual",
    ({ fields, table, virtual, physical, faultsOnPage, split }) => {
      const answer = json(
        `translate ${virtual} --fields ${fields}${table ? ` --table ${JSON.stringify(table)}` : ""}`,
      );
      expect(answer).toMatchObject(
        split ? { split } : physical ? { physical: Number(physical) } : { fault: true, page: faultsOnPage },
      );
    },
  );

  test.each(textbook.flatTableBytes)(
    "a flat table's size",
    ({ addressBits, pageBytes, entryBytes, bytes }) => {
      const offset = Math.log2(pageBytes);
      expect(
        json(`translate --fields ${addressBits - offset},${offset} --entry-bytes ${entryBytes}`).tableBytes
          .flat,
      ).toBe(bytes);
    },
  );

  test("a table's columns are found by their headings", () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "t.csv"), "\ufeffframe;page;valid\r\n3;2;1\r\n9;6;0\r\n;;\r\n");
    const frames = ["0x29d3", "0x6000"].map(
      (address) => json(`translate ${address} --fields 3,12 --table t.csv`, { cwd }).frame,
    );
    expect(frames).toEqual([3, null]);
  });

  test("a two-level walk says at which level it stops", () => {
    expect(pagewalk(words("translate 0x00404abc --table 1.3:7")).stdout).toMatch(
      /directory .* = 1 {2}→ the next table\ntable .* = 4 {2}→ not present/,
    );
  });
});

test("pte reads any base, builds entries, and explains error codes", () => {
  const expected = {
    version: 1,
    value: 0xfffff067,
    frame: 0xfffff,
    present: true,
    writable: true,
    user: true,
    accessed: true,
    dirty: true,
  };
  for (const given of [
    "0xfffff067",
    "4294963303",
    `0b${(0xfffff067).toString(2)}`,
    "--frame 0xfffff --flags P,W,U,A,D",
  ])
    expect(json(`pte ${given}`)).toMatchObject(expected);
  expect(pagewalk(words("pte 0x0a --pde")).stdout).toContain("the table is in swap slot 5");
  expect(pagewalk(words("pte --error 5")).stdout).toContain("user read of a present, supervisor-only page");
  expect(pagewalk(words("pte 0x100000000")).status).toBe(2);
});

describe("replay", () => {
  test("draws the grid, the anomaly and the curves", () => {
    const cwd = scratchFolder();
    const { stdout } = pagewalk(words("replay --refs 012301401234 --policy fifo --frames 2-4 --svg c.svg"), {
      cwd,
    });
    expect(stdout).toContain("read as one page per character");
    expect(stdout).toContain(`fifo, 3 frames: 9 faults
reference  0  1  2  3  0  1  4  0  1  2  3  4
frame 0   [0] 0  0 [3] 3  3 [4] 4  4  4  4  4
frame 1      [1] 1  1 [0] 0  0  0  0 [2] 2  2
frame 2         [2] 2  2 [1] 1  1  1  1 [3] 3
fault      F  F  F  F  F  F  F        F  F
victim              0  1  2  3        0  1`);
    expect(stdout).toMatch(/fifo +4 +10 .*Bélády's anomaly/);
    expect(readFileSync(join(cwd, "c.svg"), "utf8")).toContain("Bélády's anomaly: fifo with 4 frames");
  });

  test("a real Valgrind trace gives the same gzipped, on stdin, in UTF-16 and on threads", () => {
    const path = join(ROOT, "test", "recorded", "ls.lackey.gz");
    const text = gunzipSync(readFileSync(path)).toString();
    const sweep = "--policy fifo,opt,lru --frames 2-8";
    const zipped = json(`replay ${path} ${sweep} --jobs 1`);
    expect(zipped).toMatchObject({
      format: "lackey",
      pages: new Set(text.match(/(?<=^.[ LSM] )\w+(?=\w{3},)/gm)).size,
    });
    expect(
      json(`replay ${sweep} --jobs 2`, {
        input: Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
      }),
    ).toEqual(zipped);
    expect(pagewalk(["replay"], { input: readFileSync(path).subarray(0, 900) }).stderr).toContain(
      "damaged or cut short",
    );
  });

  test("a policy's name cannot put a formula into the CSV", () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "=sum.mjs"), "export default () => ({ victim: () => 0 });");
    expect(
      pagewalk(words("replay --refs 1,2,3,1 --frames 2 --policy =sum.mjs --csv"), { cwd }).stdout,
    ).toMatch(/^policy,frames,faults.*\n'=sum\.mjs,2,4,/);
  });
});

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

test("programs copies a demo out, asm and disasm take it to an ELF and back, and an edited copy is kept", () => {
  const cwd = scratchFolder();
  expect(pagewalk(words("programs hello --copy ."), { cwd }).status).toBe(0);
  expect(pagewalk(words("asm hello.s -o hello.elf"), { cwd }).status).toBe(0);
  expect(pagewalk(words("disasm hello.elf"), { cwd }).stdout).toContain(
    "_start:\n  0x00400000  00100513  addi a0, zero, 1",
  );
  expect(pagewalk(words("run -q hello.elf"), { cwd }).stdout).toBe("Hello, virtual memory!\n");
  writeFileSync(join(cwd, "hello.s"), "mine");
  expect([
    pagewalk(words("programs --copy ."), { cwd }).status,
    readFileSync(join(cwd, "hello.s"), "utf8"),
  ]).toEqual([2, "mine"]);
});

test("every command has help with an example, and there is a version", () => {
  for (const { name } of COMMANDS)
    expect(pagewalk([name, "--help"]).stdout).toMatch(new RegExp(`Examples?:\\n {2}pagewalk ${name}`));
  expect(pagewalk(["--version"]).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
  expect(pagewalk(["repaly"])).toMatchObject({ status: 2, stderr: expect.stringContaining("replay") });
});
