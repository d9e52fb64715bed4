import { describe, expect, test } from "vitest";
import { replay } from "../../src/index.js";
import { pagewalk } from "../support/cli.js";

const run = (line) => pagewalk(line.split(" "));
const json = (line) => JSON.parse(run(`${line} --json`).stdout);

describe("--start", () => {
  test("its pages are hits, the oldest goes first, and a dirty one is written back", () => {
    // 3 hits. 4 evicts 1, and 5 evicts dirty 2.
    expect(json("replay --refs 3,4,5 --start 1,2w,3 --policy fifo")).toMatchObject({
      references: 3,
      pages: 3,
      results: [{ faults: 2, hits: 1, evictions: 2, writeBacks: 1, compulsory: 2, capacity: 0 }],
    });
  });

  test("it works for named pages, for opt, and for a sweep", () => {
    const faults = (policy, frames) =>
      replay("C A B", { start: "A,B", policy, frames }).results.map((result) => result.faults);
    expect([faults("opt", 2), faults("lru", [2, 3, 4, 5])]).toEqual([[2], [3, 1, 1, 1]]);
  });

  test.each([
    ["--start 1,2,3,4", "do not fit in 3 frames"],
    ["--start 1,1", "twice"],
    ["--start A", "pages are numbers"],
  ])("%s is refused", (flags, words) => expect(run(`replay --refs 1,2 ${flags}`).stderr).toContain(words));
});

test("lifo evicts the latest to arrive, and mfu the most used", () => {
  // LIFO: 4 evicts 3, 3 evicts 4, and 1 and 2 stay. MFU: 4 evicts 1, which has two uses, and 1 evicts 3, which then has two.
  expect(
    replay("1 2 3 1 4 3 1 2", { policy: ["lifo", "mfu"], frames: 3 }).results.map(({ faults }) => faults),
  ).toEqual([5, 5]);
  // Here 4 evicts 3 under LIFO, which comes back, and 1 under MFU, which does not.
  expect(
    replay("1 1 2 3 4 2 3", { policy: ["lifo", "mfu"], frames: 3 }).results.map(({ faults }) => faults),
  ).toEqual([5, 4]);
});

test("the grid lists the working set", () => {
  expect(run("replay --refs 1,2,1,3,3 --working-set 2").stdout).toMatch(
    /W\(t, 2\) +1 +2 +2 +2 +1\nits pages +1 +1 +1 +1 +3\n +2 +2 +3\n/,
  );
});

describe("demand segmentation", () => {
  // A, B and C leave a hole of 10. D evicts A, which leaves holes of 40 and 10.
  const memory = "--segments A=40,B=20,C=30,D=15,E=8,F=32 --room 100 --policy fifo";

  test("the fit chooses the hole", () => {
    const place = (fit) =>
      /^E .*loads it at (\d+)/m.exec(run(`replay --refs A,B,C,D,E ${memory} --fit ${fit}`).stdout)[1];
    expect(["first", "best", "worst"].map(place)).toEqual(["15", "90", "15"]);
  });

  test("it compacts when the free space is enough and no hole is", () => {
    // After D the holes are 25 and 10, and F needs 32.
    expect(json(`replay --refs Aw,B,C,D,F,B ${memory}`).results).toMatchObject([
      { faults: 5, hits: 1, evictions: 1, writeBacks: 1, compactions: 1 },
    ]);
  });

  test.each([
    ["--segments A=101 --room 100", "can never fit"],
    ["--segments B=1 --room 100", "gives it no size"],
    ["--segments A=1", "needs --room"],
  ])("%s is refused", (flags, words) =>
    expect(run(`replay --refs A,A ${flags}`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(words),
    }),
  );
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
