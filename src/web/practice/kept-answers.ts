import * as v from "valibot";
import { Kept, versioned } from "../work/kept.js";
import { useKept } from "../work/use-kept.js";
import type { Assignment } from "./assignment.js";

export const MAX_ANSWER_LENGTH = 200;

const AnswersSchema = v.object({
  /** What is in each blank. */
  typed: v.array(v.string()),
  /** What was in each when Check was last pressed. */
  checked: v.optional(v.array(v.string())),
});

export type Answers = v.InferOutput<typeof AnswersSchema>;

/** By the exercise's kind and seed, as in "tlb.7". */
const keptAnswers = new Kept({
  prefix: "pagewalk.answers.",
  format: versioned("answers", AnswersSchema),
  subject: () => "your answers",
});

export function useAnswers({ kind, seed }: Assignment): [Answers, (answers: Answers) => void] {
  const name = `${kind}.${seed}`;
  const answers = useKept(() => keptAnswers.get(name)) ?? { typed: [] };

  function keep(next: Answers): void {
    if (next.typed.every((text) => text === "") && !next.checked) keptAnswers.forget(name);
    else keptAnswers.set(next, name);
  }
  return [answers, keep];
}
