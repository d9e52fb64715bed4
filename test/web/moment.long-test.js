import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { demoWork } from "../../src/web/work/work.js";
import { machines, seeded } from "../support/arbitraries.js";
import { openEngine, SPEED } from "../support/page-engine.js";

/** It asks for lines, and the kernel faults as it stores each across two new pages. */
const READS_LINES = `.bss
buffer: .space 8 * 4096
.text
    la s0, buffer + 4094
    li s1, 3
1:  mv a0, s0
    li a1, 64
    li a7, 8
    ecall
    li a7, 4
    ecall
    li t0, 8192
    add s0, s0, t0
    addi s1, s1, -1
    bnez s1, 1b`;

/** It stores to eight pages in turn, in four frames, and prints a line each time. */
const LONG_RUN = `# pagewalk: --frames 4
.include "pagewalk.inc"
.bss
pages: .space 8 * 4096
.text
    li s1, 2500
1:  andi t0, s1, 7
    slli t0, t0, 12
    la s0, pages
    add s0, s0, t0
    sw s1, 0(s0)
    print_int s1
    print "\\n"
    addi s1, s1, -1
    bnez s1, 1b`;

const KILLS_A_THREAD = `.include "pagewalk.inc"
_start:
    fork
    beqz a0, child
    wait
    print "the parent goes on"
    li s0, 1000
1:  addi s0, s0, -1
    bnez s0, 1b
    exit
child:
    li a0, 0x10f00  # CLONE_VM, CLONE_FS, CLONE_FILES, CLONE_SIGHAND and CLONE_THREAD
    addi a1, sp, -256
    li a7, 220
    ecall
    beqz a0, thread
2:  j 2b
thread:
    lw t0, word
    sw zero, 0(zero)
.data
word: .word 1`;

const DEMOS = [
  "cow",
  "swap",
  "demand",
  "fork-exec",
  "segfault",
  "shared",
  "straddle",
  "threads",
  "zero-page",
];
const WORKS = [...DEMOS.map(demoWork), { name: "lines.s", source: READS_LINES }];
const UNITS = ["cycle", "step", "instruction", "line", "fault", "scene"];

const directions = fc.constantFrom(1, 1, 1, -1);
const moves = fc.oneof(
  { weight: 8, arbitrary: fc.record({ unit: fc.constantFrom(...UNITS), direction: directions }) },
  fc.record({ steps: fc.integer({ min: 2, max: 30 }) }),
  fc.record({ cycle: fc.nat(400_000) }),
  fc.record({ play: directions, speed: fc.nat(SPEED.full), slices: fc.integer({ min: 1, max: 20 }) }),
  fc.record({ type: fc.constant("some words\n") }),
);

function make(machine, move) {
  if (move.unit) machine.move(move.unit, move.direction);
  else if (move.steps) for (let step = 0; step < move.steps; step++) machine.move("step");
  else if (move.play) machine.after((engine) => engine.play(move.play), move);
  else if (move.type) machine.after((engine) => engine.type(Buffer.from(move.type)), { slices: 2, speed: 0 });
  else machine.after((engine) => engine.go(move));
}

/** The timeline shows how much of the run is known, which the page finds out in its own time. */
const screenOf = ({ timeline, ...screen }) => screen;

function followLink(work, { cycle, input }) {
  return openEngine(work, { cycle, input: input.text, inputEnded: input.ended });
}

function asTyped(settings) {
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  const inWords = (value) => ({ true: "on", false: "off" })[value] ?? String(value);
  return Object.fromEntries(given.map(([key, value]) => [key, inWords(value)]));
}

const headingOf = ({ stories }) => stories.shown.at(-1)[0].text;

