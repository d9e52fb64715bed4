import { counted } from "../../base/numbers.js";
import { solveAccessTime } from "../eat.js";
import { argumentsOf, type Maker } from "./problem.js";

export const eatExercise: Maker = (dice) => {
  const memory = 10 * dice.between(5, 20);
  const lookup = dice.pick([1, 2, 5, 10, 20]);
  const levels = dice.between(1, 4);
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
  return {
    question: `An access to memory takes ${memory} ns. Every access first looks in the TLB, which takes ${lookup} ns and hits ${hitRate}% of the time. A miss then reads ${counted(levels, "level")} of page table from memory.

1. With no page faults, what is the effective access time?
2. Now one TLB miss in ${oneIn} is also a page fault. Moving a page to or from the disk takes ${fault} ms, and ${dirty}% of victims are dirty, so they must be written first. That time comes on top of the access's own. What is the effective access time now?`,
    command: ["eat", ...argumentsOf(flags)],
    asks: [
      { label: "with no faults, in ns", path: ["tlb", "effectiveNs"], form: "nanoseconds" },
      { label: "with faults, in ns", path: ["effectiveNs"], form: "nanoseconds" },
    ],
    solve: (style) => solveAccessTime(flags, style),
  };
};
