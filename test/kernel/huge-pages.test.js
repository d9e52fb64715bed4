// As Linux's hugetlbfs behaves: Documentation/mm/hugetlbfs_reserv.rst and mmap(2).
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { statisticsOf } from "../../src/system/statistics.js";
import { machines, seeded } from "../support/arbitraries.js";
import { call, show, withBuffer } from "../support/calls.js";
import { checkInvariants, checkNothingHeld } from "../support/invariants.js";
import { P_ALL, PROT, RUSAGE_SELF, W } from "../support/linux.js";
import { boot, run } from "../support/machine.js";
import { expectShown, showAs, showWordAs } from "../support/named-numbers.js";

const [PRIVATE, SHARED, ENOMEM, EINVAL, SIGBUS] = [0x40022, 0x40021, -12, -22, 7];
const map = (bytes, flags = PRIVATE) =>
  `${call("mmap2", 0, bytes, PROT.READ_WRITE, flags, -1, 0)} mv s0, a0\n`;
const store = (value, offset = 0) => `li t0, ${offset}\n add t0, t0, s0\n li t1, ${value}\n sw t1, 0(t0)\n`;
const loadT1 = (offset) => `li t0, ${offset}\n add t0, t0, s0\n lw t1, 0(t0)\n`;
const load = (offset) => loadT1(offset) + show("t1");
const loadAs = (name, offset = 0) => loadT1(offset) + showAs(name, "t1");
const childStatus = `${call("waitid", P_ALL, 0, "buffer", W.EXITED, 0)}${showWordAs("childSignal", "buffer", 20)}`;

describe.each([
  ["two-level", 4 << 20],
  ["pae", 2 << 20],
  ["sv32", 4 << 20],
  ["sv39", 2 << 20],
  ["x86-64", 2 << 20],
])("under %s", (table, size) => {
  const pool = (hugePages, more) => ({ table, hugePages, ...more });

  test("a mapping is aligned, and reserved at once or refused", () => {
    const source = `map_memory PAGE\n${map(1)}${showAs("first")}${map(2 * size)}${showAs("tooLarge")}${map(size)}${showAs("second")}`;
    const expected = { first: 0x40000000 + size, tooLarge: ENOMEM, second: 0x40000000 + 2 * size };
    expectShown(source, expected, pool(2));
  });

  test("a huge page cannot be cut in two, and comes back zeroed", () => {
    const source = `${map(size)}${store(5, size - 4)}${call("munmap", "s0", 4096)}${showAs("unmapPart")}${call("mprotect", "s0", 4096, PROT.READ)}${showAs("protectPart")}
      ${call("munmap", "s0", size)}${map(size)}${loadAs("word", size - 4)}`;
    const expected = { unmapPart: EINVAL, protectPart: EINVAL, word: 0 };
    expectShown(source, expected, pool(1));
  });

  test("it is one fault, which zeroes every page of it, and is never swapped", () => {
    const { stats, ofType } = run(
      withBuffer(map(size) + store(1) + store(2, size - 4)),
      pool(1, { frames: 4 }),
      { listen: true },
    );
    const [zero, mapped] = [ofType("zero")[0], ofType("map").at(-1)];
    expect(stats.faults.zeroFill).toBe(1);
    expect(stats.disk.writes).toBe(0);
    expect(mapped.cycle - zero.cycle).toEqual((size / 4096) * 1000);
  });

  test("after a fork it is copied on write, unless it is shared", () => {
    const source = (flags) =>
      `${map(size, flags)}${store(1, 8192)} fork\n bnez a0, 1f\n${store(2, 8192)}${loadAs("child", 8192)} exit\n1: wait\n${loadAs("parent", 8192)}`;
    expectShown(source(PRIVATE), { child: 2, parent: 1 }, pool(2));
    expectShown(source(SHARED), { child: 2, parent: 2 }, pool(2));
  });

  test("with no page to copy into, the child gets SIGBUS, whichever of them writes", () => {
    const source = (parent, child) =>
      `${map(size)}${store(1)} fork\n bnez a0, 1f\n${child} exit\n1: ${parent}${childStatus}${loadAs("parent")}`;
    expectShown(source("", store(2)), { childSignal: SIGBUS, parent: 1 }, pool(1));
    expectShown(source(store(3), loadAs("child")), { childSignal: SIGBUS, parent: 3 }, pool(1));
  });

  test("a system call's buffer may be in one", () => {
    const source = `${map(size)}${call("getrusage", RUSAGE_SELF, "s0")}${loadAs("minorFaults", 32)}
      ${call("mincore", "s0", 8192, "buffer")}${showWordAs("resident", "buffer")}`;
    expectShown(source, { minorFaults: 0, resident: 0x0101 }, pool(1));
  });
});

test("with no pool, the refusal names the flag", () => {
  const { output, ofType } = run(withBuffer(map(1) + show()), {}, { listen: true });
  expect(output).toBe(`${ENOMEM} `);
  expect(ofType("warning")[0].message).toContain("--huge-pages");
});

test("on any machine, each process sees its own stores, the TLBs agree with the tables, and the pool is whole again", () => {
  const steps = fc.array(fc.tuple(fc.constantFrom("store", "load", "fork", "protect", "renew"), fc.nat(3)), {
    maxLength: 14,
  });
  fc.assert(
    fc.property(
      machines,
      fc.constantFrom("two-level", "pae", "sv32", "sv39", "x86-64"),
      steps,
      (settings, table, script) => {
        const [words, wanted] = [[0, 0, 0, 0], []];
        const pieces = script.map(([step, place], index) => {
          const offset = place * 0x7f004;
          if (step === "store") words[place] = index + 1;
          if (step === "renew") words.fill(0);
          if (step === "load" || step === "fork") wanted.push(words[place]);
          return {
            store: store(index + 1, offset),
            load: load(offset),
            fork: `fork\n bnez a0, 1f\n${load(offset)}${store(-1, offset)} exit\n1: wait\n`,
            protect:
              call("mprotect", "s0", 4 << 20, PROT.READ) + call("mprotect", "s0", 4 << 20, PROT.READ_WRITE),
            renew: call("munmap", "s0", 4 << 20) + map(4 << 20),
          }[step];
        });
        const { system, output } = boot(withBuffer(map(4 << 20) + pieces.join("")), {
          ...settings,
          table,
          hugePages: 3,
        });
        for (let instruction = 9; system.run({ instruction }) !== "finished"; instruction += 9)
          checkInvariants(system);
        expect(output().split(" ").filter(Boolean).map(Number)).toEqual(wanted);
        expect(system.builtInMemory.hugePages.free).toBe(3);
        checkNothingHeld(statisticsOf(system), system.settings);
      },
    ),
    seeded(40),
  );
});
