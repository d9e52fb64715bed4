import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { MachineInWorker } from "../machine/use-machine.js";
import type { Opened } from "../work/opened.js";
import type { Quiz } from "../worker/quiz.js";
import { changesTo } from "./changes.js";
import { type Lesson, type LessonPlace, momentOf, workOf } from "./lessons.js";

/** A lesson under way. Its screen follows from this and from the machine's cycle. */
export interface Tour {
  readonly lesson: Lesson;
  /** Where it was last taken to. */
  readonly place: LessonPlace;
  readonly chosen: LessonPlace["chosen"];
  /** True while the machine is looking for the step and its answer. */
  readonly isAsking: boolean;
  /** There is none if the step cannot be found, or if that search was stopped. */
  readonly quiz: Quiz | undefined;
  choose(chosen: string | null): void;
}

let askings = 0;

/** Takes the machine to each new `place`. When the program or a setting changes, the step starts again. */
export function useTour(
  opened: Opened | undefined,
  place: LessonPlace,
  { view, send }: MachineInWorker,
): Tour | undefined {
  const { lesson, work } = opened ?? {};
  const step = lesson?.steps[place.step];
  const moment = step && work && momentOf(step, work.source);

  const lastPlace = useRef<LessonPlace>(undefined);
  const { id, start } = useMemo(() => {
    const start: LessonPlace = place === lastPlace.current ? { step: place.step } : place;
    if (lesson) lastPlace.current = place;
    return { id: ++askings, start };
  }, [place, work]);
  const [choice, setChoice] = useState<{ id: number; chosen: string | null }>();

  useLayoutEffect(() => {
    if (!lesson || !moment) return;
    const isCompared = step.at === "end" && changesTo(lesson, work).length > 0;
    const original = isCompared ? workOf(lesson) : undefined;
    send({ type: "ask", asking: { id, moment, question: step.ask, cycle: start.cycle, original } });
  }, [id]);

  if (!lesson) return undefined;
  const isHeard = view?.askingId === id;
  const quiz = (isHeard && view.quiz) || undefined;
  return {
    lesson,
    place,
    chosen: choice?.id === id ? choice.chosen : start.chosen,
    isAsking: moment !== undefined && !quiz && (!isHeard || view.busy),
    quiz,
    choose: (chosen) => setChoice({ id, chosen }),
  };
}

/** Where the lesson is now, for a link or a reload. At a question, the step says it all. */
export function presentPlaceOf({ place, chosen, quiz }: Tour, cycle: number | undefined) {
  const isAtQuestion = !quiz || (chosen === undefined && cycle === quiz.askedAt);
  return isAtQuestion ? { step: place.step } : { step: place.step, chosen, cycle };
}
