import { createContext } from "preact";
import { useContext, useLayoutEffect } from "preact/hooks";
import type { Direction } from "../worker/moves.js";

export const IsPresenting = createContext(false);

const DIRECTIONS: Readonly<Record<string, Direction>> = {
  PageDown: 1,
  ArrowRight: 1,
  ArrowDown: 1,
  PageUp: -1,
  ArrowLeft: -1,
  ArrowUp: -1,
};

/** While presenting, the keys that a lecturer's clicker sends turn whichever view is active. */
export function useClicker(isActive: boolean, turn: (direction: Direction) => void): void {
  const isPresenting = useContext(IsPresenting);
  // Before the paint, or a quick press would be judged by what was on the screen before.
  useLayoutEffect(() => {
    if (!isPresenting || !isActive) return undefined;
    const onKey = (event: KeyboardEvent): void => {
      const direction = DIRECTIONS[event.key];
      if (!direction || event.altKey || event.ctrlKey || event.metaKey) return;
      if (document.querySelector("dialog[open]")) return;
      if (event.key.startsWith("Arrow") && isTyping(event)) return;
      event.preventDefault();
      event.stopPropagation();
      turn(direction);
    };
    // On the way down, so that a list or a slider that has the focus does not move too.
    addEventListener("keydown", onKey, true);
    return () => removeEventListener("keydown", onKey, true);
  });
}

/** Whether the key belongs to a field. The lists of programs and lessons are not fields: they would change at a letter. */
export function isTyping({ target }: KeyboardEvent): boolean {
  const fields = "input:not([type=range], [type=checkbox]), form select, textarea, .cm-editor";
  return target instanceof Element && target.closest(fields) !== null;
}