describe("a moment looks the same", () => {
  test("after any moves on any machine, as from a link, and Fault then goes to the same place", () => {
    const settings = fc.oneof(fc.constant({}), machines.map(asTyped));
    const paths = fc.array(moves, { minLength: 1, maxLength: 12, size: "max" });
    const property = fc.property(fc.constantFrom(...WORKS), settings, paths, (program, settings, path) => {
      const work = { ...program, settings };
      const machine = openEngine(work);
      for (const move of path) make(machine, move);
      const linked = followLink(work, machine.view());
      expect(screenOf(machine.view())).toEqual(screenOf(linked.view()));
      expect(screenOf(machine.move("fault"))).toEqual(screenOf(linked.move("fault")));
    });
    fc.assert(property, seeded(50));
  });

  test.each([
    { table: "sv39" },
    { walker: "software" },
    { timing: "execute=0,tlb=0" },
    { timing: "disk=0,trap=0,switch=0" },
  ])("at each stop of Fault and of Instruction, as from the timeline, with %o", (settings) => {
    const work = { ...demoWork("cow"), settings };
    const dragged = openEngine(work);
    for (const unit of ["fault", "instruction"]) {
      const machine = openEngine(work);
      for (let view = machine.move(unit); !view.finished; view = machine.move(unit)) {
        const { cycle } = view;
        expect(screenOf(dragged.after((engine) => engine.go({ cycle })))).toEqual(screenOf(view));
      }
    }
  });

  test("early and late in a long run, after its end has been seen", () => {
    const work = { name: "long.s", source: LONG_RUN };
    const machine = openEngine(work);
    const end = machine.after((engine) => engine.play(1)).cycle;
    for (const share of [0.01, 0.4]) {
      const view = machine.after((engine) => engine.go({ cycle: Math.floor(share * end) }));
      expect(view.output).toMatch(/^2500\n2499\n/);
      expect(screenOf(view)).toEqual(screenOf(followLink(work, view).view()));
    }
  });
});

describe("a move", () => {
  test("by steps tells each fault from the first cycle of its refusal, and Fault goes on to the next", () => {
    const machine = openEngine(demoWork("cow"));
    machine.move("fault");
    machine.move("instruction");
    while (!machine.view().isAtFault) machine.move("step");
    expect(headingOf(machine.view())).toContain("cow.s:15");
    expect(machine.view().faults).toBe(2);
    expect(headingOf(machine.move("fault"))).toContain("cow.s:31");
  });

  test("past many faults counts those that it does not tell", () => {
    const machine = openEngine({ name: "long.s", source: LONG_RUN });
    for (let faults = 0; faults < 40; faults++) machine.move("fault");
    const { shown, earlierFaults } = machine.view().stories;
    expect({ shown: shown.length, earlierFaults }).toEqual({ shown: 6, earlierFaults: 34 });
  });

  test("leaves a breakpoint on the first instruction, and stops there when the run is played again", () => {
    const machine = openEngine({ name: "short.s", source: "li a0, 0\nli a7, 93\necall" });
    const play = () => machine.after((engine) => engine.play(1));
    const atBreakpoint = { cycle: 0, stoppedAt: "breakpoint" };
    expect(machine.after((engine) => engine.setBreakpoints([1]))).toMatchObject(atBreakpoint);
    expect(play()).toMatchObject({ finished: true });
    expect(play()).toMatchObject(atBreakpoint);
    expect(machine.move("fault")).toMatchObject({ isAtFault: true });
  });

  test("waits for a link to reach its cycle", () => {
    const machine = openEngine(demoWork("cow"));
    const view = machine.after((engine) => {
      engine.go({ cycle: 1000 });
      engine.move("cycle", 1);
    });
    expect(view.cycle).toBe(1001);
  });

  describe("by a clicker, from a fault of a later thread", () => {
    function throughFaultAt(words) {
      const machine = openEngine({ name: "thread.s", source: KILLS_A_THREAD });
      while (!headingOf(machine.move("fault")).includes(words));
      return machine.move("scene");
    }

    test("ends when that thread is killed", () => {
      const { finished, output, stories } = throughFaultAt("sw zero");
      expect({ finished, output }).toEqual({ finished: false, output: "" });
      expect(JSON.stringify(stories.shown)).toContain("SIGSEGV");
    });

    test("goes on while another thread runs, until the instruction has been restarted", () => {
      const { stories } = throughFaultAt("lw t0");
      expect(stories.shown.at(-1).at(-1).label).toBe("restart");
    });
  });
});
