import { hex } from "../../base/numbers.js";
import { drawFields, listFields } from "../../explain/bit-fields.js";
import { decodeIn, LAYOUTS } from "../../explain/entries/layouts.js";
import { ACCESSED, DIRTY, makeEntry, PRESENT, USER, WRITABLE } from "../../hardware/mmu/entry.js";
import { type Maker, markdownTable } from "./problem.js";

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

export const pteExercise: Maker = (dice) => {
  const entry = makeEntry(dice.between(0x100, 0xfffff), PRESENT | dice.pick(FLAGS));
  const asked = {
    writable: "is it writable?",
    user: "may user code use it?",
    accessed: "has it been accessed?",
    dirty: "is it dirty?",
  };
  return {
    question: `An IA32 page-table entry has these bits.

${markdownTable(["31-12", "11-7", "6", "5", "4-3", "2", "1", "0"], [["frame", "other", "dirty", "accessed", "other", "user", "writable", "present"]])}

One entry holds \`${hex(entry)}\`. Which frame is its page in, in hex? Is the page writable? May user code use it? Has it been accessed? Is it dirty?`,
    command: ["pte", hex(entry)],
    asks: [
      { label: "frame", path: ["frame"], form: "hex" },
      ...Object.entries(asked).map(([key, label]) => ({ label, path: [key], form: "yes or no" as const })),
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
