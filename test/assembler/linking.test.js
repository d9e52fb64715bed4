import { describe, expect, test } from "vitest";
import { assemble, createSystem } from "../../src/index.js";

function statusOf(main, link) {
  const system = createSystem({ program: assemble(main, { name: "main.s", link }) });
  system.run({ instructions: 10_000 });
  return system.statistics().exitStatus;
}

const EXIT = "li a7, 93\n ecall";

describe("a program in several files", () => {
  test("shares its .globl labels, and each file has its own loop", () => {
    const main = `li a0, 0\n li s0, 3\nloop: call twice\n addi s0, s0, -1\n bnez s0, loop\n ${EXIT}`;
    const other =
      ".globl twice\ntwice: li t0, 2\nloop: addi a0, a0, 5\n addi t0, t0, -1\n bnez t0, loop\n ret";
    expect(statusOf(main, { "print.s": other })).toBe(3 * 2 * 5);
  });

  // biome-ignore format: one program a line
  test.each([
    ["data and constants", `lw a0, n\n addi a0, a0, K\n ${EXIT}`, [".globl n, K\n.equ K, 4\n.data\n.byte 1\nn: .word 30"], 34],
    ["main in a later file", ".globl f\nf: li a0, 8\n ret", [".globl main\nmain: tail f"], 8],
    ["a file's own label before another's .globl", `call f\n ${EXIT}\nf: li a0, 1\n ret`, [".globl f\nf: li a0, 2\n ret"], 1],
    ["a .globl label before a weak one", `call f\n ${EXIT}\n.weak f\nf: li a0, 1\n ret`, [".globl f\nf: li a0, 2\n ret"], 2],
    ["one .comm for both", `.comm v, 4\n call f\n lw a0, v\n ${EXIT}`, [".comm v, 8\n.globl f\nf: li t0, 6\n sw t0, v, t1\n ret"], 6],
    ["a .local .comm for each", `.local v\n.comm v, 4\n call f\n lw a0, v\n ${EXIT}`, [".comm v, 4\n.globl f\nf: li t0, 6\n sw t0, v, t1\n ret"], 0],
    ["macros and aliases of its own", `.eqv R a0\n.macro m\n li R, 1\n.endm\n m\n call f\n ${EXIT}`, [".macro m\n addi a0, a0, 2\n.endm\n.globl f\nf: m\nR: ret"], 3],
    ["no fall from the first file into the second", "li a0, 5", [`li a0, 9\n ${EXIT}`], 0],
  ])("has %s", (_, main, others, status) =>
    expect(statusOf(main, Object.fromEntries(others.map((source, index) => [`${index}.s`, source])))).toBe(status),
  );

  test.each([
    [{}, "'f' is not defined; if it is in another file, give --link FILE"],
    [{ "b.s": "f: ret" }, "main.s:1:6: error: 'f' belongs to b.s alone; write .globl f there"],
    [
      { "b.s": ".globl f\nf: ret", "c.s": "nop\n.globl f\nf: ret" },
      "c.s:3:1: error: 'f' is already defined at b.s:2",
    ],
  ])("says what is wrong with %j", (link, message) =>
    expect(() => statusOf("call f", link)).toThrow(message),
  );
});
