// The optional parts of the MMU, each against pencil arithmetic. Memory costs 100, a lookup 1, a second one 9, the cache 4.
import { describe, expect, test } from "vitest";
import { createMmu, createSystem } from "../../src/index.js";
import { invalidatePage, setEntryBit } from "../../src/system/rewind/experiments.js";
import { resolveSettings } from "../../src/system/settings/settings.js";
import { call, numbersFrom, show, withBuffer } from "../support/calls.js";
import { MADV } from "../support/linux.js";
import { boot, run } from "../support/machine.js";

const [DIRECTORY, TABLE, OTHER_TABLE, USED] = [0x1000, 0x2000, 0x3000, 0x67];

/** Page n is in frame 16 + n, and page 0x400 + n in frame 32 + n. A and D are set, so a walk only reads. */
function mmuWith(settings) {
  const mmu = createMmu(settings);
  mmu.writeWord(DIRECTORY, TABLE | USED);
  mmu.writeWord(DIRECTORY + 4, OTHER_TABLE | USED);
  for (let page = 0; page < 16; page++) {
    mmu.writeWord(TABLE + 4 * page, ((16 + page) << 12) | USED);
    mmu.writeWord(OTHER_TABLE + 4 * page, ((32 + page) << 12) | USED);
  }
  mmu.loadCr3(DIRECTORY);
  return mmu;
}
const costs = (mmu, pages, access) => pages.map((page) => mmu.translate(page * 4096, access).cycles);

