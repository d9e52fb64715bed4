import { useLayoutEffect } from "preact/hooks";
import type { Panel } from "../machine/panels.js";
import type { MachineInWorker } from "../machine/use-machine.js";
import type { Pointer } from "../picture/places.js";
import { useClicker } from "../shell/use-clicker.js";
import type { Work } from "../work/work.js";
import { adviceOf, changedRunInWords, changesTo, comparisonInWords, isTextTrue } from "./changes.js";
import { Choices, Verdict } from "./choices.js";
import { LESSONS, type Lesson, type LessonPlace, type LessonStep, momentOf } from "./lessons.js";
import { QUESTIONS } from "./questions.js";
import { useStepFocus } from "./use-step-focus.js";
import type { Tour } from "./use-tour.js";

interface Props {
  readonly tour: Tour;
  readonly work: Work;
  readonly machine: MachineInWorker;
  readonly isShown: boolean;
  onPanel(panel: Panel): void;
  onPointers(pointers: readonly Pointer[]): void;
  onPlace(place: LessonPlace): void;
  onLeave(): void;
  onLesson(lesson: Lesson): void;
  /** Puts back the lesson's own program and settings. */
  onRestore(): void;
}

/** Words are true only of their own moment, so the cycle decides which of them are shown. */
type Phase = "question" | "evidence" | "kernel" | "outcome" | "elsewhere";

function phaseOf({ quiz, chosen }: Tour, cycle: number): Phase {
  if (!quiz?.answer || chosen === undefined) return cycle === quiz?.askedAt ? "question" : "elsewhere";
  const { seenAt, handledAt } = quiz.answer;
  if (cycle === seenAt) return "evidence";
  if (handledAt === null || cycle < seenAt) return "elsewhere";
  return cycle < handledAt ? "kernel" : "outcome";
}

/** The first click changes the buttons, so the second of a double click would press one that nobody meant. */
function dropSecondClick(event: MouseEvent): void {
  if (event.detail > 1) event.stopPropagation();
}

export function LessonBar({
  tour,
  work,
  machine: { view, send },
  isShown,
  onPanel,
  onPointers,
  onPlace,
  onLeave,
  onLesson,
  onRestore,
}: Props) {
  const { lesson, place, chosen, quiz, isAsking } = tour;
  const step = lesson.steps[place.step] as LessonStep;
  const isLast = place.step === lesson.steps.length - 1;
  const hasMoment = momentOf(step, work.source) !== undefined;
  const changes = changesTo(lesson, work);
  const hasOwnText = isTextTrue(lesson, changes);
  const advice = adviceOf(step, changes);

  const cycle = view?.cycle ?? 0;
  const phase = phaseOf(tour, cycle);
  const answer = quiz?.answer ?? undefined;
  const isAnswered = answer !== undefined && chosen !== undefined;
  const handledAt = (isAnswered && answer.handledAt) || 0;
  const hasKernelToWatch = cycle < handledAt;
  const isWatching = hasKernelToWatch && view?.playing === 1;
  const hasMovedAway = hasMoment && phase === "elsewhere" && !isAnswered && !isAsking && !view?.busy;

  const box = useStepFocus(step);
  // Neither follows a change of a setting, which is typed in a panel of its own.
  useLayoutEffect(() => onPanel(step.panel ?? "Memory"), [place]);
  useLayoutEffect(() => {
    if (isAnswered) onPanel(answer.panel);
  }, [isAnswered]);

  let pointers: readonly Pointer[] = [];
  if (phase === "question" && hasOwnText) pointers = step.pointers ?? [];
  if (phase === "evidence" && answer) pointers = answer.pointers;
  useLayoutEffect(() => onPointers(pointers), [JSON.stringify(pointers)]);

  const goTo = (cycle: number): void => send({ type: "go", moment: { cycle } });
  const askAgain = (): void => onPlace({ step: place.step });

  function choose(choice: string | null): void {
    tour.choose(choice);
    if (answer) goTo(answer.seenAt);
  }

  function goOn(): void {
    if (isWatching) goTo(handledAt);
    else if (hasKernelToWatch) send({ type: "play", direction: 1, until: handledAt });
    else if (!isLast) onPlace({ step: place.step + 1 });
  }

  function clickForward(): void {
    if (answer && !isAnswered) choose(null);
    else goOn();
  }

  function clickBack(): void {
    if (answer && (phase === "kernel" || phase === "outcome")) goTo(answer.seenAt);
    else if (isAnswered || hasMovedAway) askAgain();
    else if (place.step > 0) onPlace({ step: place.step - 1, chosen: null, cycle: "last" });
  }
  useClicker(isShown, (direction) => {
    if (isAsking) return;
    if (direction > 0) clickForward();
    else clickBack();
  });

  const isOpenQuestion = step.ask !== undefined && !isAnswered;
  const isOver = isLast && !hasKernelToWatch;
  let nextLabel = isLast ? "Finish" : "Continue";
  if (isOpenQuestion) nextLabel = "Skip";
  if (hasKernelToWatch) nextLabel = isWatching ? "Show the result" : "Watch the kernel";
  const nextLesson = nextLabel === "Finish" ? LESSONS[LESSONS.indexOf(lesson) + 1] : undefined;
  return (
    <section
      class="lesson"
      ref={box}
      aria-label={`Lesson ${lesson.title}`}
      aria-busy={isAsking}
      onClickCapture={dropSecondClick}
    >
      <p aria-live="polite">
        {!hasMoment && "The line that this step is about has been edited away."}
        {hasMoment && !isAnswered && (
          <span class={hasMovedAway ? "past" : ""}>
            {hasOwnText ? step.text : changedRunInWords(changes, phase === "question" ? view : undefined)}{" "}
            {quiz?.costs && comparisonInWords(step, quiz.costs.yours, quiz.costs.lessons)} {advice}{" "}
          </span>
        )}
        {hasMoment && step.ask && <b>{QUESTIONS[step.ask].text}</b>}
      </p>
      <div class="row choices">
        {answer && (phase === "question" || isAnswered) && (
          <Choices answer={answer} chosen={chosen} onChoose={choose} />
        )}
        {step.ask && quiz?.answer === null && "As it now stands, the program never gets to this line."}
        {hasMovedAway && (
          <button type="button" onClick={askAgain}>
            {step.ask ? "Go back to the question" : "Go back to this step"}
          </button>
        )}
      </div>
      <div aria-live="polite">
        {isAnswered && (
          <Verdict answer={answer} chosen={chosen}>
            {phase === "evidence" && answer.reason}
            {phase === "kernel" && "The kernel is at work…"}
            {phase === "outcome" && answer.outcome} {advice}
          </Verdict>
        )}
      </div>
      {changes.length > 0 && (
        <button type="button" onClick={onRestore}>
          Return to the lesson's own run
        </button>
      )}
      <div class="row">
        <b class="grow">{`Step ${place.step + 1} of ${lesson.steps.length}`}</b>
        <button type="button" disabled={place.step === 0} onClick={() => onPlace({ step: place.step - 1 })}>
          Back
        </button>
        <button
          type="button"
          class={isOpenQuestion || nextLesson ? "next" : "next primary"}
          onClick={isOver ? onLeave : goOn}
        >
          {nextLabel}
        </button>
        {nextLesson && (
          <button type="button" class="primary" onClick={() => onLesson(nextLesson)}>
            Next lesson
          </button>
        )}
      </div>
    </section>
  );
}
