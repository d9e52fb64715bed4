import { describe, expect, test } from "vitest";
import { boot, run, toy } from "../support/machine.js";

const READ_CHAR = 'syscall SYS_read_char\n print_int a0\n print "|"\n';
const READ_INT = 'syscall SYS_read_int\n print_int a0\n print "|"\n';
const readString = (size) =>
  `addi a0, sp, -64\n li a1, ${size}\n syscall SYS_read_string\n addi a0, sp, -64\n syscall SYS_print_string\n print "|"\n`;

describe("a line ending that an earlier read left", () => {
  const CASES = [
    [READ_CHAR + READ_INT, "y\n42\n", "121|42|"],
    [READ_CHAR + READ_INT, "y\r\n42", "121|42|"],
    [READ_CHAR + READ_INT, "y42\n", "121|42|"],
    [READ_CHAR + READ_CHAR + READ_INT, "y\n42\n", "121|10|42|"],
    [READ_CHAR + readString(9), "y\nabc\n", "121|abc\n|"],
    [readString(4) + READ_INT, "abc\n42\n", "abc|42|"],
    [readString(4) + readString(4), "abc\n\n", "abc|\n|"],
    [READ_INT + readString(4), "7\n\n", "7|\n|"],
  ];

  test.each(CASES)("case %#", (source, input, expected) =>
    expect(run(toy(source), {}, { input }).output).toBe(expected),
  );

  test.each(CASES)("case %#, typed a byte at a time", (source, input, expected) => {
    const { system, output } = boot(toy(source), {}, { input: null });
    const bytes = [...Buffer.from(input)];
    while (system.run() === "input") {
      if (bytes.length > 0) system.terminal.type(Uint8Array.of(bytes.shift()));
      else system.terminal.inputEnded = true;
    }
    expect(output()).toBe(expected);
  });
});

test.each([
  ["li a7, 2\n ecall\n ecall\n print_int a0", "-38", [/^toy\.s:3: .* 2 \(RARS's print float.*\) .*ENOSYS/]],
  ["li a7, 198\n ecall\n li a7, 9999\n ecall", "", [/198 \(Linux's socket\)/, /^toy\.s:5: .* 9999 here/]],
  [
    "li a0, 0x20000000\n syscall SYS_print_string",
    "",
    [/^toy\.s:3: print_string fails with EFAULT.*0x20000000/],
  ],
  ["li a0, -8\n syscall SYS_sbrk", "", [/^toy\.s:3: sbrk fails with ENOMEM/]],
])("%j gets a warning", (source, printed, warnings) => {
  const { output, ofType } = run(toy(source), {}, { listen: true });
  expect({ output, warnings: ofType("warning").map(({ message }) => message) }).toEqual({
    output: printed,
    warnings: warnings.map((pattern) => expect.stringMatching(pattern)),
  });
});

test("gp points at nothing, where in RARS it points at data", () => {
  expect(run(toy("sw zero, 0(gp)")).stats.processes[0].signal).toBe("SIGSEGV");
});
