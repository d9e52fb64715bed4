import { useLayoutEffect, useRef } from "preact/hooks";
import { focusBox } from "../shell/use-focus-keeper.js";

/**
 * Gives a ref for the lesson's box. Each step starts with its words in sight, and with the focus on them, so that Tab
 * leads to the first answer. On the button that was pressed last, one more Enter would skip the new question.
 */
export function useStepFocus(step: unknown) {
  const lesson = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    const box = lesson.current;
    const words = box?.querySelector("p");
    if (!box || !words) return;
    box.scrollIntoView({ block: "nearest" });
    // The focus is not taken from elsewhere, such as from the list of lessons while the arrows move through it.
    const focused = document.activeElement;
    if (!focused || box.contains(focused) || focused.contains(box)) focusBox(words);
  }, [step]);
  return lesson;
}
