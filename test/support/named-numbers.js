/** Lets a test program give a name to each number that it shows, so that the test can say which is which. */
import { expect } from "vitest";
import { show, showWord, withBuffer } from "./calls.js";
import { run } from "./machine.js";

/** Prints "name=", and keeps a0. It goes a letter at a time, since a string would move the program's data. */
export function printName(name) {
  const letters = Array.from(`${name}=`, (letter) => `li a0, ${letter.charCodeAt(0)}\n ecall\n`);
  return `mv t6, a0\n li a7, SYS_print_char\n${letters.join("")} mv a0, t6\n`;
}

export const showAs = (name, register) => printName(name) + show(register);
export const showWordAs = (name, label, offset) => printName(name) + showWord(label, offset);

/** The program must show just these numbers, under these names, in this order. */
export function expectShown(source, expected, settings, options) {
  const { output } = run(withBuffer(source), settings, options);
  const words = output.split(" ").filter(Boolean);
  const shown = words.map((word) => word.split("=")).map(([name, value]) => [name, Number(value)]);
  expect(shown).toEqual(Object.entries(expected));
}
