import { describe, expect, test } from "vitest";
import { Inspector } from "../../src/system/inspection/inspect.js";
import { statisticsOf } from "../../src/system/statistics.js";
import { checkInvariants, checkNothingHeld } from "../support/invariants.js";
import { boot, run, toy } from "../support/machine.js";
import { Puppets } from "../support/puppets.js";

const PAGE = 4096;
const SYS = {
  brk: 214,
  munmap: 215,
  clone: 220,
  mmap: 222,
  mprotect: 226,
  mlock: 228,
  munlock: 229,
  mincore: 232,
  exit: 93,
  nice: 140,
};
const ENOMEM = -12;

function withPages(count, settings, sharing = 2) {
  const puppets = new Puppets(settings);
  const base = puppets.call(1, SYS.mmap, 0, count * PAGE, 3, sharing | 0x20, -1, 0);
  const during = (action) => {
    const before = statisticsOf(puppets.system);
    action();
    const after = statisticsOf(puppets.system);
    return {
      reads: after.disk.reads - before.disk.reads,
      writes: after.disk.writes - before.disk.writes,
      copies: after.pageCopies - before.pageCopies,
    };
  };
  return { puppets, base, during, inspect: new Inspector(puppets.system) };
}

/** The code is locked in, which leaves three frames for data. */
function inThreeFrames(count, settings) {
  const rig = withPages(count, { frames: 4, policy: "fifo", ...settings });
  expect(rig.puppets.call(1, SYS.mlock, 0x400000, 4)).toBe(0);
  return { ...rig, touch: (...pages) => pages.map((page) => rig.puppets.load(1, rig.base + page * PAGE)) };
}

describe("swap", () => {
  test("the slot is kept in the entry, and a clean page is not written again", () => {
    const { puppets, base, during, inspect, touch } = inThreeFrames(8);
    puppets.store(1, base, 77);
    expect(during(() => touch(1, 2, 3))).toMatchObject({ writes: 1 });
    expect(inspect.entry(base)).toBe(1 << 1);
    expect(during(() => expect(touch(0, 4, 5, 6, 0)).toEqual([77, 0, 0, 0, 77]))).toMatchObject({
      reads: 2,
      writes: 0,
    });
  });

  test("two processes that fault on one swapped page share one read", () => {
    const { puppets, base, during, touch } = inThreeFrames(8);
    puppets.store(1, base, 77);
    touch(1, 2, 3);
    puppets.call(1, SYS.clone, 17);
    const both = () =>
      expect(
        puppets.together([
          [1, "load", base],
          [2, "load", base],
        ]),
      ).toEqual([77, 77]);
    expect(during(both)).toMatchObject({ reads: 1, copies: 0 });
    expect(during(() => puppets.store(2, base, 5)).copies).toBe(1);
    expect({ parent: puppets.load(1, base), child: puppets.load(2, base) }).toEqual({ parent: 77, child: 5 });
  });

  test("frames and swap can be filled to the last page but the code's", () => {
    const { puppets, base } = withPages(9, { frames: 4, swapPages: 4 });
    const pages = [0, 1, 2, 3, 4, 5, 6];
    for (const page of pages) puppets.store(1, base + page * PAGE, page + 1);
    expect([...pages, ...pages].map((page) => puppets.load(1, base + page * PAGE) - 1)).toEqual([
      ...pages,
      ...pages,
    ]);
  });
});

test("the last owner of a copy-on-write page gets it back with no copy", () => {
  const { puppets, base, during, inspect } = withPages(1);
  puppets.store(1, base, 1);
  const frame = inspect.entry(base) >>> 12;
  puppets.call(1, SYS.clone, 17);
  expect([1, 2].map((pid) => inspect.entry(base, pid) & ~0x60)).toEqual(Array(2).fill((frame << 12) | 0x205));
  puppets.call(2, SYS.exit, 0);
  expect(during(() => puppets.store(1, base, 2)).copies).toBe(0);
  expect(inspect.entry(base)).toBe((frame << 12) | 0x67);
});

