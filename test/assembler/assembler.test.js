import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { assemble, createSystem, InputError } from "../../src/index.js";
import { loadProgram } from "../../src/system/programs/program.js";
import { linuxProgram, run } from "../support/machine.js";

const firstWords = (source, count) =>
  Array.from({ length: count }, (_, index) => loadProgram("a.s", source).wordAt(0x00400000 + 4 * index));

/** The value of s0 when the program ends. */
function s0(source, options) {
  const system = createSystem({ program: assemble(source, options) });
  let value;
  while (system.run({ instructions: 1 }) === "limit") value = system.inspect.processes()[0].registers[8];
  return value;
}

function mistakesIn(source) {
  try {
    assemble(source, { name: "a.s" });
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
  throw new Error("it assembled");
}

describe("what people write", () => {
  test.each([
    [".equ BIG, 0x9abcd800\n li s0, BIG", 0x9abcd800],
    [".eqv PAGE 4096\n li s0, PAGE*3", 12288],
    [".data\nbuf: .space 16\n.text\n la s0, buf+8", 0x10010008],
    ["li t1, 2\n li t2, 3\n ADD s0 t1 T2", 5],
    ['.data\nt: .asciz "hi"\nn: .word 77\n.text\n la s0, n', 0x10010004],
    ['.file "a.c"\n.data\nt: .asciz "hi"\nn: .word 77\n.text\n la s0, n', 0x10010003],
    [".macro bump(%a)\n addi s0, s0, %a\n.end_macro\n bump(2)\n bump(3)", 5],
    [".macro bump a\n addi s0, s0, \\a\n.endm\n bump 2\n bump 3", 5],
    [".rept 4\n addi s0, s0, 3\n.endr", 12],
    ["li t0, 3\n1: addi s0, s0, 5\n addi t0, t0, -1\n bnez t0, 1b", 15],
    ["li s0, 'A' + (1 << 4) - 0b11 % 2", 65 + 16 - 1],
    [".data\nv: .word 9\n.text\n lui t0, %hi(v)\n lw s0, %lo(v)(t0)", 9],
    [".comm big, 8, 8\n.text\n la s0, big", 0x10010000],
    ["li s0, 1\n beqz zero, far\n .space 8000\nfar: addi s0, s0, 1", 2],
  ])("%j", (source, expected) => expect(s0(source)).toBe(expected));

  test("encodings", () => {
    expect(
      firstWords(".equ SLOT, 12\n addi sp, sp, -SLOT\n sw s1, SLOT(sp)\n andi s0, s0, 0xffffff80", 3),
    ).toEqual([0xff410113, 0x00912623, 0xf8047413]);
    expect(firstWords("jalr zero, 0(ra)\n jalr zero, ra, 0\n jr ra\n ret", 4)).toEqual(
      Array(4).fill(0x00008067),
    );
  });

  // The words are GNU as's, for the same lines with -march=rv32im, or for `lw t1, 8(sp)` and its like.
  test.each([
    ["li t0, 0xfffffffffffffff9", 0xff900293],
    ["addi t0, t0, 0xfffffffffffff800", 0x80028293],
    ["li t0, 0xffffffff80000000", 0x800002b7],
    ["addi t0, t0, ((0xfffffffffffff800) | (-(((0xfffffffffffff800) >> 11) & 1) << 11))", 0x80028293],
    ["nop\n.word 0xffffffffffff8000", 0x00000013, 0xffff8000],
    ["lw t1 8 sp", 0x00812303],
    ["lb t1, -8, sp", 0xff810303],
    ["sw t1 8 sp", 0x00612423],
    ["sw t1 LATER sp\n.equ LATER, -4", 0xfe612e23],
  ])("%j", (source, ...words) => expect(firstWords(source, words.length)).toEqual(words));

  test("an include", () =>
    expect(s0('.include "k.inc"\n li s0, K', { includes: { "k.inc": ".equ K, 6" } })).toBe(6));

  const text = "# café\n.text\n\tli s0, 7\n\taddi s0, s0, 1";
  test.each(
    Object.entries({
      "a BOM and CRLF": Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`),
      CR: Buffer.from(text.replaceAll("\n", "\r")),
      "UTF-16": Buffer.from(`\ufeff${text}`, "utf16le"),
      "UTF-16, big-endian, with no BOM": Buffer.from(text, "utf16le").swap16(),
      "Latin-1": Buffer.from(text, "latin1"),
      "non-breaking spaces": Buffer.from(text.replaceAll(" ", "\u00a0")),
    }),
  )("saved with %s", (_, bytes) => expect(s0(bytes)).toBe(8));

  test.each([
    ["_start: li a0, 3\n li a7, 93\n ecall\nmain: li a0, 4\n ret", 3],
    ["nop\nmain: li a0, 4\n ret", 4],
    ["li a0, 5", 0],
  ])("entry and exit: %j", (source, status) =>
    expect(run(loadProgram("a.s", source)).stats.exitStatus).toBe(status),
  );

  test.each(["restart.clang.s", "mmap.gcc.s"])("a compiler's output: %s", (file) => {
    const program = loadProgram(file, readFileSync(new URL(`../recorded/${file}`, import.meta.url)));
    expect(run(program).output).toBe(linuxProgram(file.split(".")[0]).expected);
  });
});

describe("mistakes", () => {
  test("name the file, line and column, with a caret", () => {
    expect(mistakesIn("nop\nli s2, 5/(2-2)").message).toMatch(
      /^a\.s:2:\d+: error: .*zero.*\n {2}li s2, 5\/\(2-2\)\n +\^$/,
    );
  });

  test("a very long line is clipped around the caret", () => {
    const { message } = mistakesIn(`li s2, ${"1+".repeat(200)}5/(2-2)${"+1".repeat(200)}`);
    expect(message).toContain("5/(2-2)");
    expect(message.length).toBeLessThan(300);
  });

  test.each([
    ["andi s0, s0, 0xf80", /-2,?048.*2,?047/],
    ["sw t1 5000 sp", /-2,?048.*2,?047/],
    ["li t0, 0xffffffff7fffffff", /32-bit value/],
    ["lui s0, 0x100000", /0xfffff|1,?048,?575/],
  ])("%s names the range", (source, range) => expect(mistakesIn(source).message).toMatch(range));

  test("all are reported, with the nearest name", () => {
    const { diagnostics } = mistakesIn("loop: adid t0, t0, 1\n j lopo\n add t0, t9, t1");
    expect(diagnostics.map(({ line }) => line)).toEqual([1, 2, 3]);
    expect(diagnostics[0].message).toContain("'addi'");
    expect(diagnostics[1].message).toContain("'loop'");
  });

  test("a .rept may make as many statements as the limit says", () => {
    expect(mistakesIn(".rept 999990\n.text\n.endr\n bad").message).toContain("unknown instruction 'bad'");
    expect(mistakesIn(".rept 1000001\n nop\n.endr").message).toContain("must be from 0 to 1000000");
  });

  test("a mistake in a value of plain numbers is told at its own operator", () =>
    expect(mistakesIn("nop\nli t0, 4 + 6 / 0").message).toMatch(/:2:14: .*division by zero/));

  test("rounds that make no statement take no time", () => {
    const leaves = ".macro m\n.rept 1000000\n.exitm\n.endr\n.endm";
    const source = `${leaves}\n.rept 5000\n m\n.rept 1000000\n.endr\n.endr\n bad`;
    expect(mistakesIn(source).message).toContain("unknown instruction 'bad'");
  });

  test.each([
    ["a macro that calls itself", ".macro m\n m\n.endm\n m"],
    ["a huge .rept", ".rept 1000000000\n nop\n.endr"],
    ["deep parentheses", `li t0, ${"(".repeat(100_000)}1${")".repeat(100_000)}`],
    ["a huge .space", ".data\n.space 0x7fffffff\n.text\n nop"],
  ])("%s meets a limit", (_, source) =>
    expect(mistakesIn(source).message).toMatch(/limit|more than|too (deep|large)|at most|must be from 0 to/),
  );
});

describe("a header", () => {
  test("gives settings", () => {
    expect(loadProgram("a.s", "# pagewalk: --frames 8 --asid --policy=aging:bits=4\nnop").settings).toEqual({
      frames: "8",
      asid: "on",
      policy: "aging:bits=4",
    });
  });

  test.each(["--stats out.json", "--file secret", "--out-dir .", "--policy ./mine.mjs", "--frames 1"])(
    "cannot say %s",
    (flags) => {
      expect(mistakesIn(`nop\n# pagewalk: ${flags}`).diagnostics).toMatchObject([{ line: 2, column: 13 }]);
    },
  );
});
