import { useLayoutEffect, useState } from "preact/hooks";
import { listenToKept } from "./kept.js";

/** Gives what `read` finds among the kept things, and draws the component again whenever that changes. */
export function useKept<T>(read: () => T, isSame: (first: T, second: T) => boolean = Object.is): T {
  const [, redraw] = useState({});
  const value = read();
  useLayoutEffect(() => {
    const check = (): void => {
      if (!isSame(read(), value)) redraw({});
    };
    // It may have changed while the page was being drawn.
    check();
    return listenToKept(check);
  });
  return value;
}
