import { describe, expect, test } from "vitest";
import { statisticsOf } from "../../src/system/statistics.js";
import { boot, run, toy } from "../support/machine.js";

/** The ledger's entries for the one instruction at the label `timed`. */
function cost(source, settings = {}) {
  const program = toy(
    `.bss\n.balign PAGE\nbuffer: .space 8 * PAGE\n.text\n_start: la s0, buffer\n${source}\n nop`,
  );
  const timed = program.executable.symbols.find(({ name }) => name === "timed").address;
  const { system } = boot(program, settings);
  const step = () => system.run({ instruction: system.machine.cpu.retired + 1 });
  while (system.machine.cpu.pc !== timed) step();
  const before = statisticsOf(system).cycles;
  step();
  const spent = Object.entries(statisticsOf(system).cycles).map(([bucket, cycles]) => [
    bucket,
    cycles - before[bucket],
  ]);
  return Object.fromEntries(spent.filter(([, cycles]) => cycles > 0));
}

// With one way, the code's page and the buffer's first page keep pushing each other out of set 0.
const EVICTING = { tlb: "16x1" };

describe("one instruction, worked out by hand", () => {
  test("no memory operand: a lookup and a fetch", () => {
    expect(cost("timed: add t0, t0, t0")).toEqual({ total: 102, execute: 1, tlb: 1, memory: 100 });
  });

  test("a load that hits the TLB", () => {
    expect(cost("lw t0, 0(s0)\n timed: lw t0, 4(s0)")).toEqual({
      total: 203,
      execute: 1,
      tlb: 2,
      memory: 200,
    });
  });

  test("a load that misses reads the PDE and the PTE", () => {
    expect(cost("lw t0, 0(s0)\n nop\n timed: lw t0, 4(s0)", EVICTING)).toEqual({
      total: 403,
      execute: 1,
      tlb: 2,
      memory: 200,
      walk: 2 * 100,
    });
  });

  test("the first write hits, and walks again to write D", () => {
    expect(cost("lw t0, 0(s0)\n timed: sw t0, 0(s0)")).toEqual({
      total: 503,
      execute: 1,
      tlb: 2,
      memory: 200,
      walk: 2 * 100 + 100,
    });
    expect(cost("sw t0, 0(s0)\n timed: sw t0, 0(s0)").total).toBe(203);
  });

  test("a straddling load is two lookups and two accesses", () => {
    const source = "li t1, PAGE - 1\n add s0, s0, t1\n lw t0, 0(s0)\n timed: lw t0, 0(s0)";
    expect(cost(source)).toEqual({ total: 304, execute: 1, tlb: 3, memory: 300 });
  });

  test("a zero-fill fault", () => {
    // First try: fetch, lookup, one read of an empty PDE. Second: fetch, lookup, two reads, A in the PDE, A and D in the PTE, store.
    expect(cost("timed: sw t0, 0(s0)")).toEqual({
      total: 2805,
      execute: 1,
      tlb: 4,
      memory: 300,
      walk: 100 + 400,
      kernel: 1000 + 1000,
    });
  });

  // The code is locked in, so stores to pages 0 to 3 push page 0 out to swap, and leave page 1 as the next victim.
  const lock = "la a0, _start\n li a1, 4\n syscall SYS_mlock\n li t1, PAGE\n";
  const touch = (instruction) => `add s1, s1, t1\n ${instruction} t2, 0(s1)\n`.repeat(3);
  const swapIn = (instruction) =>
    cost(`${lock} sw t1, 0(s0)\n mv s1, s0\n ${touch(instruction)} timed: lw t0, 0(s0)`, {
      frames: 4,
      policy: "fifo",
    });

  test("a swap-in over a clean victim", () => {
    // Walks: PDE and PTE; then PDE, PTE and A. Traps: the fault and the disk's interrupt.
    expect(swapIn("lw")).toEqual({
      total: 42_805,
      execute: 1,
      tlb: 4,
      memory: 300,
      walk: 200 + 300,
      kernel: 2 * 1000,
      idle: 40_000,
    });
  });

  test("a swap-in over a dirty victim, where the first interrupt overlaps the read", () => {
    expect(swapIn("sw")).toEqual({
      total: 82_805,
      execute: 1,
      tlb: 4,
      memory: 300,
      walk: 500,
      kernel: 3 * 1000,
      idle: 2 * 40_000 - 1000,
    });
  });

  test.each([
    ["two-level", 2],
    ["flat", 1],
    ["inverted", 2],
  ])("with no TLB, each access walks a %s table in %i reads", (table, reads) => {
    const walk = 2 * reads * 100;
    expect(cost("lw t0, 0(s0)\n timed: lw t0, 0(s0)", { tlb: "off", table })).toEqual({
      total: 201 + walk,
      execute: 1,
      memory: 200,
      walk,
    });
  });

  test("an inverted table pays for each entry on the chain", () => {
    // One anchor, newest first: the buffer, the code, the kernel's page. The fetch reads 1 + 2, and the load 1 + 1.
    expect(
      cost("lw t0, 0(s0)\n timed: lw t0, 0(s0)", { tlb: "off", table: "inverted", anchors: 1 }).walk,
    ).toBe(500);
  });

  test("the software walker charges the kernel, and restarts the instruction", () => {
    const source = "lw t0, 0(s0)\n timed: sw t0, 0(s0)";
    expect(cost(source, { walker: "software" })).toEqual({
      total: 1605,
      execute: 1,
      tlb: 4,
      memory: 300,
      kernel: 1000 + 3 * 100,
    });
  });

  test("only the policies that keep exact books pay `track`", () => {
    const memory = (policy) => cost("timed: nop", { policy, timing: "track=7" }).memory;
    for (const policy of ["lru", "mru", "lfu"]) expect(memory(policy), policy).toBe(107);
    for (const policy of ["fifo", "clock", "opt"]) expect(memory(policy), policy).toBe(100);
  });

  test("the hdd preset, with a key on top", () => {
    expect(cost("timed: nop", { timing: "hdd,tlb=0" })).toEqual({ total: 201, execute: 1, memory: 200 });
  });
});

test("a whole run: three instructions that exit", () => {
  // The first fetch looks up, reads an empty PDE and faults. The retry reads two entries and sets two A bits.
  const { cycles } = run(toy("exit")).stats;
  expect(cycles).toEqual({
    total: 43_807,
    execute: 3,
    tlb: 4,
    walk: 100 + 400,
    memory: 300,
    kernel: 3 * 1000,
    idle: 40_000,
  });
});

test("the timer traps once in each quantum", () => {
  const spin = toy("li t0, 5000\n 1: addi t0, t0, -1\n bnez t0, 1b");
  const kernelCycles = (quantum) => run(spin, { quantum, timing: "trap=1,disk=0" }).stats.cycles.kernel;
  // 10,005 instructions of 102 cycles take just over 1,020,000.
  expect(kernelCycles(100_000) - kernelCycles(10_000_000)).toBe(10);
});
