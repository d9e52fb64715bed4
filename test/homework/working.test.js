import { expect, test } from "vitest";
import { exerciseOf } from "../../src/homework/exercises/exercises.js";
import { PAPER_POLICIES } from "../../src/homework/exercises/policy-rules.js";
import { playReferences } from "../support/paper-solvers.js";

const rank = (frame, frames, key) => frames.filter((other) => other[key] <= frame[key]).length;
const inLine = (frame, { frames }) => `#${rank(frame, frames, "loaded")} in line`;
const byLastUse = (frame, { frames }) => `#${rank(frame, frames, "used")} by last use`;
const uses = (frame) => `${frame.uses} use${frame.uses === 1 ? "" : "s"}`;
const bothBits = ({ bit, dirty }) => `A=${bit} D=${Number(dirty)}`;

/** What a student would write beside a page, after `time` references. */
const STATES = {
  fifo: inLine,
  lifo: inLine,
  lru: byLastUse,
  mru: byLastUse,
  lfu: uses,
  mfu: uses,
  opt: ({ page }, { future }, time) =>
    future.includes(page) ? `next use ${time + 1 + future.indexOf(page)}` : "no next use",
  clock: ({ bit }) => `A=${bit}`,
  "enhanced-clock": bothBits,
  "nth-chance": ({ bit, count }) => `A=${bit} count ${count}`,
  aging: ({ bit, history }) => `A=${bit} history ${history.toString(2).padStart(8, "0")}`,
  wsclock: (frame, _, time) => `${bothBits(frame)} age ${time - frame.stamp}`,
};

test.each([...PAPER_POLICIES, "clock:load=0", "lfu:decay=1"])(
  "the working of %s has its state after each reference, and a reason for each victim",
  (policy) => {
    const [name] = policy.split(":");
    const hasHand = /clock|chance/.test(name);
    for (let seed = 0; seed < 10; seed++) {
      const { question, working } = exerciseOf("replace", seed, policy);
      const { steps, faults } = playReferences(question);
      const frameCount = steps.at(-1).frames.length;
      const expected = steps.map((step, index) => {
        const cells = Array.from({ length: frameCount }, (_, place) => {
          const frame = step.frames[place];
          const hand = hasHand && step.hand === place ? "> " : "";
          if (!frame) return `${hand}-`;
          return `${hand}${frame.page}${frame.dirty ? "*" : ""} ${STATES[name](frame, step, index + 1)}`;
        });
        return cells.join(" ");
      });
      const rows = working.map((line) => /^[ 1]\d {2}\dw?(?:, tick)? +(.*)/.exec(line)?.[1]).filter(Boolean);
      expect(rows.map((row) => row.replace(/ +/g, " "))).toEqual(expected);
      expect(working.filter((line) => /evicts \d\*?: \w/.test(line))).toHaveLength(faults - frameCount);
    }
  },
);

test("naming the policy that a seed would choose gives that seed's question", () => {
  expect(exerciseOf("replace", 1, "clock").question).toBe(exerciseOf("replace", 1).question);
});
