/** Marks a student's answers. For a wrong one it says which part is wrong, without giving the right one. */
import { type Blank, TOLERANCE_NS } from "./exercises.js";
import type { AnswerValue, Ask } from "./problem.js";
import { meaningsOf } from "./typed-answers.js";

export interface Mark {
  /** An answer that is unread is neither right nor wrong, and is to be written again. */
  readonly verdict: "right" | "wrong" | "unread";
  readonly why?: string;
}

const HOW_TO_WRITE: Readonly<Record<Ask["form"], string>> = {
  hex: "Write a number in hex, as in 0x1f",
  decimal: "Write a whole number, in decimal",
  nanoseconds: "Write a number of nanoseconds",
  "yes or no": "Write yes or no",
};

export function markOf(blank: Blank, typed: string): Mark {
  const { value, form, address, diagnose } = blank;
  const meanings = meaningsOf(blank, typed);
  if (meanings.some((given) => agrees(blank, given))) return { verdict: "right" };
  const [likeliest] = meanings;
  if (likeliest === undefined) {
    const orFault = form === "hex" && address !== undefined ? ", or fault" : "";
    return { verdict: "unread", why: `That cannot be read. ${HOW_TO_WRITE[form]}${orFault}.` };
  }
  if (form === "hex" && /^\s*\d+\s*$/.test(typed) && Number(typed) === value)
    return { verdict: "unread", why: "That is the right number, but in decimal. Write it in hex." };
  return { verdict: "wrong", why: diagnose(likeliest, value) };
}

/** A blank that is empty has no mark. */
export function markAll(blanks: readonly Blank[], typed: readonly string[]): (Mark | undefined)[] {
  const marks: (Mark | undefined)[] = [];
  for (const [index, blank] of blanks.entries()) {
    const text = typed[index]?.trim() ?? "";
    const before = blanks[index - 1];
    // An address that faults has no byte, so that blank may be left empty.
    const followsFault = before?.value === null && before.address === blank.address;
    if (text !== "") marks.push(markOf(blank, text));
    else if (followsFault && marks.at(-1)?.verdict === "right") marks.push({ verdict: "right" });
    else marks.push(undefined);
  }
  return marks;
}

function agrees({ value, form }: Blank, given: AnswerValue): boolean {
  if (form !== "nanoseconds") return given === value;
  return Math.abs(Number(given) - Number(value)) <= TOLERANCE_NS;
}
