import fc from "fast-check";
import { expect, test } from "vitest";
import { loadProgram } from "../../src/system/programs/program.js";
import { machines, seeded } from "../support/arbitraries.js";
import { randomProgram } from "../support/generated-programs.js";
import { boot, linuxProgram, toy } from "../support/machine.js";
import { stateOf } from "../support/state.js";

const PROGRAMS = [
  "cow",
  "swap",
  "shared",
  "straddle",
  "fork-exec",
  "mmap-private",
  "locality",
  "matrix",
  "thrash",
  linuxProgram("code").program,
];

// Cheap cycles, so that ticking gets a long way.
const timings = fc.record({
  execute: fc.nat(2),
  tlb: fc.nat(1),
  memory: fc.integer({ min: 1, max: 3 }),
  track: fc.nat(1),
  trap: fc.nat(9),
  switch: fc.nat(5),
  zero: fc.nat(4),
  copy: fc.nat(4),
  disk: fc.nat(90),
});

test("ticking and run() reach the same state and counters", () => {
  const stops = fc.array(fc.integer({ min: 1, max: 6000 }), { minLength: 2, maxLength: 5 });
  fc.assert(
    fc.property(
      fc.constantFrom(...PROGRAMS),
      machines,
      timings,
      stops,
      (program, machine, timing, strides) => {
        const [ticked, ran] = [0, 1].map(() => boot(program, { ...machine, timing }));
        for (const stride of strides) {
          for (let cycle = 0; cycle < stride; cycle++) ticked.system.tick();
          ran.system.run({ cycle: ran.system.cycle + stride });
          expect(stateOf(ran.system)).toEqual(stateOf(ticked.system));
        }
        expect(ran.output()).toBe(ticked.output());
        const { total, ...buckets } = stateOf(ran.system).statistics.cycles;
        expect(Object.values(buckets).reduce((sum, cycles) => sum + cycles)).toBe(total);
      },
    ),
    seeded(80),
  );
});

test.each(["16x4", "2x2", "1x3"])(
  "the fast path keeps a %s TLB in exact LRU order through a long run",
  (tlb) => {
    const [stepped, fast] = [0, 1].map(
      () => boot(linuxProgram("bench").program, { tlb, quantum: 50_000 }).system,
    );
    for (const system of [stepped, fast]) system.run({ instruction: 2_100_000 });
    stepped.instruments.attach({ everyStep: true });
    for (const system of [stepped, fast]) system.run({ instruction: 2_500_000 });
    expect(stateOf(fast)).toEqual(stateOf(stepped));
  },
);

test("compiled code leaves the same state and counters as stepping, wherever it is stopped", () => {
  const tlbs = fc.constantFrom("16x4", "1x3", "1x2");
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 9999 }),
      tlbs,
      fc.integer({ min: 3000, max: 90_000 }),
      (seed, tlb, quantum) => {
        // Every fourth random program goes round its loop thousands of times.
        const program = loadProgram("hot.s", randomProgram(4 * seed));
        const [stepped, fast] = [0, 1].map(() => boot(program, { tlb, quantum }).system);
        stepped.instruments.attach({ everyStep: true });
        for (const cycle of [20_000_000 + seed, 20_100_000]) {
          for (const system of [stepped, fast]) system.run({ cycle });
          expect(stateOf(fast)).toEqual(stateOf(stepped));
        }
      },
    ),
    seeded(6),
  );
});

/** Loads and stores all over that many pages, and calls into a second page of code. */
const scatterer = (pages) =>
  toy(`
    .bss
    area:   .space ${pages} * 4096 + 4
    .text
    _start: la s0, area
            li s1, 1
            li s2, ${pages} * 4096
    1:      call draw
            lw t1, 0(t0)
            add s3, s3, t1
            lbu t1, 1(t0)
            andi t1, s1, 48
            bnez t1, 1b
            call draw
            sh s3, 3(t0)
            j 1b
            .balign 4096
    draw:   li t0, 1664525
            mul s1, s1, t0
            addi s1, s1, 1013
            srli t0, s1, 7
            remu t0, t0, s2
            andi t0, t0, -4
            add t0, t0, s0
            ret`);

