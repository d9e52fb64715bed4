import { useEffect, useState } from "preact/hooks";
import type { Loaded } from "../protocol.js";
import type { Send } from "../use-machine.js";
import type { Lesson, Panel } from "./lessons.js";

interface Props {
  readonly lesson: Lesson;
  readonly loaded: Loaded | undefined;
  readonly send: Send;
  onPanel(panel: Panel): void;
  onLeave(): void;
}

export function LessonBar({ lesson: { title, steps }, loaded, send, onPanel, onLeave }: Props) {
  const [index, setIndex] = useState(0);
  const [place, panel = "Memory", text] = steps[index] ?? [];
  // Also once its program has loaded, which is after the lesson opens.
  useEffect(() => {
    if (place) send({ type: "go", place });
    onPanel(panel);
  }, [place, loaded]);
  const isLast = index === steps.length - 1;
  return (
    <section class="lesson" aria-label={`Lesson ${title}`}>
      <p aria-live="polite">{text}</p>
      <b class="grow">{`Step ${index + 1} of ${steps.length}`}</b>
      <button type="button" disabled={index === 0} onClick={() => setIndex(index - 1)}>
        Back
      </button>
      <button type="button" class="primary" onClick={isLast ? onLeave : () => setIndex(index + 1)}>
        {isLast ? "Finish" : "Continue"}
      </button>
    </section>
  );
}
