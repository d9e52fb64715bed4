import type { Debugger } from "../../system/debugger.js";
import { statisticsOf } from "../../system/statistics.js";
import { QUESTIONS, type QuestionName } from "../lessons/questions.js";

const FRAMES_OFFERED = 12;

export interface Quiz {
  /** The page's own number for this asking. */
  readonly id: number;
  /** There are none if the run never gets to the question. */
  readonly choices: readonly string[];
  readonly answer: string;
  readonly reason: string;
  /** The cycle of the question, and the one by which it has all happened. */
  readonly askedAt: number;
  readonly shownAt: number;
}

/** Notes how things stand. What it returns is called once the machine has run ahead. */
export function setQuiz({ system, journal, inspect }: Debugger, name: QuestionName, id: number): () => Quiz {
  const askedAt = system.cycle;
  const eventsBefore = journal.count;
  const before = statisticsOf(system).walks;
  const frames = inspect.frames(0, FRAMES_OFFERED).map(({ frame }) => frame);
  return () => {
    const events = journal.since(eventsBefore);
    const question = QUESTIONS[name];
    const { total, reads } = statisticsOf(system).walks;
    const answer = question.answer({ events, walks: total - before.total, reads: reads - before.reads });
    const victims = events.flatMap((event) => (event.type === "evict" ? event.frame : []));
    const choices = question.choices([...frames, ...victims.slice(0, 1)]);
    return {
      id,
      choices: Object.keys(choices),
      answer,
      reason: choices[answer] ?? "",
      askedAt,
      shownAt: system.cycle,
    };
  };
}
