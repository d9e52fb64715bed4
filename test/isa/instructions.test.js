import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { disassemble } from "../../src/isa/disassemble.js";
import { loadProgram } from "../../src/system/programs/program.js";
import gnu from "../recorded/gnu-as.json";
import qemu from "../recorded/qemu.json";
import { assemblySource, cornerPrograms, randomProgram } from "../support/generated-programs.js";
import { boot, run, toy } from "../support/machine.js";

function bytesWrittenBy(source, settings) {
  const { system } = boot(loadProgram("generated.s", source), settings);
  const chunks = [];
  system.terminal.onOutput = (bytes) => chunks.push(bytes);
  system.run();
  return Buffer.concat(chunks);
}

describe("results are QEMU's", () => {
  test.each(Object.entries(cornerPrograms()))("%s on awkward operands", (op, source) => {
    expect(bytesWrittenBy(source).swap32().toString("hex").match(/.{8}/g).join(" ")).toBe(qemu.corners[op]);
  });

  test("forty random programs", () => {
    const hashes = qemu.randomSha1.map((_, index) =>
      createHash("sha1")
        .update(bytesWrittenBy(randomProgram(index + 1)))
        .digest("hex"),
    );
    expect(hashes).toEqual(qemu.randomSha1);
  });
});

describe("encodings are GNU as's", () => {
  const TEXT = 0x00400000;
  const wordsOf = (source) => {
    const program = loadProgram("lines.s", source);
    return gnu.words.map((_, index) =>
      program
        .wordAt(TEXT + 4 * index)
        .toString(16)
        .padStart(8, "0"),
    );
  };

  test("600 lines in every real and pseudo form", () => {
    expect(wordsOf(assemblySource(gnu.lines))).toEqual(gnu.words);
  });

  test("their disassembly assembles to the same words", () => {
    const lines = gnu.words.map((word, index) =>
      disassemble(Number.parseInt(word, 16), TEXT + 4 * index, (target) => `back+${target - TEXT}`),
    );
    expect(wordsOf(assemblySource(lines))).toEqual(gnu.words);
  });
});

test.each([
  [".word 0", "SIGILL", "0x00000000 is not an RV32IMA instruction"],
  [".word 0x00010001", "SIGILL", "-march=rv32im"],
  ["addi t0, sp, -6\n amoadd.w t1, t1, (t0)", "SIGBUS", "an atomic access"],
  ["ebreak", "SIGTRAP", "ebreak"],
  ["la t0, _start + 2\n jr t0", "SIGBUS", "0x00400002, which is not a multiple of 4"],
])("%j earns %s", (source, signal, reason) => {
  const [death] = run(toy(`_start: nop\n ${source}`), {}, { listen: true }).ofType("signal");
  expect(death).toMatchObject({ signal, reason: expect.stringContaining(reason) });
});

test("a store into a hot loop's own code takes effect", () => {
  // 30,000 rounds add 1. The instruction is then rewritten, and 30,000 more add 2.
  const program = toy(`
    _start: la a0, _start
            li a1, PAGE
            li a2, 7
            syscall SYS_mprotect
            li s1, 2
    again:  li t0, 30000
    hot:    addi s0, s0, 1
            addi t0, t0, -1
            bnez t0, hot
            lw t1, patch
            sw t1, hot, t2
            addi s1, s1, -1
            bnez s1, again
            print_int s0
            exit
    patch:  addi s0, s0, 2`);
  expect(run(program).output).toBe("90000");
});