describe("cycles", () => {
  test("a second-level hit costs 1 + 9, and fills the first level", () => {
    expect(costs(mmuWith({ tlb: "1x1", tlb2: "1x4" }), [0, 1, 0, 0])).toEqual([
      1 + 9 + 200,
      1 + 9 + 200,
      1 + 9,
      1,
    ]);
  });

  test("fetches and data do not share a first level, but do share the second", () => {
    const [split, backed] = [{ itlb: "1x4" }, { itlb: "1x4", tlb2: "1x4" }].map(mmuWith);
    const loadThenFetch = (mmu) => ({ loads: costs(mmu, [0]), fetches: costs(mmu, [0, 0], { fetch: true }) });
    expect(loadThenFetch(split)).toEqual({ loads: [201], fetches: [201, 1] });
    expect(loadThenFetch(backed)).toEqual({ loads: [210], fetches: [10, 1] });
  });

  test("the walk cache saves the directory's read, and keeps the entries last used", () => {
    expect(costs(mmuWith({ walkCache: 1 }), [0, 1, 0x400, 0x401, 2])).toEqual([201, 101, 201, 101, 201]);
  });

  test("the walker's reads go through the cache, where a line holds four entries", () => {
    expect(costs(mmuWith({ cache: "1x8x16" }), [0, 1, 4])).toEqual([1 + 104 + 104, 1 + 4 + 4, 1 + 4 + 104]);
  });

  test("PCD in the directory's entry keeps the table out of the cache", () => {
    const mmu = mmuWith({ cache: "1x8x16" });
    mmu.writeWord(DIRECTORY, TABLE | USED | 0x10);
    expect(costs(mmu, [0, 1])).toEqual([1 + 104 + 100, 1 + 4 + 100]);
  });

  test("a large page is one read, and one entry", () => {
    const mmu = mmuWith({ pse: true, tlb: "1x1" });
    mmu.writeWord(DIRECTORY, 0x400080 | USED);
    expect(costs(mmu, [0, 1, 0x3ff])).toEqual([101, 1, 1]);
  });

  // Between the two rdcycles: the first one's execute, the access's fetch and execute, and the second one's fetch.
  const around = 1 + (1 + 4) + 1 + (1 + 4);
  const timed = (access) =>
    `.balign 64\n rdcycle t0\n ${access}\n rdcycle t1\n sub t1, t1, t0\n${show("t1")}`;
  const cached = { cache: "64x8x64" };
  const touch = "la s0, buffer\n sw zero, 0(s0)\n";

  test("each line touched costs 4, and a miss 100 more", () => {
    const accesses = ["lw t2, 4(s0)", "lw t2, 128(s0)", "lw t2, 190(s0)", "sw t2, 256(s0)", "lw t2, 256(s0)"];
    const wanted = [4, 104, 4 + 104, 104, 4];
    expect(numbersFrom(touch + accesses.map(timed).join(""), cached)).toEqual(
      wanted.map((cycles) => around + 1 + cycles),
    );
  });

  test.each([
    ["PWT", [4, 104]],
    ["PCD", [100, 100]],
  ])("with %s a load and a store cost what they should", (bit, wanted) => {
    const source = `${touch} nop\n sw t2, 0(s0)\n${timed("lw t2, 0(s0)")}${timed("sw t2, 0(s0)")}`;
    const { system, output } = boot(withBuffer(source), cached);
    system.run({ instruction: 3 });
    setEntryBit(system, 1, 0x10010000, bit, true);
    invalidatePage(system, 1, 0x10010000);
    system.run();
    expect(output().split(" ", 2).map(Number)).toEqual(wanted.map((cycles) => around + 1 + cycles));
  });

  test("a frame that is zeroed again loses its lines", () => {
    const round = `map_memory PAGE\n mv s0, a0\n sw zero, 0(s0)\n${timed("lw t2, 512(s0)")} mv a0, s0\n li a1, PAGE\n syscall SYS_munmap\n`;
    expect(numbersFrom(round + round, cached)).toEqual([around + 105, around + 105]);
  });

  test("a frame that is copied into loses its lines", () => {
    // Each child's copy of the page goes to the frame that the last child's had.
    const child = `fork\n bnez a0, 1f\n sw zero, 0(s0)\n${timed("lw t2, 512(s0)")} exit\n1: wait\n`;
    expect(numbersFrom(touch + child + child, cached)).toEqual([around + 105, around + 105]);
  });

  test("the buckets follow from the counts", () => {
    const { stats } = run("matrix", { cpu: "skylake", walkCache: 4 }, { args: ["columns"] });
    const { cycles, tlb, itlb, tlb2, cache, walks, walkCache } = stats;
    expect(cycles.tlb).toBe(tlb.lookups + itlb.lookups + 9 * tlb2.lookups);
    expect(cycles.memory + cycles.walk).toBe(4 * cache.lookups + 100 * cache.misses);
    expect(tlb2.lookups).toEqual(tlb.misses + itlb.misses);
    expect(walkCache.lookups).toEqual(walks.total);
    expect(cycles.total).toBe(
      cycles.execute + cycles.tlb + cycles.walk + cycles.memory + cycles.kernel + cycles.idle,
    );
  });
});

describe.each([
  ["invlpg", (mmu) => mmu.invlpg(0)],
  ["a CR3 load", (mmu) => mmu.loadCr3(DIRECTORY)],
])("%s reaches", (_, invalidate) => {
  test.each([
    [{ itlb: "1x4" }, { fetch: true }],
    [{ tlb: "off", tlb2: "1x4" }, {}],
    [{ tlb: "off", walkCache: 4 }, {}],
  ])("%o", (settings, access) => {
    const mmu = mmuWith(settings);
    const frame = () => mmu.translate(0, access).physical >> 12;
    const first = frame();
    mmu.writeWord(DIRECTORY, OTHER_TABLE | USED);
    const stale = frame();
    invalidate(mmu);
    expect({ first, stale, fresh: frame() }).toEqual({ first: 16, stale: 16, fresh: 32 });
  });
});

test.each([{ tlb2: "1x4" }, { walkCache: 4 }])(
  "after a fault, a right that is granted needs no invlpg: %o",
  (settings) => {
    const mmu = mmuWith(settings);
    mmu.writeWord(DIRECTORY, TABLE | (USED & ~2));
    mmu.translate(0);
    const before = mmu.translate(0, { write: true }).errorCode;
    mmu.writeWord(DIRECTORY, TABLE | USED);
    expect({ before, after: mmu.translate(0, { write: true }).errorCode }).toEqual({
      before: 7,
      after: null,
    });
  },
);

