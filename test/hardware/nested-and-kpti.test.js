import { describe, expect, test } from "vitest";
import { activityInWords, activityName } from "../../src/explain/activity-words.js";
import { sentencesOf } from "../../src/explain/sentences.js";
import { createMmu, createSystem } from "../../src/index.js";
import { resolveSettings } from "../../src/system/settings/settings.js";
import { boot, run, toy } from "../support/machine.js";

/** The events of a run's walks. */
function walksOf(program, settings) {
  const { system } = boot(program, settings);
  const walks = [];
  system.kernel.log.listeners.subscribe((event) => walks.push(event), ["walk"]);
  system.run();
  return { system, walks };
}

describe("a guest", () => {
  // PAE's top level is in registers.
  const GUEST_LEVELS = { flat: 1, "two-level": 2, pae: 2, sv32: 2, sv39: 3, "x86-64": 4 };
  const pairs = Object.keys(GUEST_LEVELS).flatMap((table) => [2, 3, 4].map((nested) => ({ table, nested })));

  test.each(pairs)(
    "with $table under $nested levels reads (G + 1)(N + 1) - 1 entries in a walk",
    (settings) => {
      const { walks } = walksOf("cow", settings);
      const reads = (GUEST_LEVELS[settings.table] + 1) * (settings.nested + 1) - 1;
      expect(new Set(walks.map(({ walk }) => walk.length))).toEqual(new Set([reads]));
    },
  );

  test("takes the same faults and walks, and pays for the host's reads and nothing else", () => {
    const [plain, guest] = [{}, { nested: 3 }].map((more) => run("swap", { quantum: 1e12, ...more }));
    const { faults, tlb, walks, cycles } = plain.stats;
    // Each read has a host's walk before it, and so has the page, in each walk that does not fault.
    const hostReads = 3 * (walks.reads + walks.total - faults.total);
    expect(guest.output).toBe(plain.output);
    expect(guest.stats).toMatchObject({
      faults,
      tlb,
      walks: { total: walks.total, reads: walks.reads + hostReads },
      cycles: { walk: cycles.walk + 100 * hostReads, memory: cycles.memory },
    });
  });

  test("finds the host's entries in RAM, and each leads to the next", () => {
    const system = createSystem({ program: "hello", settings: { nested: 2 } });
    const walks = [];
    system.on("walk", ({ walk }) => walks.push(walk));
    system.run();
    const [pde, pte, guests] = walks[0];
    const wordAt = (address) => Buffer.from(system.inspect.readPhysical(address, 4)).readUInt32LE();
    expect(pde.guestAddress).toBe(guests.address);
    expect(pte.address).toBe((wordAt(pde.address) & ~0xfff) + 4 * ((guests.address >> 12) & 0x3ff));
    expect(wordAt(pte.address) >> 12).toBe(guests.address >> 12);
  });

  test("saves whole rows with the walk cache, and one with a huge page", () => {
    const lengthsOf = (walkCache) =>
      walksOf("depth", { nested: 4, walkCache }).walks.map(({ walk }) => walk.length);
    expect(new Set(lengthsOf(0))).toEqual(new Set([24, 19]));
    expect(lengthsOf(4).filter((length) => length === 9).length).toBeGreaterThanOrEqual(7 * 512);
  });

  test("is stepped a read at a time, and sets A with no further walk of the host's table", () => {
    const { system } = boot("hello", { nested: 2 });
    const steps = [];
    system.instruments.attach({ everyStep: true, onActivity: () => steps.push(activityName(system)) });
    system.run({ instruction: 1 });
    expect(steps.slice(steps.lastIndexOf("lookup")).join(" ")).toBe(
      "lookup read-host read-host read-pde read-host read-host read-pte read-host read-host write-ad write-ad access execute",
    );
  });

  test("has its walk told as a grid", () => {
    const { system, walks } = walksOf("hello", { table: "x86-64", nested: 4 });
    const [, count, heading, ...rows] = sentencesOf(system.mode, walks[0]).map(({ text }) => text);
    expect(count).toBe("24 reads: 4 of the guest's tables, and 20 of the host's");
    expect(heading).toMatch(/host PML4E +host PDPTE +host PDE +host PTE +guest$/);
    const orders = rows.slice(0, 5).map((row) => row.match(/(?<= )\d+(?= P)/g).join(" "));
    expect(orders).toEqual(["1 2 3 4 5", "6 7 8 9 10", "11 12 13 14 15", "16 17 18 19 20", "21 22 23 24"]);
  });

  test("can be a standalone MMU, whose last 16 MiB are the host's", () => {
    const mmu = createMmu({ nested: 2 });
    mmu.writeWord(0x1000, 0x2067);
    mmu.writeWord(0x2000, 0x9000067);
    mmu.writeWord(0x2004, 0xff000067);
    mmu.loadCr3(0x1000);
    expect(mmu.translate(0x123)).toMatchObject({
      physical: 0x9000123,
      cycles: 1 + 8 * 100,
      reads: { length: 8 },
    });
    expect(mmu.translate(0x123)).toMatchObject({ tlbHit: true, cycles: 1, reads: [] });
    expect(() => mmu.translate(0x1000)).toThrow("its RAM ends at 0xff000000");
    expect(() => mmu.writeWord(0xff000000, 0)).toThrow("where the host's table begins");
  });
});

