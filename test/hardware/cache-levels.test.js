import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createMmu, createSystem } from "../../src/index.js";
import { settingsForPager } from "../../src/lab/settings.js";
import { idleSettings } from "../../src/system/settings/idle.js";
import { resolveSettings } from "../../src/system/settings/settings.js";
import { statisticsOf } from "../../src/system/statistics.js";
import { seeded } from "../support/arbitraries.js";
import { CacheModel } from "../support/cache-model.js";
import { boot, run, toy } from "../support/machine.js";
import { stateOf } from "../support/state.js";

/** Far enough apart to need several tables of each level. */
const AREAS = [0x20000000, 0x20400000, 0x50000000];
const PAGES = 6;
const ROUNDS = 12;
const SIZES = { lb: 1, lh: 2, lw: 4, sb: 1, sw: 4 };
/** No two are alike, so a cost that is charged for the wrong thing shows. */
const COSTS = { execute: 1, tlb: 2, tlb2: 9, icache: 3, cache: 5, cache2: 13, cache3: 31, memory: 101 };

const accesses = fc.array(
  fc.record({
    op: fc.constantFrom(...Object.keys(SIZES)),
    area: fc.constantFrom(...AREAS),
    page: fc.nat(PAGES - 1),
    offset: fc.nat(150),
  }),
  { minLength: 5, maxLength: 60, size: "max" },
);

/** It stores to every page, and then goes round the accesses. Each is a `lui` and then the access itself. */
function programOf(list) {
  const prepare = AREAS.map(
    (
      area,
    ) => `li a0, ${area}\n li a1, ${PAGES} * PAGE\n li a2, 3\n li a3, 0x32\n li a4, -1\n li a5, 0\n syscall SYS_mmap2
      .rept ${PAGES}\n sw zero, 0(a0)\n addi a0, a0, 2047\n addi a0, a0, 2047\n addi a0, a0, 2\n .endr`,
  );
  const body = list.map(
    ({ op, area, page, offset }) => `lui t0, ${area / 4096 + page}\n ${op} t1, ${offset}(t0)`,
  );
  return toy(`${prepare.join("\n")}\n li s0, ${ROUNDS}\n li s1, 1
    round: ${body.join("\n")}\n addi s0, s0, -1\n bnez s0, round\n exit`);
}

const machines = fc
  .record({
    table: fc.constantFrom("two-level", "x86-64"),
    tlb: fc.constantFrom("1x2", "2x2", "4x4"),
    itlb: fc.constantFrom("off", "1x1"),
    tlb2: fc.constantFrom("off", "2x3", "8x4"),
    walkCache: fc.constantFrom(0, 1, 3, 8),
    nested: fc.constantFrom("off", "off", 2, 3, 4),
    line: fc.constantFrom(4, 16, 64),
    icache: fc.constantFrom("off", "1x1", "4x2"),
    levels: fc.constantFrom([], ["2x2"], ["1x8", "8x3"], ["4x1", "2x8", "16x4"], ["8x4", "16x2", "64x8"]),
  })
  .map(({ line, icache, levels, ...others }) => ({
    ...others,
    icache: icache === "off" ? icache : `${icache}x${line}`,
    ...Object.fromEntries(
      levels.map((shape, depth) => [["cache", "cache2", "cache3"][depth], `${shape}x${line}`]),
    ),
  }));

/** Runs up to the loop, and then empties all that the MMU and the caches remember. */
function startCold(list, settings) {
  const { system } = boot(programOf(list), { ...settings, timing: COSTS, quantum: 1e12 }, { hot: 3 });
  const { cpu, mmu, caches } = system.machine;
  while (cpu.registers[9] !== 1) system.run({ instruction: cpu.retired + 1 });
  mmu.flush();
  for (const cache of caches?.levels ?? []) cache.clear();
  return system;
}

test("reads of tables, hits at each level and cycles equal a plain model's, fast and stepped", () => {
  fc.assert(
    fc.property(accesses, machines, (list, settings) => {
      const [fast, stepped] = [0, 1].map(() => startCold(list, settings));
      stepped.instruments.attach({ everyStep: true });
      const { cpu, mmu, ram } = fast.machine;
      const model = new CacheModel(settings, COSTS, ram, { guest: mmu.cr3, host: mmu.host?.root.cr3 });
      const perRound = 2 * list.length + 2;
      for (let index = 0; index < ROUNDS * perRound; index++) {
        const place = index % perRound;
        model.access(cpu.pc + 4 * place, 4, true);
        const access = place % 2 === 1 && list[(place - 1) / 2];
        if (access) model.access(access.area + 4096 * access.page + access.offset, SIZES[access.op], false);
      }

      const before = statisticsOf(fast);
      for (const system of [fast, stepped])
        system.run({ instruction: before.instructions + ROUNDS * perRound });
      const after = statisticsOf(fast);
      const gained = (part, key) => after[part][key] - before[part][key];
      for (const [name, { lookups, hits }] of Object.entries(model.parts))
        expect({ name, lookups: gained(name, "lookups"), hits: gained(name, "hits") }).toEqual({
          name,
          lookups,
          hits,
        });
      expect({
        walks: gained("walks", "total"),
        reads: gained("walks", "reads"),
        cycles: gained("cycles", "total"),
      }).toEqual({
        walks: model.walks,
        reads: model.reads,
        cycles: model.cycles + ROUNDS * perRound * COSTS.execute,
      });
      expect(stateOf(fast)).toEqual(stateOf(stepped));
    }),
    seeded(40),
  );
});

