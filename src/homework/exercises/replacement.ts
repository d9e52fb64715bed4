import { counted } from "../../base/numbers.js";
import { drawGrid } from "../../explain/replay-words.js";
import { parsePolicy } from "../../replacement/policies.js";
import { parseCosts } from "../../traces/access-time.js";
import { buildGrid } from "../../traces/grid.js";
import { DEFAULT_TICK } from "../../traces/replayer.js";
import { caseRunner, withRates } from "../../traces/sweep.js";
import { argumentsOf, diagnoseNumber, type Maker } from "./problem.js";

/** Each with whatever it takes to settle a tie. */
const POLICIES = {
  fifo: "FIFO",
  lru: "LRU",
  opt: "the optimal policy. Among pages that are never used again, it evicts the one that was loaded earliest",
  clock:
    "clock. Frames fill in order, and a page's use bit is 1 once it is loaded. The hand starts at the first frame, and stops one past its victim",
};
const PAGES = 6;
const OPTIONS = { tick: DEFAULT_TICK, seed: 1 };

export const replaceExercise: Maker = (dice) => {
  const policy = dice.pick(["fifo", "lru", "opt", "clock"] as const);
  const frames = dice.between(3, 4);
  for (;;) {
    const pages = Array.from({ length: 12 }, () => dice.below(PAGES));
    const references = Int32Array.from(pages, (page) => 2 * page + Number(dice.below(4) === 0));
    const resultOf = (name: string) =>
      caseRunner(references, PAGES, OPTIONS)({ choice: parsePolicy(name), frames });
    const result = resultOf(policy);
    const stutters = pages.some((page, time) => page === pages[time - 1]);
    // A student who uses the wrong policy must not get the right answer.
    const tellsApart = resultOf(policy === "fifo" ? "lru" : "fifo").faults !== result.faults;
    if (
      stutters ||
      !tellsApart ||
      result.hits < 3 ||
      result.evictions < 3 ||
      [0, result.evictions].includes(result.writeBacks)
    )
      continue;

    const refs = Array.from(references, (reference) => `${reference >> 1}${reference & 1 ? "w" : ""}`);
    const others = Object.keys(POLICIES).filter((name) => name !== policy);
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
    return {
      question: `A process has ${frames} frames, all empty at first. The replacement policy is ${POLICIES[policy]}. It makes these references, where w marks a write.

    ${refs.join(" ")}

How many page faults are there? How many victims are dirty, and so are written back? Nothing is written at the end.`,
      command: ["replay", ...argumentsOf({ refs: refs.join(","), policy, frames: String(frames) })],
      asks: [
        { label: "page faults", path: ["results", 0, "faults"], form: "decimal", diagnose: diagnoseFaults },
        {
          label: "write-backs",
          path: ["results", 0, "writeBacks"],
          form: "decimal",
          diagnose: diagnoseWriteBacks,
        },
      ],
      solve: (style) => ({
        json: { results: [{ ...withRates(result, new Set(pages).size, parseCosts({})), anomaly: false }] },
        working: [
          ...drawGrid(buildGrid(references, String, parsePolicy(policy), frames, OPTIONS), 100, style),
          `* dirty, so written back: ${counted(result.writeBacks, "victim")}`,
        ],
        remarks: [],
      }),
    };
  }
};