describe("KPTI", () => {
  /** Ten system calls, each after a load from each of three pages that are in memory. */
  const caller = toy(`
    .bss
    area: .space 3 * PAGE
    .text
    li s0, 11
1:  lw t0, area
    lw t0, area + PAGE
    lw t0, area + 2 * PAGE
    addi s0, s0, -1
    beqz s0, 2f
    syscall SYS_getpid
    j 1b
2:  exit`);

  test("empties the TLB on each way into the kernel and out", () => {
    const { stats, ofType } = run(caller, { kpti: true }, { listen: true });
    const entries = stats.systemCalls + stats.faults.total;
    // The last entry has no return, and the first switch loads CR3 too.
    expect(ofType("kpti").map(({ to }) => to)).toEqual(
      Array(entries).fill(["kernel", "user"]).flat().slice(0, -1),
    );
    expect(stats.tlb.flushes).toBe(2 * entries);
    // The code and the three pages miss after each call. In the first round, each page misses before its fault and
    // after it, and the code misses after each of the three data faults.
    expect(stats.tlb.misses).toBe(10 * 4 + 4 * 2 + 3);
  });

  test("costs no miss with tags, but still empties the walk cache", () => {
    const statsOf = (kpti) => run(caller, { kpti, asid: true, tlb: "1x1", walkCache: 4 }).stats;
    expect(run(caller, { kpti: true, asid: true }).stats.tlb.misses).toBe(4 * 2);
    expect(statsOf(true).walkCache.misses - statsOf(false).walkCache.misses).toBeGreaterThanOrEqual(10);
  });

  test("is told with the trap, and before the fault", () => {
    const { system } = boot("hello", { kpti: true });
    const events = [];
    system.kernel.log.listeners.subscribe((event) => events.push(event), ["kpti", "fault"]);
    while (system.machine.activity.name !== "fault") system.tick();
    expect(activityInWords(system)).toContain("KPTI loads CR3, which flushes the TLB");
    // A lookup, and the read of an empty PDE.
    expect(events).toMatchObject([
      { type: "kpti", to: "kernel", cycle: 101 },
      { type: "fault", cycle: 101 },
    ]);
  });
});

test.each([
  [{ nested: 1 }, "from 2 to 4"],
  [{ nested: 5 }, "from 2 to 4"],
  [{ nested: 2, walker: "software" }, "--nested needs the hardware walker"],
  [{ nested: 2, table: "inverted" }, "--table inverted has no levels"],
  [{ kpti: true, walker: "software" }, "needs --asid"],
])("%o is refused", (settings, words) => expect(() => resolveSettings(settings)).toThrow(words));
