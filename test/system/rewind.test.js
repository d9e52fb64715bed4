import fc from "fast-check";
import { expect, test } from "vitest";
import { createSystem, definePolicy } from "../../src/index.js";
import { Debugger } from "../../src/system/rewind/debugger.js";
import { evictPage, flushTlb, setEntryBit } from "../../src/system/rewind/experiments.js";
import { statisticsOf } from "../../src/system/statistics.js";
import { EVERY_CACHE, machines, seeded } from "../support/arbitraries.js";
import { boot, linuxProgram, toy } from "../support/machine.js";
import { stateOf } from "../support/state.js";

const PROGRAMS = [
  "cow",
  "swap",
  "fork-exec",
  "oom",
  "thrash",
  "mmap",
  ...["shared", "code", "restart"].map((name) => linuxProgram(name).program),
];

function reach(debug, goal) {
  for (;;) {
    const halt = debug.proceed(goal);
    if (halt) return halt;
  }
}

test("forward N and back K equals forward N - K, in all state and counters", () => {
  const strides = fc.array(fc.integer({ min: 1, max: 400 }), { minLength: 2, maxLength: 6 });
  const units = fc.constantFrom(["instruction", 1], ["instruction", 8], ["cycle", 97], ["cycle", 2003]);
  fc.assert(
    fc.property(
      fc.constantFrom(...PROGRAMS),
      machines,
      units,
      strides,
      fc.nat(99),
      (program, settings, [unit, scale], lengths, share) => {
        const [rewound, straight] = [0, 1].map(() => boot(program, settings));
        const debug = new Debugger(rewound.system);
        let furthest = 0;
        for (const length of lengths) {
          furthest += length * scale;
          reach(debug, { [unit]: furthest });
          debug.history.checkpoints.take();
        }
        const [atFurthest, printed] = [stateOf(rewound.system), rewound.output()];
        const earlier = Math.floor(
          (Math.min(furthest, unit === "cycle" ? atFurthest.cpu.cycle : atFurthest.cpu.instructions) *
            share) /
            100,
        );
        if (unit === "cycle") debug.goToCycle(earlier);
        else debug.goToInstruction(earlier);
        straight.system.run({ [unit]: earlier });
        expect(stateOf(rewound.system)).toEqual(stateOf(straight.system));

        reach(debug, { [unit]: furthest });
        expect(stateOf(rewound.system)).toEqual(atFurthest);
        expect(rewound.output()).toBe(printed);
      },
    ),
    seeded(70),
  );
});

test("going back restores every cache, and the pages in swap", () => {
  const debug = new Debugger(boot("swap", EVERY_CACHE).system);
  const states = [0.5e6, 1e6, 1.5e6].map((cycle) => {
    reach(debug, { cycle });
    debug.history.checkpoints.take();
    return stateOf(debug.system);
  });
  reach(debug, {});
  expect(states.at(-1).statistics.faults.swapIn).toBeGreaterThan(0);
  for (const state of states.reverse()) {
    debug.goToCycle(state.cpu.cycle);
    expect(stateOf(debug.system)).toEqual(state);
  }
});

test.each([
  ["the instruction TLB", ({ mmu }) => mmu.itlb.flush(), "machine.mmu.itlb.tags"],
  ["the second TLB", ({ mmu }) => mmu.tlb2.flush(), "machine.mmu.tlb2.tags"],
  ["the walk cache", ({ mmu }) => mmu.walkCache.clear(), "machine.mmu.walkCache.entries"],
  ["the cache", ({ caches }) => caches.levels[0].moveToFront(0x700000), "machine.caches.levels.0.lines"],
  [
    "the bytes on the disk",
    ({ disk }) => [...disk.blocks.values()].at(-1).bytes.fill(7),
    "machine.disk.blocks",
  ],
  ["a field that is added later", ({ clock }) => Object.assign(clock, { added: 1 }), "machine.clock.added"],
])("the state that these tests compare has %s", (_, change, path) => {
  const { system } = boot("swap", EVERY_CACHE);
  while (system.machine.disk.writes === 0) system.run({ instruction: system.machine.cpu.retired + 1 });
  const before = stateOf(system).fields[path];
  change(system.machine);
  expect(stateOf(system).fields[path]).not.toBe(before);
});

test("a watched and inspected run has the statistics of an unwatched one", () => {
  fc.assert(
    fc.property(fc.constantFrom(...PROGRAMS), machines, (program, settings) => {
      const [watched, plain] = [0, 1].map(() => boot(program, settings).system);
      const debug = new Debugger(watched);
      watched.kernel.log.listeners.subscribe(() => {}, ["walk"]);
      debug.add({ kind: "word", address: 0x10010000, pid: 1 });
      debug.add({ kind: "entry", address: 0x00400000, pid: 1 });
      for (
        let stops = 0;
        stops < 15 && reach(debug, { fault: true, instruction: 1500 }).reason !== "finished";
        stops++
      ) {
        for (const { address } of watched.kernel.processes.alive ? debug.inspect.pages().slice(0, 5) : []) {
          debug.inspect.walk(address, undefined, true);
          debug.inspect.read(address, 8);
        }
        stateOf(watched);
      }
      for (const system of [watched, plain]) system.run({ instruction: 2000 });
      expect(statisticsOf(watched)).toEqual(statisticsOf(plain));
    }),
    seeded(40),
  );
});

test("history stays bounded, and near the present it stays dense", () => {
  const { system } = boot(toy("1: addi t0, t0, 1\n j 1b"));
  const debug = new Debugger(system);
  const { checkpoints } = debug.history;
  for (let instruction = 100; instruction <= 30_000; instruction += 100) {
    reach(debug, { instruction });
    checkpoints.take();
  }
  expect(checkpoints.all.length).toBeLessThanOrEqual(64);
  expect(checkpoints.all.slice(-3).map(({ instructions }) => instructions)).toEqual([29_800, 29_900, 30_000]);
  debug.goToInstruction(777);
  expect(debug.inspect.processes()[0].registers[5]).toBe(Math.ceil(777 / 2));
});

