import { hex } from "../../base/numbers.js";
import { PAGE_SIZE } from "../../base/page.js";
import { drawFields, listFields } from "../../explain/bit-fields.js";
import { decodeIn, LAYOUTS } from "../../explain/entries/layouts.js";
import { ACCESSED, DIRTY, makeEntry, PRESENT, USER, WRITABLE } from "../../hardware/mmu/entry.js";
import { type AnswerValue, type Maker, markdownTable } from "./problem.js";

// Those that a running system could have, but for all set and none set.
const FLAGS = [
  WRITABLE,
  USER,
  ACCESSED,
  WRITABLE | USER,
  WRITABLE | ACCESSED,
  USER | ACCESSED,
  WRITABLE | USER | ACCESSED,
  WRITABLE | ACCESSED | DIRTY,
  USER | ACCESSED | DIRTY,
];

const ASKED = [
  {
    key: "writable",
    label: "is it writable?",
    bit: 1,
    yes: ["writable", "writeable", "read write", "rw", "r/w", "read/write"],
    no: ["read only", "readonly", "ro"],
  },
  {
    key: "user",
    label: "may user code use it?",
    bit: 2,
    yes: ["user", "user mode", "allowed", "may", "can"],
    no: ["kernel", "kernel only", "supervisor", "supervisor only"],
  },
  {
    key: "accessed",
    label: "has it been accessed?",
    bit: 5,
    yes: ["accessed", "referenced", "used"],
    no: ["unaccessed", "unused", "never"],
  },
  {
    key: "dirty",
    label: "is it dirty?",
    bit: 6,
    yes: ["dirty", "modified", "written"],
    no: ["clean", "unmodified"],
  },
];

export const pteExercise: Maker = (dice) => {
  const entry = makeEntry(dice.between(0x100, 0xfffff), PRESENT | dice.pick(FLAGS));
  const diagnoseFrame = (given: AnswerValue): string =>
    given === entry - (entry % PAGE_SIZE)
      ? "That is the frame's address. Its number has no offset."
      : "The frame is bits 31 to 12: all but the last three hex digits.";
  return {
    question: `An IA32 page-table entry has these bits.

${markdownTable(["31-12", "11-7", "6", "5", "4-3", "2", "1", "0"], [["frame", "other", "dirty", "accessed", "other", "user", "writable", "present"]])}

One entry holds \`${hex(entry)}\`. Which frame is its page in, in hex? Is the page writable? May user code use it? Has it been accessed? Is it dirty?`,
    command: ["pte", hex(entry)],
    asks: [
      { label: "frame", path: ["frame"], form: "hex", diagnose: diagnoseFrame },
      ...ASKED.map(({ key, label, bit, yes, no }) => ({
        label,
        path: [key],
        form: "yes or no" as const,
        words: { yes: [...yes, "set"], no: [...no, "clear", "unset"] },
        diagnose: () =>
          `Write the last two hex digits in binary, and read bit ${bit}. Bit 0 is on the right.`,
      })),
    ],
    solve(style) {
      const { summary, fields } = LAYOUTS.ia32.explain(BigInt(entry), "pte", true);
      return {
        json: decodeIn(LAYOUTS.ia32, BigInt(entry)),
        working: [summary, ...drawFields(fields, style), ...listFields(fields, style)],
        remarks: [],
      };
    },
  };
};
