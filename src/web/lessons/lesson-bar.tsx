import { useEffect, useState } from "preact/hooks";
import type { Panel } from "../machine/panels.js";
import type { Machine } from "../use-machine.js";
import type { Quiz } from "../worker/quiz.js";
import { type Lesson, placeOf, type Step } from "./lessons.js";
import { QUESTIONS } from "./questions.js";

interface Props {
  readonly lesson: Lesson;
  readonly source: string;
  readonly machine: Machine;
  onPanel(panel: Panel): void;
  onLeave(): void;
}

let askings = 0;

export function LessonBar({ lesson: { title, steps }, source, machine, onPanel, onLeave }: Props) {
  const { loaded, isReady, view, send } = machine;
  const [index, setIndex] = useState(0);
  const [asking, setAsking] = useState<{ id: number; chosen?: string }>({ id: 0 });
  const step = steps[index] as Step;
  const place = placeOf(step, source);

  function begin(): void {
    const id = ++askings;
    setAsking({ id });
    if (place && isReady)
      send(step.ask ? { type: "ask", place, question: step.ask, id } : { type: "go", place });
  }
  // Also once its program has loaded, which is after the lesson opens and after each change of a setting.
  useEffect(begin, [step, loaded, isReady]);
  useEffect(() => onPanel(step.panel ?? "Memory"), [step]);

  function turnTo(next: number): void {
    setAsking({ id: 0 });
    setIndex(next);
  }

  function choose({ shownAt }: Quiz, chosen: string): void {
    setAsking({ ...asking, chosen });
    send({ type: "go", place: { cycle: shownAt } });
  }

  const { chosen } = asking;
  const nextLabel = step.ask && chosen === undefined ? "Skip" : "Continue";
  const latest = isReady && view?.quiz?.id === asking.id ? view.quiz : undefined;
  // An open question is true only of its own moment, and the student may have moved on.
  const quiz = chosen !== undefined || latest?.askedAt === view?.cycle ? latest : undefined;
  const isLast = index === steps.length - 1;
  return (
    <section class="lesson" aria-label={`Lesson ${title}`}>
      <p aria-live="polite">
        {place ? step.text : "The line that this step is about has been edited away."}{" "}
        {place && step.ask && <b>{QUESTIONS[step.ask].text}</b>}
      </p>
      <div class="row choices">
        {quiz?.choices.map((choice) => (
          <button
            type="button"
            key={choice}
            aria-pressed={choice === chosen}
            onClick={() => chosen === undefined && choose(quiz, choice)}
          >
            {choice}
          </button>
        ))}
        {quiz?.choices.length === 0 && "As it now stands, the program never gets to this line."}
        {place && step.ask && !quiz && isReady && view?.busy === false && (
          <button type="button" onClick={begin}>
            Go back to the question
          </button>
        )}
      </div>
      <p class="verdict" aria-live="polite">
        {quiz && chosen !== undefined && (
          <>
            <b>{chosen === quiz.answer ? "✓ Right." : `✗ The machine says “${quiz.answer}”.`}</b>{" "}
            {quiz.reason}
          </>
        )}
      </p>
      <div class="row">
        <b class="grow">{`Step ${index + 1} of ${steps.length}`}</b>
        <button type="button" disabled={index === 0} onClick={() => turnTo(index - 1)}>
          Back
        </button>
        <button type="button" class="primary" onClick={isLast ? onLeave : () => turnTo(index + 1)}>
          {isLast ? "Finish" : nextLabel}
        </button>
      </div>
    </section>
  );
}