test("a straddling copy-on-write store finishes with three frames unlocked, by taking over a frame", () => {
  const { puppets, base } = withPages(3, { frames: 4, policy: "mru" });
  puppets.call(1, SYS.mlock, base + 2 * PAGE, 4);
  puppets.store(1, base + PAGE - 2, 0x11223344);
  puppets.call(1, SYS.clone, 17);
  const copies = [];
  puppets.system.kernel.log.listeners.subscribe((event) => copies.push(event), ["copy"]);
  puppets.store(2, base + PAGE - 2, -1);
  expect([1, 2].map((pid) => puppets.load(pid, base + PAGE - 2))).toEqual([0x11223344, -1]);
  expect(copies.some(({ from, to }) => from === to)).toBe(true);
  checkInvariants(puppets.system);
});

test("pins come only after more than three faults of one instruction", () => {
  const straddle = toy(
    "map_memory 8 * PAGE\n li t0, PAGE\n li t1, 7\n 1: sw t0, 0(a0)\n add a0, a0, t0\n sw t0, -2(a0)\n addi t1, t1, -1\n bnez t1, 1b",
  );
  expect(run(straddle, { frames: 4, policy: "fifo" }, { listen: true }).ofType("pin")).toEqual([]);
  const { events, ofType } = run(straddle, { frames: 4, policy: "mru" }, { listen: true });
  const faultsBefore = events
    .slice(0, events.indexOf(ofType("pin")[0]))
    .filter(({ type }) => type === "fault");
  expect(new Set(faultsBefore.slice(-4).map(({ pc }) => pc)).size).toBe(1);
});

test.each(["mru", "random", "lfu"])("forty processes finish in four frames under %s", (policy) => {
  const crowd = toy(`
        map_memory 2 * PAGE
        li t0, PAGE - 2
        add s0, a0, t0
        sw t0, 0(s0)
        li s1, 40
    1:  fork
        beqz a0, 2f
        addi s1, s1, -1
        bnez s1, 1b
    2:  sw s1, 0(s0)
        yield
        lw a0, 0(s0)
        syscall SYS_exit`);
  const { stats, system } = run(crowd, { frames: 4, policy, quantum: 2000 });
  expect(stats.processes.map(({ exitStatus }) => exitStatus)).toEqual([
    0,
    ...Array.from({ length: 40 }, (_, index) => 40 - index),
  ]);
  checkNothingHeld(stats, system.settings);
});

test("brk grows and shrinks the heap, and a lowered break unmaps", () => {
  const { puppets } = withPages(1);
  const start = puppets.call(1, SYS.brk, 0);
  expect(puppets.call(1, SYS.brk, start + 5000)).toBe(start + 5000);
  puppets.store(1, start + PAGE, 9);
  expect(puppets.call(1, SYS.brk, 0x50000000)).toBe(start + 5000);
  puppets.call(1, SYS.brk, start);
  puppets.call(1, SYS.brk, start + 5000);
  expect(puppets.load(1, start + PAGE)).toBe(0);
  puppets.call(1, SYS.brk, start + 1);
  expect(puppets.load(1, start + PAGE)).toBe("signal 11");
});

test("the stack stops at 8 MiB exactly", () => {
  const { puppets } = withPages(1);
  expect(puppets.load(1, 0xc0000000 - 2 ** 23)).toBe(0);
  expect(puppets.load(1, 0xc0000000 - 2 ** 23 - 4)).toBe("signal 11");
});

test("mlock keeps pages in, leaves three frames unlocked, and shows in mincore", () => {
  const { puppets, base, inspect } = withPages(12, { frames: 6, policy: "fifo" });
  expect(puppets.call(1, SYS.mlock, base, 4 * PAGE)).toBe(ENOMEM);
  expect(puppets.call(1, SYS.mlock, base, 3 * PAGE)).toBe(0);
  const residency = () => {
    for (let page = 3; page < 12; page++) puppets.store(1, base + page * PAGE, 1);
    expect(puppets.call(1, SYS.mincore, base, 5 * PAGE, 0xbffff000)).toBe(0);
    return [...inspect.read(0xbffff000, 5)];
  };
  expect(residency()).toEqual([1, 1, 1, 0, 0]);
  puppets.call(1, SYS.munlock, base + PAGE, PAGE);
  expect(residency()).toEqual([1, 0, 1, 0, 0]);
  expect(puppets.call(1, SYS.mincore, 0x70000000, PAGE, 0xbffff000)).toBe(ENOMEM);
});

