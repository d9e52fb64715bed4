import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { replay } from "../../src/index.js";
import { seeded } from "../support/arbitraries.js";
import { pagewalk, scratchFolder } from "../support/cli.js";

/** Demand paging behind a TLB, with lists for everything. Each list has its oldest first. */
function plainModel(addresses, { pageSize, frames, policy, sets, ways, tlbPolicy }) {
  const pages = addresses.map((address) => Math.floor(address / pageSize));
  const tlb = Array.from({ length: sets }, () => []);
  const inFrame = [];
  const resident = [];
  const drop = (list, page) => list.includes(page) && list.splice(list.indexOf(page), 1);
  return pages.map((page, time) => {
    const set = tlb[page % sets];
    const hit = set.includes(page);
    const fault = !resident.includes(page);
    const victim = fault && resident.length === frames ? resident[0] : null;
    if (victim !== null) for (const list of [resident, tlb[victim % sets]]) drop(list, victim);
    if (fault) inFrame[victim === null ? inFrame.length : inFrame.indexOf(victim)] = page;
    if (policy === "lru") drop(resident, page);
    if (!resident.includes(page)) resident.push(page);
    if (tlbPolicy === "lru") drop(set, page);
    if (!set.includes(page) && set.push(page) > ways) set.shift();
    const offset = addresses[time] % pageSize;
    const frame = inFrame.indexOf(page);
    const row = { address: addresses[time], page, offset, access: "R", tlb: hit ? "hit" : "miss", fault };
    return { ...row, victim, frame, physical: frame * pageSize + offset };
  });
}

const machines = fc.record({
  pageSize: fc.constantFrom(100, 256),
  frames: fc.integer({ min: 1, max: 9 }),
  policy: fc.constantFrom("fifo", "lru"),
  sets: fc.constantFrom(1, 2, 4),
  ways: fc.integer({ min: 1, max: 4 }),
  tlbPolicy: fc.constantFrom("lru", "fifo"),
});
// Pages 2^32 apart would be one page to the hardware's 20 bits.
const address = fc.tuple(fc.nat(2000), fc.nat(1)).map(([low, high]) => low + high * 25_600 * 2 ** 32);
const traces = fc.array(address, { minLength: 2, maxLength: 120, size: "max" });

function rowsOf(references, options) {
  const rows = [];
  const [result] = replay(references, { ...options, each: (row) => rows.push(row) }).results;
  return { rows, result };
}

test("every reference is as in a plain model", () =>
  fc.assert(
    fc.property(traces, machines, (addresses, machine) => {
      const { sets, ways, ...options } = machine;
      const { rows, result } = rowsOf(addresses, { ...options, base: 10, tlb: `${sets}x${ways}` });
      const expected = plainModel(addresses, machine);
      expect(rows).toEqual(expected);
      const hits = expected.filter(({ tlb }) => tlb === "hit").length;
      expect(result.tlb).toEqual({ lookups: addresses.length, hits, misses: addresses.length - hits });
      expect(result.faults).toBe(expected.filter(({ fault }) => fault).length);
    }),
    seeded(300),
  ));

test("the command's CSV and its sweep on threads are as in the model", () => {
  const cwd = scratchFolder();
  const addresses = fc.sample(fc.nat(65_535), { seed: 1, numRuns: 9000 });
  writeFileSync(join(cwd, "addresses.txt"), addresses.join("\r\n"));
  const machine = { pageSize: 256, frames: 128, policy: "fifo", sets: 4, ways: 4, tlbPolicy: "fifo" };
  const replaying = (flags) =>
    pagewalk(`replay addresses.txt --page-size 256 --tlb 4x4 --tlb-policy fifo ${flags}`.split(" "), { cwd });
  const pages = addresses.map((each) => each >> 8);
  expect(new Set(pages).size).toBeGreaterThan(128);

  const expected = plainModel(addresses, machine);
  expect(replaying("--frames 128 --policy fifo --each out.csv").status).toBe(0);
  const lines = expected.map((row) => Object.values({ ...row, fault: Number(row.fault) }).join());
  expect(readFileSync(join(cwd, "out.csv"), "utf8")).toBe(
    `address,page,offset,access,tlb,fault,victim,frame,physical\n${lines.join("\n")}\n`,
  );
  const { results } = JSON.parse(replaying("--frames 120-128 --policy fifo --jobs 2 --json").stdout);
  expect(results.at(-1).tlb.hits).toBe(expected.filter(({ tlb }) => tlb === "hit").length);
});

test("opt gets its rows once the trace has ended", () => {
  // 2 is next used after 1, so it makes way for 3. Then 3 is never used again.
  const { rows } = rowsOf("1 2 3w 1 2 1", { frames: 2, policy: "opt" });
  expect(rows.map(({ victim }) => victim)).toEqual([null, null, 2, null, 3, null]);
  expect(rows[2]).toMatchObject({
    address: null,
    offset: null,
    access: "W",
    tlb: null,
    frame: 1,
    physical: null,
  });
});

test("the pages of --start are in memory, and not in the TLB", () => {
  const { rows, result } = rowsOf("1 1", { frames: 2, start: "1,2", tlb: "1x2" });
  expect(rows.map(({ tlb, fault }) => `${tlb} ${fault}`)).toEqual(["miss false", "hit false"]);
  expect(result.tlb).toEqual({ lookups: 2, hits: 1, misses: 1 });
});

test("each process has its own entries, and 64 bits are exact", () => {
  const trace = "pid,address\n1,0xffffffffff600123\n2,0xffffffffff600123\n1,0xffffffffff600fff";
  const { rows } = rowsOf(trace, { frames: 2, tlb: "2x2" });
  expect(rows.map(({ tlb }) => tlb)).toEqual(["miss", "miss", "hit"]);
  expect(rows[1]).toMatchObject({
    address: String(0xffffffffff600123n),
    page: `2:${0xffffffffff600}`,
    physical: 0x1123,
  });
});

test("--start-accessed decides which page the clock spares", () => {
  const victimWith = (startAccessed) =>
    rowsOf([4], { frames: 3, start: "1,2,3", startAccessed }).rows[0].victim;
  expect(victimWith(undefined)).toBe(1);
  expect(victimWith("1,0,1")).toBe(2);
  expect(victimWith([1, 1, 0])).toBe(3);
  expect(victimWith("011")).toBe(1);
  expect(() => victimWith("1,0")).toThrow("has 2 bits, but --start has 3 pages");
  expect(() => replay([1], { frames: 3, startAccessed: "1" })).toThrow("needs --start");
});

test("--each is refused for several cases, never overwrites the trace, and leaves nothing after a bad line", () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "t"), "1\n2\n3x\n");
  const stderrOf = (flags) => pagewalk(`replay t ${flags}`.split(" "), { cwd }).stderr;
  expect(stderrOf("--each out --frames 3,4")).toContain("one policy and one number of frames");
  expect(stderrOf("--each t")).toContain("refusing to overwrite");
  expect(stderrOf("--each out")).toContain("line 3");
  expect(existsSync(join(cwd, "out"))).toBe(false);
  expect(stderrOf("--tlb-policy fifo")).toContain("--tlb-policy has no effect without --tlb");
});

test("--each - leaves stdout to the rows, and a pid cannot put a formula there", () => {
  const { stdout, stderr } = pagewalk(["replay", "--each", "-"], { input: 'process,page\n"@a,b",7\n' });
  expect(stdout.split("\n").slice(1)).toEqual([`,"'@a,b:7",,R,,1,,0,`, ""]);
  expect(stderr).toContain("1 fault");
});
