import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { counted } from "../../base/numbers.js";
import type { Panel } from "../machine/panels.js";
import type { MachineInWorker } from "../machine/use-machine.js";
import type { Pointer } from "../picture/places.js";
import { useClicker } from "../shell/use-clicker.js";
import type { Work } from "../work/work.js";
import type { Direction } from "../worker/moves.js";
import type { QuizAnswer } from "../worker/quiz.js";
import type { View } from "../worker/view.js";
import { Choices, Verdict } from "./choices.js";
import { changesTo, LESSONS, type Lesson, type LessonStep, momentOf, type Tour } from "./lessons.js";
import { QUESTIONS } from "./questions.js";
import { useStepFocus } from "./use-step-focus.js";

interface Props {
  readonly tour: Tour;
  readonly work: Work;
  readonly machine: MachineInWorker;
  readonly isShown: boolean;
  onPanel(panel: Panel): void;
  onPointers(pointers: readonly Pointer[]): void;
  onStep(step: number): void;
  onLeave(): void;
  onLesson(lesson: Lesson): void;
  /** Puts back the lesson's own program and settings. */
  onRestore(): void;
}

interface Asking {
  readonly id: number;
  /** Null if the answer was shown without a guess, as a clicker does. */
  readonly chosen?: string | null;
  readonly hasWatched?: boolean;
}

let askings = 0;

export function LessonBar({
  tour,
  work,
  machine,
  isShown,
  onPanel,
  onPointers,
  onStep,
  onLeave,
  onLesson,
  onRestore,
}: Props) {
  const { lesson } = tour;
  const { loaded, isReady, view, send } = machine;
  const [asking, setAsking] = useState<Asking>({ id: 0 });
  const step = lesson.steps[tour.step] as LessonStep;
  const moment = momentOf(step, work.source);
  const changes = changesTo(lesson, work);

  function begin(): void {
    const id = ++askings;
    setAsking({ id });
    if (moment && isReady) send({ type: "ask", moment, question: step.ask, id });
  }
  // Also once its program has loaded, which is after the lesson opens and after each change of a setting.
  useLayoutEffect(begin, [step, loaded, isReady]);
  useEffect(() => onPanel(step.panel ?? "Memory"), [step]);
  const box = useStepFocus(step);

  const quiz = isReady && view?.quiz?.id === asking.id ? view.quiz : undefined;
  const answer = quiz?.answer ?? undefined;
  const isAnswered = answer !== undefined && asking.chosen !== undefined;
  // Words are true only of their own moment, and the student may have moved on.
  const isAtStep = quiz !== undefined && !isAnswered && quiz.askedAt === view?.cycle;
  const isAtEvidence = isAnswered && answer.seenAt === view?.cycle;
  const hasMovedAway = moment !== undefined && !isAnswered && !isAtStep && isReady && view?.busy === false;
  const handledAt = (isAnswered && answer.handledAt) || 0;
  const isHandled = (view?.cycle ?? 0) >= handledAt;
  const hasKernelToWatch = !asking.hasWatched && !isHandled;

  // The lessons end by suggesting another setting, and its run means little without this one beside it.
  const ownEffort = useRef<string>(undefined);
  if (isAtStep && view?.finished && changes.length === 0) ownEffort.current = effortOf(view);

  const stepsPointers = isAtStep && changes.length === 0 ? step.pointers : undefined;
  const pointers = isAtEvidence ? answer.pointers : (stepsPointers ?? []);
  useLayoutEffect(() => onPointers(pointers), [JSON.stringify(pointers)]);

  function choose({ moment, panel }: QuizAnswer, chosen: string | null): void {
    setAsking({ id: asking.id, chosen });
    onPanel(panel);
    send({ type: "go", moment });
  }

  const isLast = tour.step === lesson.steps.length - 1;
  function goOn(): void {
    if (hasKernelToWatch) {
      setAsking({ ...asking, hasWatched: true });
      send({ type: "play", direction: 1, until: handledAt });
    } else if (isLast) onLeave();
    else onStep(tour.step + 1);
  }

  const goBack = (): void => onStep(Math.max(0, tour.step - 1));
  /** Takes back one press of a clicker. */
  function undo(): void {
    if (!isAnswered) goBack();
    else if (asking.hasWatched) choose(answer, asking.chosen ?? null);
    else {
      onPanel(step.panel ?? "Memory");
      begin();
    }
  }
  useClicker(isShown, (direction: Direction) => {
    if (direction < 0) undo();
    else if (answer && !isAnswered) choose(answer, null);
    else if (quiz) goOn();
  });

  const isOpenQuestion = step.ask !== undefined && !isAnswered;
  let nextLabel = isLast ? "Finish" : "Continue";
  if (isOpenQuestion) nextLabel = "Skip";
  if (hasKernelToWatch) nextLabel = "Watch the kernel";
  const nextLesson = nextLabel === "Finish" ? LESSONS[LESSONS.indexOf(lesson) + 1] : undefined;
  return (
    <section class="lesson" ref={box} aria-label={`Lesson ${lesson.title}`}>
      <p aria-live="polite">
        {!moment && "The line that this step is about has been edited away."}
        {moment && !isAnswered && (
          <span class={hasMovedAway && quiz ? "past" : ""}>
            {changes.length === 0
              ? step.text
              : ownRunInWords(changes, isAtStep ? view : undefined, ownEffort.current)}{" "}
            {step.advice}{" "}
          </span>
        )}
        {moment && step.ask && <b>{QUESTIONS[step.ask].text}</b>}
      </p>
      <div class="row choices">
        {answer && (isAtStep || isAnswered) && (
          <Choices answer={answer} chosen={asking.chosen} onChoose={(chosen) => choose(answer, chosen)} />
        )}
        {step.ask && quiz?.answer === null && "As it now stands, the program never gets to this line."}
        {hasMovedAway && (
          <button type="button" onClick={begin}>
            {step.ask ? "Go back to the question" : "Go back to this step"}
          </button>
        )}
      </div>
      <div aria-live="polite">
        {isAnswered && (
          <Verdict answer={answer} chosen={asking.chosen ?? null}>
            {isAtEvidence && answer.reason}
            {asking.hasWatched && !isAtEvidence && (isHandled ? answer.outcome : "The kernel is at work…")}{" "}
            {step.advice}
          </Verdict>
        )}
      </div>
      {changes.length > 0 && (
        <button type="button" onClick={onRestore}>
          Return to the lesson's own run
        </button>
      )}
      <div class="row">
        <b class="grow">{`Step ${tour.step + 1} of ${lesson.steps.length}`}</b>
        <button type="button" disabled={tour.step === 0} onClick={goBack}>
          Back
        </button>
        <button type="button" class={isOpenQuestion || nextLesson ? "next" : "next primary"} onClick={goOn}>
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

/** In place of the step's text, which tells of another run. `view` is there once the machine has come to the step. */
function ownRunInWords(
  changes: readonly string[],
  view: View | undefined,
  lessonsEffort: string | undefined,
): string {
  const opening = `You have changed ${changes.join(" and ")}, so this is your own run.`;
  if (!view) return opening;
  if (!view.finished)
    return `${opening} After ${effortOf(view)}, it is at ${view.nextInstruction ?? `line ${view.line}`}.`;
  const comparison = lessonsEffort ? ` The lesson's took ${lessonsEffort}.` : "";
  return `${opening} It took ${effortOf(view)}.${comparison}`;
}

function effortOf({ cycle, faults }: View): string {
  return `${counted(cycle, "cycle")} and ${counted(faults, "fault")}`;
}
