/** The questions of a whole class: equal work, and no two alike. */
import { diceFor, drawProblem, type Exercise, type Kind, solved } from "./exercises.js";
import { Dice, type Problem } from "./problem.js";

/** Every kind has many more different questions than this. `eat` has the fewest, about 100,000 for one set. */
export const MAX_SHEETS = 1000;

/**
 * The share of the sheets on which one guessable answer may be right, rounded up. From 30 sheets on, that is a
 * third at most.
 */
const GUESSABLE_SHARE = 0.3;

/** One student's questions, one of each kind. */
export type Sheet = readonly Exercise[];

export interface SetPlan {
  readonly kinds: readonly Kind[];
  readonly seed: number;
  readonly sheets: number;
  readonly policy?: string | undefined;
}

/** "001" for the first sheet. */
export const sheetNumber = (index: number): string => String(index + 1).padStart(3, "0");

/** A question depends on neither the other kinds nor the sheets after it, so a set can grow for a late student. */
export function classSet(plan: SetPlan): Sheet[] {
  const sheets = Array.from({ length: plan.sheets }, (): Exercise[] => []);
  for (const kind of plan.kinds) {
    const problems = problemsOf(kind, plan);
    for (const [index, problem] of problems.entries())
      sheets[index]?.push(withTidyTimes(solved(kind, problem)));
  }
  return sheets;
}

function problemsOf(kind: Kind, { seed, sheets, policy }: SetPlan): Problem[] {
  // The set has dice of its own, so that `exercise KIND --seed S --answers` is the key to none of its sheets.
  const seeds = diceFor(kind, seed);
  const workSeed = seeds.below(2 ** 32);
  const dice = new Dice(seeds.below(2 ** 32));
  const terms = { policy, isForClass: true, workDice: () => new Dice(workSeed) };

  const byQuestion = new Map<string, Problem>();
  const timesRight = new Map<number, number>();
  while (byQuestion.size < sheets) {
    const problem = drawProblem(kind, dice, terms);
    if (byQuestion.has(problem.question)) continue;
    if (problem.guessable !== undefined) {
      const times = (timesRight.get(problem.guessable) ?? 0) + 1;
      if (times > Math.ceil(GUESSABLE_SHARE * (byQuestion.size + 1))) continue;
      timesRight.set(problem.guessable, times);
    }
    byQuestion.set(problem.question, problem);
  }
  return [...byQuestion.values()];
}

/** Floating point leaves times such as 311.99999999999994, which a key should show as 312. */
function withTidyTimes(exercise: Exercise): Exercise {
  const blanks = exercise.blanks.map((blank) =>
    blank.form === "nanoseconds" ? { ...blank, value: Number(Number(blank.value).toFixed(6)) } : blank,
  );
  return { ...exercise, blanks };
}
