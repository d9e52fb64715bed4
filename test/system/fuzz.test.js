import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { assemble, createSystem, InputError, loadElf, replay } from "../../src/index.js";
import { DEMOS } from "../../src/system/demos.js";
import { machines, seeded } from "../support/arbitraries.js";
import { checkInvariants } from "../support/invariants.js";
import { boot, CONFORMANCE, toy } from "../support/machine.js";
import { mutationsOf } from "../support/mutations.js";
import { Puppets } from "../support/puppets.js";

const LONG = 3_600_000;

/** Only a result or a diagnostic may come out. */
function survives(action) {
  try {
    action();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message).not.toMatch(/undefined(?! symbol| label)|NaN|\[object/);
  }
}

const runBriefly = (program) =>
  createSystem({ program, input: "", settings: { frames: 16 } }).run({ instructions: 300 });

const WORDS =
  ".macro .endm .end_macro .rept .endr .if .else .endif .equ .set .eqv .include .section .data .text .word .ascii .space .balign .org .irp .comm li la lw sw beq call %hi %pcrel_lo %a \\a \\@ 1: 1b 1f x: x . ( ) , + - * / << \" ' # ; /* t0 0 1 -1 4096 0xffffffff 99999999999 \n \n \n".split(
    " ",
  );

test(
  "the assembler, on mutated demos and on word salad",
  () => {
    const salad = fc.array(fc.constantFrom(...WORDS), { maxLength: 30 }).map((words) => words.join(" "));
    const sources = fc.oneof(
      mutationsOf(
        [...DEMOS.values()].map(({ source }) => source),
        WORDS,
      ),
      salad,
      salad,
    );
    fc.assert(
      fc.property(sources, (source) => survives(() => runBriefly(assemble(source)))),
      seeded(500),
    );
  },
  LONG,
);

test(
  "the ELF reader and the loader",
  () => {
    const samples = [toy("nop\n.data\n.word 1").elf, readFileSync(`${CONFORMANCE}/linux/stack.elf`)];
    const damage = fc.array(
      fc.tuple(
        fc.oneof(fc.nat(180), fc.integer({ min: -400, max: -1 })),
        fc.constantFrom(0, 1, 2, 0x10, 0x7f, 0x80, 0xff),
      ),
      { minLength: 1, maxLength: 4 },
    );
    fc.assert(
      fc.property(fc.constantFrom(...samples), damage, (sample, changes) => {
        const bytes = Uint8Array.from(sample);
        for (const [at, value] of changes) bytes[at < 0 ? bytes.length + at : at] = value;
        survives(() => runBriefly(loadElf(bytes)));
      }),
      seeded(400),
    );
  },
  LONG,
);

test(
  "the trace readers",
  () => {
    const samples = [
      "Pages: 7, 0, 1w, 2\n3\n",
      "1000 W\n0041f7a0 R 2\n",
      "==7== x\nI  00401000,4\n S 1ffefff010,8\n",
      "0 1a2b\nr 1a2b 4\n",
      "A B C",
    ];
    fc.assert(
      fc.property(
        mutationsOf(samples, ["\n", "\r", ",", " ", "w", "0x", "ffffffffffffffff", "99999", "\ufeff", '"']),
        (bytes) =>
          survives(() => {
            const { references, results } = replay(bytes, { policy: ["lru", "opt"], frames: 2 });
            expect(results.map(({ faults, hits }) => faults + hits)).toEqual([references, references]);
          }),
      ),
      seeded(400),
    );
  },
  LONG,
);

test(
  "random bytes as guest code",
  () => {
    const opcodes = fc.constantFrom(0x03, 0x13, 0x13, 0x17, 0x23, 0x33, 0x37, 0x63, 0x67, 0x6f, 0x73);
    const words = fc.oneof(
      { weight: 1, arbitrary: fc.integer() },
      {
        weight: 20,
        arbitrary: fc
          .tuple(fc.noBias(fc.integer()), opcodes)
          .map(([bits, opcode]) => (bits & 0x01ffbf80) | opcode),
      },
    );
    const pointers = Array.from({ length: 30 }, (_, index) => `mv x${index + 2}, sp`).join("\n");
    fc.assert(
      fc.property(machines, fc.array(words, { minLength: 30, maxLength: 60 }), (settings, code) => {
        const { system } = boot(toy(`addi sp, sp, -2048\n${pointers}\n.word ${code.join(",")}`), settings);
        expect(["finished", "limit"]).toContain(system.run({ instruction: 3000 }));
        checkInvariants(system);
      }),
      seeded(120),
    );
  },
  LONG,
);

test(
  "random arguments to every system call",
  () => {
    const numbers = fc.constantFrom(
      1,
      4,
      5,
      8,
      9,
      11,
      12,
      46,
      56,
      57,
      62,
      63,
      63,
      64,
      64,
      124,
      140,
      172,
      214,
      215,
      220,
      221,
      222,
      222,
      222,
      226,
      227,
      228,
      229,
      232,
      999,
    );
    const values = fc.constantFrom(
      0,
      0,
      1,
      2,
      3,
      3,
      4,
      7,
      17,
      0x21,
      0x22,
      0x32,
      0x11,
      0x242,
      -100,
      -1,
      4095,
      4096,
      8192,
      40_000,
      0x40000000,
      0x40000000,
      0x40001000,
      0x40000ffe,
      0xbffff000,
      0xbfffffff,
      0xc0000000,
      0x7ffff000,
    );
    const calls = fc.array(fc.tuple(fc.nat(3), numbers, fc.array(values, { minLength: 6, maxLength: 6 })), {
      minLength: 30,
      maxLength: 60,
    });
    fc.assert(
      fc.property(machines, calls, (settings, orders) => {
        const puppets = new Puppets(
          { ...settings, maxProcesses: 4, swapPages: 24, storePages: 12 },
          { files: { file: "x".repeat(9000) }, input: "12\nab\n".repeat(999) },
        );
        puppets.call(1, 222, 0, 5 * 4096, 3, 0x22, -1, 0);
        for (const [who, number, args] of orders) {
          const living = puppets.system.kernel.processes.living();
          // Writing out a gigabyte of zeros is legal, and only slow.
          const isHuge = number === 64 && args[2] >>> 0 > 40_000;
          if (living.length > 0 && !isHuge) puppets.call(living[who % living.length].pid, number, ...args);
          checkInvariants(puppets.system);
        }
      }),
      { ...seeded(80), endOnFailure: true },
    );
  },
  LONG,
);
