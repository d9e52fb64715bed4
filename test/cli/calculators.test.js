import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import textbook from "../conformance/textbook.json";
import { pagewalk, scratchFolder } from "../support/cli.js";

const run = (line, options) => pagewalk(line.split(" "), options);
const json = (line, options) => JSON.parse(run(`${line} --json`, options).stdout);

test("eat --nested counts the 24 reads of four levels under four", () => {
  // 100 + 0.01 * 24 * 100
  const line = "eat --hit-rate 99% --levels 4 --nested 4";
  expect(json(line).tlb).toMatchObject({ levels: 4, nested: 4, reads: 24, effectiveNs: 124 });
  expect(run(line).stdout).toContain("(4 + 1) * (4 + 1) - 1 = 24");
  expect(run("eat --fault-rate 1% --nested 4").stderr).toContain("--nested has no effect without --hit-rate");
});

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
    expect(run("translate 0x00404abc --table 1.3:7").stdout).toMatch(
      /directory .* = 1 {2}→ the next table\ntable .* = 4 {2}→ not present/,
    );
  });
});

describe("eat", () => {
  test("a dirty victim costs a second transfer", () => {
    expect(json("eat --memory 100ns --fault 8ms -p 0.001 --dirty 25%").formulas[0].effectiveNs).toBe(
      100 + 0.001 * 1.25 * 8e6,
    );
  });

  test("the fault rate may be a share of the misses, and the formula is printed", () => {
    const line = "eat --memory 100ns --lookup 10ns --hit-rate 90% --fault 1ms -p 2% --faults-per miss";
    expect(json(line).effectiveNs).toBe(10 + 100 + (100 + 0.02 * 1e6) / 10);
    expect(run(line).stdout).toContain("memory + (1 - hit rate) * p * fault");
  });
});
