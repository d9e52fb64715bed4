import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { replay } from "../../src/index.js";
import { folderWith, pagewalk, ROOT, scratchFolder } from "../support/cli.js";

const run = (line, options) => pagewalk(line.split(" "), options);
const json = (line, options) => JSON.parse(run(`${line} --json`, options).stdout);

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
    expect(faults("opt", 2)).toEqual([2]);
    expect(faults("lru", [2, 3, 4, 5])).toEqual([3, 1, 1, 1]);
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
    expect(place("first")).toBe("15");
    expect(place("best")).toBe("90");
    expect(place("worst")).toBe("15");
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

describe("replay", () => {
  test("draws the grid, the anomaly and the curves", () => {
    const cwd = scratchFolder();
    const { stdout } = run("replay --refs 012301401234 --policy fifo --frames 2-4 --svg c.svg", {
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
    expect(run("replay --refs 1,2,3,1 --frames 2 --policy =sum.mjs --csv", { cwd }).stdout).toMatch(
      /^policy,frames,faults.*\n'=sum\.mjs,2,4,/,
    );
  });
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