test.each([true, false])(
  "in the machine, an entry outlives a switch of process only with G: %s",
  (isGlobal) => {
    const { system } = boot(withBuffer("fork\n1: beqz a0, 1b\n lw t0, buffer\n lw t0, buffer\n yield"));
    system.run({ instruction: 7 });
    setEntryBit(system, 1, 0x10010000, "G", isGlobal);
    invalidatePage(system, 1, 0x10010000);
    system.run({ instruction: 30 });
    expect(system.kernel.scheduler.pid).toBe(2);
    expect(system.machine.mmu.tlb.find(0, 0x10010) >= 0).toEqual(isGlobal);
  },
);

test("a table that is freed leaves the walk cache, even if its last page was in swap", () => {
  const source = `map_memory 2 * PAGE\n mv s0, a0\n li t0, 1\n sw t0, 0(s0)\n${call("madvise", "s0", 4096, MADV.PAGEOUT)}\n nop`;
  const { system } = boot(withBuffer(`${source}\n${call("munmap", "s0", 8192)}\n nop`), {
    walkCache: 4,
    timing: "disk=0",
  });
  const { mmu } = system.machine;
  const pde = { read: { level: "pde", index: 256, address: 0, value: 7, governs: true }, flags: 7 };
  const hasPde = () => [...mmu.walkCache.entries.values()].some(({ read }) => read.index === 256);
  system.kernel.log.listeners.subscribe(
    ({ name }) => name === "madvise" && mmu.walkCache.fill({ page: 0x40000, steps: [pde, {}] }),
    ["syscall"],
  );
  const after = [];
  system.kernel.log.listeners.subscribe(({ name }) => after.push({ name, hasPde: hasPde() }), ["syscall"]);
  system.run();
  expect(after.slice(1, 3)).toEqual([
    { name: "madvise", hasPde: true },
    { name: "munmap", hasPde: false },
  ]);
});

test("with tags, a process never fetches through another's entry in the instruction TLB", () => {
  const counter = (step) =>
    withBuffer(`li t1, 300\n1: addi t0, t0, ${step}\n addi t1, t1, -1\n bnez t1, 1b\n${show("t0")}`);
  const { output } = run([counter(1), counter(2)], { asid: true, itlb: "1x4", quantum: 20_000 });
  expect(output.trim().split(" ").sort()).toEqual(["300", "600"]);
});

describe("settings", () => {
  test("--cpu gives shapes, and other flags win", () => {
    const { tlb, itlb, tlb2, cache } = resolveSettings(
      { tlb: "1x1", itlb: "2x2" },
      { cpu: "skylake", tlb: "4x4" },
    );
    // 128 entries of 8 ways, 1,536 of 12, and 32 KiB of 8 ways and 64 bytes.
    expect({ tlb, itlb, tlb2, cache }).toEqual({
      tlb: { sets: 4, ways: 4 },
      itlb: { sets: 16, ways: 8 },
      tlb2: { sets: 128, ways: 12 },
      cache: { sets: 64, ways: 8, line: 64 },
    });
    expect(resolveSettings({ cpu: "skylake" }, { cpu: "none" }).cache).toBe(null);
  });

  test("a part that is off has null statistics", () => {
    expect(createSystem({ program: "cow" }).statistics()).toMatchObject({
      itlb: null,
      tlb2: null,
      walkCache: null,
      cache: null,
    });
  });

  test.each([
    [{ cache: "3x4x48" }, "power of two for its sets"],
    [{ cache: "4x4x48" }, "bytes in a line"],
    [{ cache: "4x4" }, "SETSxWAYSxLINE"],
    [{ hugePages: 1, table: "inverted" }, "--table inverted has none"],
    [{ hugePages: 256 }, "1 GiB"],
    [{ cpu: "skylak" }, "did you mean 'skylake'"],
  ])("%o is refused", (settings, words) => expect(() => resolveSettings(settings)).toThrow(words));
});
