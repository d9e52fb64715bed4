import { counted } from "../../base/numbers.js";
import { solveAccessTime } from "../eat.js";
import { argumentsOf, diagnoseNumber, type Maker } from "./problem.js";

export const eatExercise: Maker = (dice, { workDice }) => {
  const memory = 10 * dice.between(5, 20);
  const lookup = dice.pick([1, 2, 5, 10, 20]);
  const levels = workDice().between(1, 4);
  const hitRate = dice.pick([80, 85, 90, 95, 96, 98]);
  const fault = dice.between(2, 10);
  const oneIn = dice.pick([1000, 2000, 5000, 10_000]);
  const dirty = 10 * dice.between(1, 6);
  const flags = {
    memory: `${memory}ns`,
    lookup: `${lookup}ns`,
    levels: String(levels),
    hitRate: `${hitRate}%`,
    fault: `${fault}ms`,
    faultRate: `1/${oneIn}`,
    faultsPer: "miss",
    dirty: `${dirty}%`,
  };
  const walk = (1 - hitRate / 100) * levels * memory;
  const withoutFaults = lookup + walk + memory;
  const transfer = ((1 - hitRate / 100) * fault * 1e6) / oneIn;
  const transfers = transfer * (1 + dirty / 100);
  const diagnosePlain = diagnoseNumber(
    [
      [walk + memory, "The lookup in the TLB is missing. Every access pays for it."],
      [lookup + walk, "The access itself is missing. It comes after the translation, hit or miss."],
      [lookup + walk / levels + memory, "A miss reads every level of the table, and not just one."],
    ],
    "Add the lookup, the access, and the misses' share of a walk.",
  );
  const diagnoseWithFaults = diagnoseNumber(
    [
      [withoutFaults + transfer, "The writing of dirty victims is missing."],
      [transfers, "That is the faults' share alone. It comes on top of the first answer."],
      [
        withoutFaults + transfers / (1 - hitRate / 100),
        "The fault rate is a share of misses, and not of accesses.",
      ],
    ],
    "Add the faults' share of the disk's time to the first answer. A millisecond is 1,000,000 ns.",
  );
  return {
    question: `An access to memory takes ${memory} ns. Every access first looks in the TLB, which takes ${lookup} ns and hits ${hitRate}% of the time. A miss then reads ${counted(levels, "level")} of page table from memory.

1. With no page faults, what is the effective access time?
2. Now one TLB miss in ${oneIn} is also a page fault. Moving a page to or from the disk takes ${fault} ms, and ${dirty}% of victims are dirty, so they must be written first. That time comes on top of the access's own. What is the effective access time now?`,
    command: ["eat", ...argumentsOf(flags)],
    asks: [
      {
        label: "with no faults, in ns",
        path: ["tlb", "effectiveNs"],
        form: "nanoseconds",
        diagnose: diagnosePlain,
      },
      {
        label: "with faults, in ns",
        path: ["effectiveNs"],
        form: "nanoseconds",
        diagnose: diagnoseWithFaults,
      },
    ],
    solve: (style) => solveAccessTime(flags, style),
  };
};