test("an edit is undone by going back past it, and happens again on the way forward", () => {
  const { system, output } = boot(
    toy(
      ".bss\nv: .space 4\n.text\n la s0, v\n li t0, 1\n sw t0, 0(s0)\n nop\n nop\n lw t1, 0(s0)\n print_int t1",
    ),
  );
  const debug = new Debugger(system);
  reach(debug, { instruction: 5 });
  debug.history.edit(() => evictPage(system, 1, 0x10010000));
  reach(debug, {});
  const end = stateOf(system);
  expect(end.statistics.faults.swapIn).toBe(1);
  debug.goToInstruction(4);
  expect(debug.inspect.entry(0x10010000) & 1).toBe(1);
  reach(debug, {});
  expect(stateOf(system)).toEqual(end);
  expect(output()).toBe("1");

  // Another edit, earlier, replaces that future. With D cleared the page is taken for zeros, and lost.
  debug.goToInstruction(4);
  debug.history.edit(() => setEntryBit(system, 1, 0x10010000, "D", false));
  debug.history.edit(() => evictPage(system, 1, 0x10010000));
  reach(debug, {});
  expect(statisticsOf(system).faults.swapIn).toBe(0);
  expect(output()).toBe("10");
});

test("any number of edits, made wherever the run stops, are repeated exactly and keep no checkpoints", () => {
  const goals = fc.array(
    fc.tuple(fc.constantFrom("cycle", "instruction", "fault"), fc.integer({ min: 1, max: 60 })),
    {
      minLength: 70,
      maxLength: 90,
    },
  );
  const timings = fc.constantFrom("ssd", "execute=0", "trap=0,switch=0,zero=0");
  fc.assert(
    fc.property(fc.constantFrom("swap", "thrash", "mmap"), timings, goals, (program, timing, moves) => {
      const { system } = boot(program, { timing });
      const debug = new Debugger(system);
      for (const [unit, amount] of moves) {
        const [cycle, instruction] = [system.cycle + 997 * amount, system.machine.cpu.retired + amount];
        if (
          reach(debug, { cycle: { cycle }, instruction: { instruction }, fault: { fault: true } }[unit])
            .reason === "finished"
        )
          break;
        const [mapping] =
          debug.inspect.frames().find(({ reading, page }) => !reading && page.mappings[0])?.page.mappings ??
          [];
        debug.history.edit(() =>
          mapping && amount % 2
            ? setEntryBit(system, mapping.pid, mapping.address, "A", false)
            : flushTlb(system),
        );
      }
      const end = stateOf(system);
      expect(debug.history.checkpoints.all.length).toBeLessThanOrEqual(64);
      debug.goToCycle(0);
      debug.goToCycle(end.cpu.cycle);
      if (system.cycle < end.cpu.cycle || end.statistics.exitStatus !== null) reach(debug, {});
      expect(stateOf(system)).toEqual(end);
    }),
    seeded(12),
  );
});

test("an edit that is made while the program waits for input is repeated before the input is read", () => {
  const { system } = boot(toy("sw sp, -4(sp)\n syscall SYS_read_int\n lw t0, -4(sp)"), {}, { input: null });
  const debug = new Debugger(system);
  for (const _ of [1, 2]) expect(reach(debug, {}).reason).toBe("input");
  debug.history.edit(() => evictPage(system, 1, 0x00400000));
  system.terminal.type(Buffer.from("1\n"));
  reach(debug, {});
  const end = stateOf(system);
  debug.goToCycle(0);
  reach(debug, {});
  expect(stateOf(system)).toEqual(end);
  expect(end.statistics.evictions).toBe(1);
});

test("a watchpoint sees each store through another mapping of its frame", () => {
  const { system } = boot(
    toy(`open "f", O_RDWR | O_CREAT\n mv s0, a0\n li a1, PAGE\n li a2, 0\n syscall SYS_ftruncate64
      map_file s0, PAGE\n map_file s0, PAGE\n mv s1, a0\n sw zero, 8(s1)\n li t0, 7
      nop\n sw t0, 0(s1)\n sw zero, 0(s1)\n nop\n nop`),
  );
  const debug = new Debugger(system);
  debug.add({ kind: "word", address: 0x40000000, pid: 1 });
  expect(reach(debug, {})).toMatchObject({ before: 0, after: 7 });
  expect(reach(debug, {})).toMatchObject({ before: 7, after: 0 });
});

test("input is replayed, and a user's policy is rewound with the rest", () => {
  const counting = definePolicy("round", (frames) => ({
    next: 0,
    victim() {
      do this.next = (this.next + 1) % frames.count;
      while (!frames.canEvict(this.next));
      return this.next;
    },
  }));
  const system = createSystem({ program: "swap", settings: { policy: counting } });
  system.run();
  const statistics = system.statistics();
  system.rewind({ fault: 7 });
  expect(system.statistics().faults.total).toBe(6);
  expect(system.output).toBe("");
  system.run();
  expect(system.statistics()).toEqual(statistics);

  const { system: reader, output } = boot(toy("syscall SYS_read_int\n print_int a0"), {}, { input: null });
  const debug = new Debugger(reader);
  expect(reach(debug, {}).reason).toBe("input");
  reader.terminal.type(Buffer.from("41\n"));
  reach(debug, {});
  debug.goToCycle(0);
  expect(reach(debug, {}).reason).toBe("finished");
  expect(output()).toBe("41");
});
