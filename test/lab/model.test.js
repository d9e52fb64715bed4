import fc from "fast-check";
import { expect, test } from "vitest";
import { Debugger } from "../../src/system/rewind/debugger.js";
import { seeded } from "../support/arbitraries.js";
import { boot, linuxProgram, run, toy } from "../support/machine.js";
import { compareWithModel, steps } from "../support/model-trial.js";
import { MODEL, modelWith, pagerFrom } from "../support/pagers.js";
import { stateOf } from "../support/state.js";

const pager = pagerFrom(MODEL);

test.each(["buffers", "code", "cow", "mmap", "protect", "restart", "shared", "stack", "swap"])(
  "under the model, %s prints Linux's output in 6 frames",
  (name) => {
    const { program, expected } = linuxProgram(name);
    const { output, stats } = run(program, { frames: 6 }, { pager });
    expect([output, stats.exitStatus, stats.held]).toEqual([
      expected,
      0,
      { frames: 0, swapPages: 0, tableBytes: 4096 },
    ]);
  },
);

const machines = fc.record({
  frames: fc.constantFrom(4, 5, 8, 40),
  tlb: fc.constantFrom("16x4", "1x3", "2x4"),
  itlb: fc.constantFrom("off", "1x2"),
  tlb2: fc.constantFrom("off", "4x4"),
  asid: fc.boolean(),
  walker: fc.constantFrom("hardware", "software"),
  cache: fc.constantFrom("off", "4x2x32"),
  icache: fc.constantFrom("off", "2x2x32"),
  quantum: fc.constantFrom(3000, 1_000_000),
});

test("under the model, processes behave as they would with no paging, and the checker finds nothing", () => {
  fc.assert(
    fc.property(machines, steps, (settings, taken) => compareWithModel(settings, taken, { pager })),
    { ...seeded(40), endOnFailure: true },
  );
}, 3_600_000);

test("the model pager runs as a guest, and under KPTI", () => {
  const usual = run("cow", {}, { pager });
  const guest = run("cow", { nested: 4, kpti: true }, { pager });
  expect(guest.output).toBe(usual.output);
  expect(guest.stats.walks.reads).toBeGreaterThan(5 * usual.stats.walks.reads);
});

test("statistics count the pager's work", () => {
  // The stack and the code take two of the four frames. Under fifo, the third store evicts the stack, which has argv.
  const fifo = pagerFrom(modelWith("!wasUsed && frame !== mustStay", "frame !== mustStay"));
  const program = toy(
    ".bss\n.balign PAGE\nb: .space 3 * PAGE\n.text\nla s0, b\nli s1, PAGE\n.rept 3\nsw s1, 0(s0)\nadd s0, s0, s1\n.endr\nexit",
  );
  const { stats } = run(program, { frames: 4, timing: "disk=7000" }, { pager: fifo });
  expect(stats).toMatchObject({
    faults: { total: 5, zeroFill: 4, file: 1 },
    evictions: 1,
    writeBacks: 1,
    disk: { reads: 1, writes: 1 },
    cycles: { idle: 2 * 7000 },
    peakSwapPages: 1,
  });
});

test("going back gives the state of a run that stopped there, wherever the pager keeps its own", () => {
  const text = modelWith(
    "let hand = 0;",
    "",
    "export default",
    "let hand = 0;\nexport default",
    "const frame = hand;",
    "const frame = (hand + Math.floor(Math.random() * 3) + Date.now()) % machine.frameCount();",
  );
  const start = () => boot("lab-family", {}, { pager: pagerFrom(text) }).system;
  const debug = new Debugger(start());
  while (!debug.proceed({}));
  const end = debug.system.cycle;
  for (const cycle of [end - 1, 0, end >> 1, end >> 3, end]) {
    const fresh = start();
    fresh.run({ cycle });
    debug.goToCycle(cycle);
    expect(stateOf(debug.system)).toEqual(stateOf(fresh));
  }
});
