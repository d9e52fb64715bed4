/** Says which part of a wrong answer is wrong, without giving the right one. */
import { type Blank, readAnswer } from "./exercises.js";
import type { Ask } from "./problem.js";

const HOW_TO_WRITE: Readonly<Record<Ask["form"], string>> = {
  hex: "That cannot be read. Write a number in hex, as in 0x1f.",
  decimal: "That cannot be read. Write a whole number, in decimal.",
  nanoseconds: "That cannot be read. Write a number of nanoseconds.",
  "yes or no": "That cannot be read. Write yes or no.",
};

export function whatIsWrong({ value, form, diagnose }: Blank, typed: string): string {
  const given = readAnswer(form, typed);
  if (given === undefined) return HOW_TO_WRITE[form];
  if (form === "hex" && Number(typed) === value)
    return "That is the right number, but in decimal. Write it in hex.";
  return diagnose(given, value);
}
