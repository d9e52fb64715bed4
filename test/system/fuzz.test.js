import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { assemble, createSystem, InputError, loadElf, replay } from "../../src/index.js";
import { linuxCallName, RARS_CALLS } from "../../src/isa/call-names.js";
import { DEMOS } from "../../src/system/programs/demos.js";
import { machines, seeded } from "../support/arbitraries.js";
import { call } from "../support/calls.js";
import { checkInvariants } from "../support/invariants.js";
import { AT_FDCWD, CLONE, IPC, MAP, SIG, SYS } from "../support/linux.js";
import { boot, CONFORMANCE, toy } from "../support/machine.js";
import { mutationsOf } from "../support/mutations.js";

const LONG = 3_600_000;
const UNKNOWN_CALL = 999;

/** The number of each call that the kernel's table has a handler for. */
function everyCall() {
  const { linux, rars } = boot(toy("nop")).system.kernel.calls.table;
  const all = Array.from({ length: 1025 }, (_, number) => number);
  const numbers = all.filter((number) => linux[linuxCallName(number)] || rars[RARS_CALLS[number]]);
  // The kernel's calls to itself have no number, and have spaces in their names.
  const named = Object.keys(linux).filter((name) => !name.includes(" "));
  const found = numbers.flatMap((number) => [linuxCallName(number), RARS_CALLS[number]]);
  expect(named.filter((name) => !found.includes(name))).toEqual([]);
  return numbers;
}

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

/** What a call may be pointed at: a name, a few small numbers, a list of buffers, and a handler. */
const THINGS = `
  handler: ret
  .data
  name: .asciz "file"
  .balign 4
  small: .word 1, 0, 2, 0, 3, 0, 0, 0
  buffers: .word name, 4, ${0x40000ffe}, 8, 0, 0
  action: .word handler, 0, 0, 0, 0, 0`;

test(
  "random arguments to every system call",
  () => {
    const numbers = everyCall();
    const PRIVATE = MAP.PRIVATE | MAP.ANONYMOUS;
    const THREAD = CLONE.VM | CLONE.FS | CLONE.FILES | CLONE.SIGHAND | CLONE.THREAD;
    // biome-ignore format: by kind
    const values = fc.constantFrom(
      0, 0, 0, 0, 1, 1, 2, 3, 3, 4, 7, 8, -1, 4095, 4096, 8192, 40_000,
      SIG.CHLD, THREAD, AT_FDCWD, PRIVATE, PRIVATE | MAP.FIXED, MAP.SHARED | MAP.ANONYMOUS, MAP.SHARED | MAP.FIXED, IPC.CREAT,
      "s0", "s0", "s0", "sp", "name", "name", "small", "buffers", "action",
      0x40001000, 0x40000ffe, 0xbffff000, 0xbfffffff, 0xc0000000, 0x7ffff000,
    );
    const args = fc.array(fc.noBias(values), { minLength: 6, maxLength: 6 });
    const anyCall = fc.noBias(fc.constantFrom(...numbers, SYS.mmap2, SYS.read, SYS.write, UNKNOWN_CALL));
    // Each run starts with the next one in the table, so that all of them have their turn.
    let turn = 0;
    const tried = new Set();
    fc.assert(
      fc.property(
        machines,
        fc.array(fc.tuple(anyCall, args), { minLength: 40, maxLength: 60 }),
        (settings, calls) => {
          const first = numbers[turn++ % numbers.length];
          const code = calls
            .map(([number, given], index) => call(index < 3 ? first : number, ...given))
            .join("");
          const start = `open "file", O_RDWR\n map_memory 5 * PAGE\n mv s0, a0\n fork\n`;
          const { system } = boot(
            toy(`${start}${code} exit${THINGS}`),
            { ...settings, maxProcesses: 4, swapPages: 24, storePages: 12 },
            { files: { file: "x".repeat(9000) }, input: "12\nab\n".repeat(999) },
          );
          tried.add(first);
          // A program may rightly go on for ever, or write out a gigabyte of zeros.
          for (let rounds = 0; rounds < 60 && !system.machine.finished; rounds++) {
            system.runBriefly({ instruction: system.machine.cpu.retired + 25 }, 2000);
            checkInvariants(system);
          }
        },
      ),
      { ...seeded(numbers.length), endOnFailure: true },
    );
    expect(tried.size).toBe(numbers.length);
  },
  LONG,
);
