import { expect, test } from "vitest";
import { createSystem, replay } from "../../dist/index.js";
import { DEMOS } from "../../src/system/programs/demos.js";
import { WorkingSet } from "../../src/traces/working-set.js";
import { boot } from "../support/machine.js";

function demo(program, settings, ...args) {
  const system = createSystem({ program, settings, args });
  const faults = [];
  if (program !== "thrash") system.on("fault", (fault) => faults.push(fault));
  expect(system.run()).toBe("finished");
  return { ...system.statistics(), output: system.output, seen: faults };
}

/** What each demo's opening comment promises. */
const CLAIMS = {
  "stack-code"() {
    const [stopped, ran] = ["pae", "two-level"].map((table) => demo("stack-code", { table }));
    expect(stopped.exitStatus).toBe(139);
    expect(stopped.seen.at(-1).errorCode).toEqual(1 + 4 + 16);
    expect(ran.output).toContain("gave 42");
  },
  depth() {
    // The seven later rounds of the first scan are 7 × 512 misses. Each reads one entry for each level, or with a walk cache just one.
    const readsOf = (table, walkCache = 0) => demo("depth", { table, walkCache }).walks.reads;
    expect(readsOf("x86-64") - readsOf("sv39")).toBeGreaterThanOrEqual(7 * 512);
    expect(readsOf("sv39") - readsOf("sv32")).toBeGreaterThanOrEqual(7 * 512);
    expect(readsOf("x86-64") - readsOf("x86-64", 4)).toBeGreaterThanOrEqual(3 * 7 * 512);
    // The first round misses twice on each page. The 4,096 loads from the huge page add next to nothing.
    expect(demo("depth").tlb.misses - 9 * 512).toBeLessThan(10);
  },
  threads() {
    // After each of 2 × 100 switches, a process misses on its code and on all 16 pages.
    const missesOf = (settings, ...args) => demo("threads", settings, ...args).tlb.misses;
    expect(missesOf({}, "processes")).toBeGreaterThanOrEqual(2 * 100 * 17);
    // Threads miss only as the 18 pages are first touched: once for the fault, and once for the restart.
    expect(missesOf({})).toBe(2 * 18);
    expect(missesOf({ asid: true }, "processes")).toBeLessThan(100);
    expect(demo("threads").processes).toHaveLength(1);
  },
  "zero-page"() {
    const kindsOf = ({ seen }) => seen.filter(({ region }) => region === "anonymous").map(({ kind }) => kind);
    expect(kindsOf(demo("zero-page"))).toEqual(["minor", "minor", "minor", "zeroFill"]);
    expect(kindsOf(demo("zero-page", { zeroPage: false }))).toEqual(["zeroFill", "zeroFill", "zeroFill"]);
    expect(demo("zero-page").output).toBe("the three pages hold 0, 7 and 0\n");
  },
  aslr() {
    const placesOf = (settings) => demo("aslr", settings).output.match(/0x\w+/g);
    const first = placesOf({ seed: 1 });
    const moved = placesOf({ seed: 2 }).map((place, index) => place !== first[index]);
    expect(moved).toEqual([false, true, true, true]);
    expect(placesOf({ seed: 1 })).toEqual(first);
    expect(placesOf({ seed: 2, aslr: false })).toEqual(placesOf({ seed: 1, aslr: false }));
  },
  huge() {
    expect(demo("huge", {}, "small").tlb.misses).toBeGreaterThanOrEqual(8 * 1024);
    expect(demo("huge").tlb.misses).toBeLessThan(10);
  },
  reach() {
    const cyclesOfLoad = (pages) => {
      const { total, kernel, idle, execute } = demo("reach", {}, String(pages)).cycles;
      return Math.floor((total - kernel - idle - execute) / 1e6);
    };
    // A hit in the cache is 4, and one in the second-level TLB is 9 more.
    expect({ 64: cyclesOfLoad(64), 80: cyclesOfLoad(80) }).toEqual({ 64: 4, 80: 4 + 9 });
    for (const argument of ["0", "12x", "262145"]) expect(demo("reach", {}, argument).exitStatus).toBe(2);
  },
  cliff() {
    const [fits, overflows] = ["1000", "1100"].map((pages) => demo("cliff", {}, pages));
    expect(fits.evictions).toBe(0);
    expect(overflows.cycles.total).toBeGreaterThan(10 * fits.cycles.total);
  },
  stride() {
    const costs = Object.fromEntries(
      demo("stride")
        .output.trim()
        .split("\n")
        .map((line) => line.match(/\d+/g).map(Number)),
    );
    // Nine instructions, each fetched from the cache, and one load. The steps come past 64, 512 and 1,536 pages.
    const usual = 9 * (1 + 4 + 1) + (1 + 4);
    expect([16, 32, 64, 128, 256, 1024].map((pages) => costs[pages] - usual)).toEqual([
      0,
      0,
      0,
      9,
      9,
      9 + 100,
    ]);
    expect(costs[2048]).toBeGreaterThanOrEqual(usual + 9 + 100 + 2 * 4);
  },
  hello() {
    expect(demo("hello")).toMatchObject({
      output: "Hello, virtual memory!\n",
      faults: { total: 1, file: 1 },
      seen: [{ walk: [{ level: "pde", value: 0 }] }],
    });
  },
  demand() {
    expect(demo("demand").seen.map(({ kind, errorCode }) => `${kind} ${errorCode}`)).toEqual([
      "file 4",
      "zeroFill 6",
      "zeroFill 6",
      "zeroFill 4",
    ]);
  },
  swap() {
    expect(demo("swap")).toMatchObject({
      output: "1 + 2 + ... + 6 = 21\n",
      faults: { zeroFill: 6, swapIn: 6 },
      disk: { writes: 6 },
    });
  },
  cow() {
    expect(demo("cow")).toMatchObject({
      output: "child sees 2\nparent still sees 1\n",
      faults: { cow: 2 },
      pageCopies: 1,
    });
  },
  stack() {
    const { output, seen } = demo("stack");
    expect(output).toBe("1 + 2 + ... + 16 = 136\n");
    expect(seen.slice(1).map(({ address }) => address >>> 12)).toEqual([
      0xbffff, 0xbfffe, 0xbfffd, 0xbfffc, 0xbfffb,
    ]);
  },
  segfault() {
    const { seen, processes } = demo("segfault");
    expect(seen.filter(({ kind }) => kind === "fatal").map(({ errorCode }) => errorCode)).toEqual([4, 7, 5]);
    expect(processes.map(({ exitStatus }) => exitStatus)).toEqual([139, 139, 139]);
  },
  straddle() {
    const { output, seen } = demo("straddle");
    expect(output).toMatch(/0x00003344\n.*0x00001122\n/);
    expect(seen.slice(1)).toMatchObject([{ address: 0x10010ffe }, { address: 0x10011000, pc: seen[1].pc }]);
  },
  matrix() {
    const [rows, columns] = [demo("matrix"), demo("matrix", {}, "columns")];
    expect(columns.faults).toEqual(rows.faults);
    expect(rows.tlb.misses).toBe(2 * rows.faults.total);
    expect(columns.tlb.misses).toBeGreaterThanOrEqual(128 * 1024);
  },
  mmap() {
    const { output, seen } = demo("mmap");
    expect(output).toBe("read() now sees: EDITED IN PLACE\n");
    expect(seen.filter(({ region }) => region === "mapped file").map(({ kind }) => kind)).toEqual(
      Array(6).fill("file"),
    );
  },
  "mmap-private"() {
    expect(demo("mmap-private")).toMatchObject({
      output: "the private mapping has bat\nthe file still has cat\n",
      faults: { minor: 2, cow: 1 },
    });
  },
  shared() {
    expect(demo("shared")).toMatchObject({
      output: "the shared page holds 2\nthe private page holds 1\n",
      processes: [{}, { faults: { total: 1, cow: 1 } }],
    });
  },
  "fork-exec"() {
    expect(demo("fork-exec")).toMatchObject({
      output: "Hello, virtual memory!\nthe parent is done\n",
      faults: { zeroFill: 16 },
      pageCopies: 1,
    });
  },
  sparse() {
    // A directory, the kernel's table, the code's and sixteen more. Anchors, and entries for frames, kernel and aliases.
    const sizes = [19 * 4096, 4 * 2 ** 20, 1024 * 4 + (1024 + 1 + 512) * 16];
    expect(["two-level", "flat", "inverted"].map((table) => demo("sparse", { table }).tableBytes)).toEqual(
      sizes,
    );
  },
  overlay() {
    const [byHand, paged] = [demo("overlay"), demo("overlay", {}, "paged")];
    expect({ byHand: byHand.output, paged: paged.output }).toEqual({ byHand: "42\n", paged: "42\n" });
    expect({ byHand: byHand.faults.file, paged: paged.faults.file }).toEqual({ byHand: 1, paged: 1 + 3 });
    expect(byHand.disk.reads).toBe(paged.disk.reads);
  },
  belady() {
    const dataFaultsIn = (frames) => {
      const { zeroFill, swapIn } = demo("belady", { frames }).faults;
      return zeroFill + swapIn;
    };
    expect(dataFaultsIn(4)).toBe(9);
    expect(dataFaultsIn(5)).toBe(10);
  },
  locality() {
    expect(demo("locality", { frames: 13 }).faults.total).toBe(1 + 4 + 12 + 2);
    expect(demo("locality", { frames: 1024 }).faults.total).toBe(19);
    expect(demo("locality", { frames: 12 }).faults.total).toBeGreaterThan(1200);
    const { system } = boot("locality");
    const [workingSet, pages] = [new WorkingSet(500), []];
    system.instruments.attach({
      everyStep: true,
      onTranslation: () => pages.push((system.machine.mmu.virtual >>> 12) % 64),
    });
    system.run();
    workingSet.play(Int32Array.from(pages, (page) => 2 * page));
    const sizeAt = (share) => workingSet.sizes[Math.floor(share * workingSet.sizes.length)];
    expect([1 / 6, 3 / 6, 5 / 6].map(sizeAt)).toEqual([1 + 4, 1 + 12, 1 + 2]);
    expect(replay(pages, { policy: "lru", frames: 13 }).results[0].faults).toBe(19);
  },
  thrash() {
    const [two, six, controlled] = [
      demo("thrash", {}, "2"),
      demo("thrash"),
      demo("thrash", { loadControl: true }),
    ];
    expect({ two: two.thrashing, six: six.thrashing, controlled: controlled.thrashing }).toEqual({
      two: false,
      six: true,
      controlled: false,
    });
    expect(six.utilisation).toBeLessThan(0.2);
    expect(Math.min(two.utilisation, controlled.utilisation)).toBeGreaterThan(0.9);
    expect(controlled.loadControl.suspensions).toBeGreaterThanOrEqual(4);
  },
  scan() {
    const [plain, prepaged, cleaned] = [{}, { prepage: 3 }, { daemon: "2:4" }].map((settings) =>
      demo("scan", settings),
    );
    expect(plain.faults.total).toBe(1 + 20 * 8);
    for (const policy of ["mru", "random", "opt"])
      expect(demo("scan", { policy }).faults.total).toBeLessThan(0.6 * plain.faults.total);
    for (const helped of [prepaged, cleaned])
      expect(helped.cycles.idle).toBeLessThan(0.6 * plain.cycles.idle);
    expect(prepaged.prepage.used + prepaged.prepage.wasted).toBe(prepaged.prepage.pages);
    expect(prepaged.faults.swapIn + prepaged.prepage.used).toBe(plain.faults.swapIn);
    expect(cleaned.daemon.cleaned).toBeGreaterThan(100);
  },
  oom() {
    expect(demo("oom")).toMatchObject({
      output: "the parent survives\n",
      peakSwapPages: 8,
      processes: [{ exitStatus: 0 }, { signal: "SIGKILL", exitStatus: 137 }],
    });
  },
};

test.each([...DEMOS.keys()])("%s does what it says", (name) => CLAIMS[name]());