describe("page tables", () => {
  test("a table is made on demand, and freed when it is empty", () => {
    const { puppets, base } = withPages(2);
    const bytes = () => statisticsOf(puppets.system).held.tableBytes;
    const before = bytes();
    puppets.load(1, base);
    expect(bytes()).toBe(before + PAGE);
    puppets.call(1, SYS.munmap, base, PAGE);
    expect(bytes()).toBe(before);
  });

  test("a paged-out table faults at its directory entry, and then the page faults", () => {
    const { puppets, base, inspect } = withPages(6 * 1024, { tableFrames: 4 });
    for (let table = 0; table < 6; table++) puppets.store(1, base + table * 2 ** 22, table + 1);
    // The directory and the kernel's table are exempt.
    expect(statisticsOf(puppets.system).tableBytes).toBe((4 + 2) * PAGE);
    expect(inspect.walk(base).reads).toMatchObject([
      { level: "pde", value: expect.toSatisfy((pde) => pde > 0 && pde % 2 === 0) },
    ]);
    const faults = [];
    puppets.system.kernel.log.listeners.subscribe(
      ({ kind, address }) => address === base && faults.push(kind),
      ["fault"],
    );
    expect(puppets.load(1, base)).toBe(1);
    expect(faults).toEqual(["table", "minor"]);
  });

  test("an inverted table drops an alias when its pool is full, and the page then takes a minor fault", () => {
    const { puppets, base } = withPages(6, { table: "inverted", frames: 16 }, 1);
    for (let page = 0; page < 6; page++) puppets.store(1, base + page * PAGE, page);
    // Two children need 2 × 7 aliases, and there are 8.
    for (const _ of [2, 3]) puppets.call(1, SYS.clone, 17);
    const before = statisticsOf(puppets.system);
    expect(before.inverted.aliasesDropped).toBeGreaterThanOrEqual(6);
    expect(puppets.load(2, base + PAGE)).toBe(1);
    expect(statisticsOf(puppets.system).faults.minor).toBeGreaterThan(before.faults.minor);
    expect(before.tableBytes).toBe(16 * 4 + (16 + 1 + 8) * 16);
  });

  test("tags spare the TLB at a switch, unless there are too few of them", () => {
    const yielding = toy("fork\n li s0, 50\n 1: yield\n addi s0, s0, -1\n bnez s0, 1b");
    const [flushing, tagged, oneTag] = [{}, { asid: true }, { asid: true, asidTags: 1 }].map(
      (settings) => run(yielding, settings).stats.tlb.misses,
    );
    // One miss for the fault, and one for each process's first fetch.
    expect(tagged).toBe(3);
    expect(flushing).toBeGreaterThan(100);
    expect(oneTag).toBe(flushing);
  });

  test("TLB misses are split by cause", () => {
    const loop = (stride, pages) =>
      toy(
        `map_memory 1 << 20\n li s1, 10\n 1: addi t0, a0, 0\n li t1, PAGE\n add t0, t0, t1\n li t1, ${stride}\n .rept ${pages}\n lw t2, 0(t0)\n add t0, t0, t1\n .endr\n addi s1, s1, -1\n bnez s1, 1b`,
      );
    const kinds = (program, tlb) => run(program, { tlb, classifyMisses: true }).stats.tlb.missKinds;
    // A page's first touch misses twice, since the walk that faults caches nothing. Nine more rounds follow.
    expect(kinds(loop(4 * PAGE, 2), "4x1")).toEqual({
      compulsory: 2 * 3,
      conflict: 9 * 2,
      capacity: 0,
      flush: 0,
    });
    expect(kinds(loop(PAGE, 4), "1x4")).toEqual({
      compulsory: 2 * 5,
      conflict: 0,
      capacity: 9 * 4,
      flush: 0,
    });
    expect(kinds(toy("fork\n yield\n nop"), "16x4").flush).toBe(2);
  });
});

test("nothing is resident at the start", () => {
  const { system } = boot("hello", {}, { args: ["a"] });
  expect(new Inspector(system).pages()).toEqual([]);
  expect(statisticsOf(system).held.frames).toBe(0);
});