const NO_CACHES = { icache: undefined, cache: undefined, cache2: undefined, cache3: undefined };

test.each([
  ["walks", { ...NO_CACHES, tlb2: undefined, walkCache: undefined, nested: "off", walker: "hardware" }, 60],
  ["hits in the second level", { tlb2: "8x4" }, 25],
])("%s on the fast path leave the same state, counts and order of use as stepping", (_, parts, runs) => {
  fc.assert(
    fc.property(
      machines,
      fc.constantFrom("lru", "lfu", "mfu", "lfu:decay=1", "clock", "aging"),
      fc.constantFrom(3, 12, 40),
      fc.constantFrom(1, 2),
      fc.integer({ min: 200_000, max: 900_000 }),
      (machine, policy, pages, copies, stride) => {
        const settings = { ...machine, ...parts, policy, frames: 64, timing: "disk=2500" };
        const programs = Array(copies).fill(scatterer(pages));
        const [stepped, fast] = [0, 1].map(() => boot(programs, settings, { hot: 20 }).system);
        stepped.instruments.attach({ everyStep: true });
        for (const cycle of [stride, 2 * stride, 3 * stride]) {
          for (const system of [stepped, fast]) system.run({ cycle });
          expect(stateOf(fast)).toEqual(stateOf(stepped));
        }
      },
    ),
    seeded(runs),
  );
});

test("on an i7-6700, a long run leaves the same state as stepping, and hardly any of it is stepped", () => {
  const [stepped, fast] = [0, 1].map(() => boot(linuxProgram("bench").program, { cpu: "i7-6700" }).system);
  for (const system of [stepped, fast]) system.run({ instruction: 2_100_000 });
  let translations = 0;
  stepped.instruments.attach({ everyStep: true });
  fast.instruments.attach({ onTranslation: () => translations++ });
  for (const system of [stepped, fast]) system.run({ instruction: 2_600_000 });
  expect(stateOf(fast)).toEqual(stateOf(stepped));
  expect(translations).toBeLessThan(5000);
});

test("walks that set A and D are not stepped, and leave the same state as if they were", () => {
  const settings = { frames: 16, timing: "disk=2500" };
  const [stepped, fast] = [0, 1].map(() => boot(scatterer(40), settings, { hot: 20 }).system);
  let translations = 0;
  stepped.instruments.attach({ everyStep: true });
  fast.instruments.attach({ onTranslation: () => translations++ });
  for (const system of [stepped, fast]) system.run({ instruction: 100_000 });
  expect(stateOf(fast)).toEqual(stateOf(stepped));
  // A faulting instruction has two translations, its fetch's and its own. To step its restart would make four.
  expect(translations).toBeLessThan(4 * stateOf(fast).statistics.faults.total);
});

test("a miss is stepped only if someone listens to walks, and then each is told", () => {
  const [quiet, heard] = [0, 1].map(() => boot(scatterer(40), { tlb: "2x4" }).system);
  let [stepped, told] = [0, 0];
  quiet.instruments.attach({ onTranslation: () => stepped++ });
  heard.kernel.log.listeners.subscribe(() => told++, ["walk"]);
  for (const system of [quiet, heard]) system.run({ instruction: 200_000 });
  const { walks, faults } = stateOf(heard).statistics;
  expect(told).toBe(walks.total - faults.total);
  expect(stepped).toBeLessThan(walks.total / 10);
  expect(stateOf(quiet)).toEqual(stateOf(heard));
});

test("a walk can be watched a cycle at a time", () => {
  const { system } = boot("hello", { timing: "memory=2,trap=1,disk=3" });
  const seen = [];
  while (system.machine.cpu.retired === 0 && system.tick()) seen.push(system.machine.activity.name);
  expect(seen.join(" ")).toBe(
    "lookup read-pde read-pde fault idle idle idle trap " +
      "lookup read-pde read-pde read-pte read-pte write-ad write-ad write-ad write-ad access access execute",
  );
});
