import fc from "fast-check";
import { expect, test } from "vitest";
import { definePolicy, replay } from "../../src/index.js";
import { POLICY_NAMES } from "../../src/replacement/policies.js";
import { statisticsOf } from "../../src/system/statistics.js";
import { seeded } from "../support/arbitraries.js";
import { boot, run, toy } from "../support/machine.js";

const traces = fc.array(
  fc.tuple(fc.nat(9), fc.boolean()).map(([page, write]) => `${page}${write ? "w" : ""}`),
  { minLength: 1, maxLength: 120, size: "max" },
);
const SIZES = [1, 2, 3, 4, 5, 6, 7, 8, 11];

test("no policy beats opt", () => {
  fc.assert(
    fc.property(traces, fc.integer({ min: 1, max: 8 }), (trace, frames) => {
      const { results } = replay(trace, { policy: ["opt", ...POLICY_NAMES], frames, tick: 5 });
      expect(Math.min(...results.map(({ faults }) => faults))).toBe(results[0].faults);
    }),
    seeded(150),
  );
});

test("lru and opt never fault more with more frames, and the one-pass curve equals separate runs", () => {
  fc.assert(
    fc.property(traces, (trace) => {
      const separately = (policy) => SIZES.map((frames) => replay(trace, { policy, frames }).results[0]);
      for (const faults of ["lru", "opt"].map((policy) =>
        separately(policy).map((result) => result.faults),
      )) {
        expect(faults).toEqual(faults.toSorted((a, b) => b - a));
      }
      expect(replay(trace, { policy: "lru", frames: SIZES }).results).toEqual(separately("lru"));
    }),
    seeded(15),
  );
});

/** LRU as a textbook says it: the victim is the frame with the earliest last use. */
const byLastUse = (name) =>
  definePolicy(name, () => {
    const lastUse = [];
    let time = 0;
    return {
      used: (frame) => {
        lastUse[frame] = time++;
      },
      victim: () => lastUse.indexOf(Math.min(...lastUse)),
    };
  });

test("each way of replaying lru counts as a policy that stamps every use does", () => {
  fc.assert(
    fc.property(traces, fc.integer({ min: 1, max: 11 }), (trace, frames) => {
      const counts = (policy) => ({ ...replay(trace, { policy, frames }).results[0], policy: "" });
      expect(counts("lru")).toEqual(counts(byLastUse("mine")));
      // With this many policies, the trace is recorded and given to the same `Lru` that the kernel uses.
      expect(counts(["lru", ...POLICY_NAMES.filter((name) => name !== "lru")])).toEqual(counts("lru"));
    }),
    seeded(100),
  );
});

test("a user's policy is run even if it is named lru", () => {
  const policy = definePolicy("lru", () => ({ victim: () => 0 }));
  // Page 1 stays in frame 1, while 0 and 2 take turns in frame 0. Real LRU would fault all six times.
  for (const frames of [[2], [2, 3, 4, 5]])
    expect(replay("0 1 2 0 1 2", { policy, frames }).results[0].faults).toBe(5);
});

test("the curve stays right when its time line is compacted and its arrays grow", () => {
  const trace = Array.from(
    { length: 40_000 },
    (_, index) => `${(index * index) % (index % 3 ? 101 : 3001)}${index % 5 ? "" : "w"}`,
  );
  const frames = [7, 60, 900, 1600];
  expect(replay(trace, { policy: "lru", frames }).results).toEqual(
    frames.map((each) => replay(trace, { policy: "lru", frames: each }).results[0]),
  );
});

/** Touches only its text, on three pages, and its bss. Some accesses straddle. */
const programs = fc
  .array(fc.tuple(fc.constantFrom("lw", "sw"), fc.nat(7), fc.constantFrom(0, 0, 4094)), {
    minLength: 12,
    maxLength: 40,
  })
  .map((accesses) => {
    const lines = accesses.map(
      ([op, page, offset], index) =>
        `${index % 15 === 7 ? "j 1f\n.balign PAGE\n1:" : ""} la t0, data + ${page * 4096 + offset}\n ${op} t1, 0(t0)`,
    );
    return toy(
      `.bss\n.balign PAGE\ndata: .space 9 * PAGE\n.text\n_start: li s0, 3\nloop: ${lines.join("\n")}\n addi s0, s0, -1\n bnez s0, loop\n exit`,
    );
  });

test("live fifo and lru fault exactly as often as the replay of their own trace, and live opt no more", () => {
  fc.assert(
    fc.property(
      programs,
      fc.integer({ min: 4, max: 9 }),
      fc.constantFrom("fifo", "lru"),
      (program, frames, policy) => {
        const { system } = boot(program, { frames, policy });
        const trace = [];
        system.instruments.attach({
          everyStep: true,
          onTranslation: () => trace.push(system.machine.mmu.virtual >>> 12),
        });
        system.run();
        const live = statisticsOf(system).faults.total;
        expect(live).toBe(replay(trace, { policy, frames }).results[0].faults);
        expect(run(program, { frames, policy }).stats.faults.total).toBe(live);
        expect(run(program, { frames, policy: "opt" }).stats.faults.total).toBeLessThanOrEqual(live);
      },
    ),
    seeded(35),
  );
});

test("live opt gives the textbook's count, and refuses a fork", () => {
  const { zeroFill, swapIn } = run("belady", { policy: "opt" }).stats.faults;
  expect(zeroFill + swapIn).toBe(7);
  expect(() => run("cow", { policy: "opt" })).toThrow("only one process");
});

test("a user's policy runs in replay and live, and is stopped if it picks an invalid frame", () => {
  const highest = definePolicy("highest", (frames) => ({
    victim: () => [...Array(frames.count).keys()].findLast(frames.canEvict),
  }));
  // 1 and 2 stay for good, and everything else takes turns in the third frame: 1 2 3 4 5 3 4 5.
  expect(replay("1 2 3 4 1 2 5 1 2 3 4 5", { policy: highest, frames: 3 }).results[0].faults).toBe(8);
  expect(run("belady", { policy: highest }).stats.faults.total).toBe(1 + 8);
  expect(() => run("belady", { policy: definePolicy("zero", () => ({ victim: () => 0 })) })).toThrow(
    "frame 0, which cannot be evicted",
  );
  expect(() =>
    replay("1 2", { policy: definePolicy("far", () => ({ victim: () => 9 })), frames: 1 }),
  ).toThrow("chose 9");
});