/** Links each line of that many KiB to the next, goes round once, and prints the cycles of 512 more loads. */
const chase = (kibibytes) =>
  toy(`
    map_memory ${kibibytes} * 1024
    li t0, ${kibibytes} * 1024 - 64
    add t0, t0, a0
    sw a0, 0(t0)
    mv t1, a0
1:  addi t2, t1, 64
    sw t2, 0(t1)
    mv t1, t2
    bne t1, t0, 1b
    mv t1, a0
2:  lw t1, 0(t1)
    bne t1, a0, 2b
    li s0, 2
3:  rdcycle s1
    .rept 512
    lw t1, 0(t1)
    .endr
    rdcycle s2
    addi s0, s0, -1
    bnez s0, 3b
    sub s2, s2, s1
    print_int s2`);

// An i7-6700's latencies, as docs/mmu.md gives them. A TLB miss in every 64 loads adds under a cycle to each.
test.each([
  { kibibytes: 16, latency: 4 },
  { kibibytes: 128, latency: 12 },
  { kibibytes: 2048, latency: 42 },
  { kibibytes: 10_240, latency: 246 },
])(
  "on an i7-6700, a chase of pointers through $kibibytes KiB takes $latency cycles a load",
  ({ kibibytes, latency }) => {
    const { output } = run(chase(kibibytes), { cpu: "i7-6700", frames: 4096, quantum: 1e12 });
    const withoutExecute = Number(output) / 512 - 1;
    expect(Math.floor(withoutExecute)).toBe(latency);
  },
);

test("a frame that is zeroed again leaves every level", () => {
  const round = "map_memory PAGE\n sw zero, 0(a0)\n lw t0, 512(a0)\n li a1, PAGE\n syscall SYS_munmap\n";
  const missesAfter = (rounds) =>
    run(toy(`li s0, ${rounds}\n1: ${round} addi s0, s0, -1\n bnez s0, 1b`), { cpu: "i7-6700" }).stats;
  const [few, more] = [2, 3].map(missesAfter);
  for (const name of ["cache", "cache2", "cache3"])
    expect(more[name].misses - few[name].misses).toBeGreaterThanOrEqual(2);
});

test("the standalone MMU reads its tables through every level", () => {
  const mmu = createMmu({ tlb: "off", cache: "1x1x16", cache2: "1x2x16", cache3: "1x8x16" });
  mmu.writeWord(0x1000, 0x2067);
  for (const page of [0, 4]) mmu.writeWord(0x2000 + 4 * page, 0x10067);
  mmu.loadCr3(0x1000);
  // The PDE's line always stays in the second level. Page 4's line pushes page 0's out to the third.
  const cycles = [0, 0, 4, 0].map((page) => mmu.translate(4096 * page).cycles);
  expect(cycles).toEqual([2 * (4 + 8 + 30 + 100), 2 * (4 + 8), 12 + 142, 12 + 42]);
});

describe("settings", () => {
  test("--cpu i7-6700 gives way to other flags, key by key in --timing", () => {
    expect(
      resolveSettings({ cpu: "i7-6700", table: "sv39", timing: "memory=300", cache3: "off" }),
    ).toMatchObject({
      table: "sv39",
      cache2: { sets: 1024, ways: 4, line: 64 },
      cache3: null,
      walkCache: 32,
      timing: { tlb: 0, icache: 0, cache: 4, cache2: 8, cache3: 30, memory: 300, disk: 160_000 },
    });
  });

  test("a level that is off has null statistics", () => {
    expect(createSystem({ program: "cow", settings: { cpu: "skylake" } }).statistics()).toMatchObject({
      icache: null,
      cache2: null,
      cache3: null,
    });
  });

  test.each([
    [{ cache2: "4x4x64" }, "--cache2 is looked up after a miss in --cache, which is off"],
    [{ icache: "4x4x64", cache2: "4x4x64" }, "--cache, which is off"],
    [{ cache: "4x4x64", cache3: "4x4x64" }, "--cache2, which is off"],
    [{ cache: "4x4x64", icache: "4x4x32" }, "--icache has 32, --cache has 64"],
    [{ cpu: "i7-6700", cache: "4x4x32" }, "come from --cpu i7-6700"],
    [{ cpu: "i7-6700", cache3: "32768x16x64" }, "at most 262,144 lines"],
    [{ cpu: "i7-6700", timing: "execute=0" }, "time would stand still"],
  ])("%o is refused", (settings, words) => expect(() => resolveSettings(settings)).toThrow(words));

  test("a pager keeps its own table under a header's --cpu, and refuses a flag's", () => {
    expect(settingsForPager({ cpu: "i7-6700" }, {})).toMatchObject({ table: "two-level", walkCache: 32 });
    expect(() => settingsForPager({}, { cpu: "i7-6700" })).toThrow("add --table two-level");
  });

  test("a cost for a level that is off is warned of", () => {
    const warnings = (given) => idleSettings(given, [resolveSettings(given)]);
    expect(warnings({ cache: "4x4x64", timing: "icache=1" })).toEqual([
      "--timing has no effect on icache without --icache",
    ]);
    expect(warnings({ icache: "4x4x64", timing: "icache=1" })).toEqual([]);
  });
});
