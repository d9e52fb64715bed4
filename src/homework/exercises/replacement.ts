import { counted } from "../../base/numbers.js";
import { drawGrid, drawStates } from "../../explain/replay-words.js";
import { parsePolicy } from "../../replacement/policies.js";
import { parseCosts } from "../../traces/access-time.js";
import { buildGrid } from "../../traces/grid.js";
import { DEFAULT_TICK } from "../../traces/replayer.js";
import { caseRunner, withRates } from "../../traces/sweep.js";
import { policyOnPaper } from "./policy-rules.js";
import { argumentsOf, diagnoseNumber, type Maker } from "./problem.js";

/** A seed chooses among these. */
const USUAL_POLICIES = ["fifo", "lru", "opt", "clock"];

/** A class needs longer strings, with more pages, or a few counts of faults would be right on most sheets. */
function sizeOf(frames: number, isForClass: boolean): { length: number; pageCount: number } {
  return isForClass ? { length: 16, pageCount: frames + 3 } : { length: 12, pageCount: 6 };
}

export const replaceExercise: Maker = (dice, terms) => {
  const workDice = terms.workDice();
  const drawnPolicy = workDice.pick(USUAL_POLICIES);
  const frames = workDice.between(3, 4);
  const { policy, rules, tick } = policyOnPaper(terms.policy ?? drawnPolicy);
  const { length, pageCount } = sizeOf(frames, terms.isForClass);
  const options = { tick: tick ?? DEFAULT_TICK, seed: 1 };
  for (;;) {
    const pages = dice.several(length, pageCount);
    const writeDraws = dice.several(length, 4);
    const stutters = pages.some((page, time) => time > 0 && page === pages[time - 1]);
    if (stutters) continue;
    const references = Int32Array.from(pages, (page, time) => 2 * page + Number(writeDraws[time] === 0));
    const resultOf = (name: string) =>
      caseRunner(references, pageCount, options)({ choice: parsePolicy(name), frames });
    const result = resultOf(policy);
    if (result.hits < 3 || result.evictions < 3 || [0, result.evictions].includes(result.writeBacks))
      continue;
    // A student who uses the wrong policy must not get the right answer.
    if (resultOf(policy === "fifo" ? "lru" : "fifo").faults === result.faults) continue;

    const refs = Array.from(references, (reference) => `${reference >> 1}${reference & 1 ? "w" : ""}`);
    const others = USUAL_POLICIES.filter((name) => name !== policy);
    const diagnoseFaults = diagnoseNumber(
      [
        [result.evictions, "That counts only the evictions. Filling an empty frame is a fault too."],
        ...others.map(
          (name) => [resultOf(name).faults, `That is what ${name} would give. Check each victim.`] as const,
        ),
      ],
      "Draw the frames after each reference.",
    );
    const diagnoseWriteBacks = diagnoseNumber(
      [[result.evictions, "That counts every victim. Only those written since they were loaded are dirty."]],
      "A page is dirty from a write until it is evicted, and it comes back clean.",
    );
    const flags = {
      refs: refs.join(","),
      policy,
      frames: String(frames),
      ...(tick !== undefined && { tick: String(tick) }),
    };
    return {
      question: `A process has ${frames} frames, all empty at first. The replacement policy is ${rules}. It makes these references, where w marks a write.

    ${refs.join(" ")}

How many page faults are there? How many victims are dirty, and so are written back? Nothing is written at the end.`,
      command: ["replay", ...argumentsOf(flags)],
      asks: [
        { label: "page faults", path: ["results", 0, "faults"], form: "decimal", diagnose: diagnoseFaults },
        {
          label: "write-backs",
          path: ["results", 0, "writeBacks"],
          form: "decimal",
          diagnose: diagnoseWriteBacks,
        },
      ],
      guessable: result.faults,
      solve(style) {
        const grid = buildGrid(references, String, parsePolicy(policy), frames, options);
        return {
          json: { results: [{ ...withRates(result, new Set(pages).size, parseCosts({})), anomaly: false }] },
          working: [
            ...drawGrid(grid, 100, style),
            `* dirty, so written back: ${counted(result.writeBacks, "victim")}`,
            "",
            ...drawStates(grid, tick),
          ],
          remarks: [],
        };
      },
    };
  }
};
