import { useEffect } from "preact/hooks";

const canHoldFocus = (element: HTMLElement): boolean =>
  element.checkVisibility() && !element.matches(":disabled");

/**
 * When what has the focus goes away, as Finish does when it is pressed, a browser drops the focus, and a keyboard or a
 * screen reader loses its place. This gives the focus to the nearest box round it that is still there.
 */
export function useFocusKeeper(): void {
  useEffect(() => {
    /** What had the focus last, and then each box round it, from the inside out. */
    let path: HTMLElement[] = [];
    function remember(event: FocusEvent): void {
      path = event.composedPath().filter((each) => each instanceof HTMLElement);
    }
    const changes = new MutationObserver(() => {
      const [last] = path;
      const hasMovedOn = document.activeElement !== document.body && document.activeElement !== last;
      if (!last || hasMovedOn || canHoldFocus(last)) return;
      const box = path.find(canHoldFocus);
      if (box) focusBox(box);
    });
    addEventListener("focusin", remember);
    changes.observe(document.body, {
      subtree: true,
      childList: true,
      attributeFilter: ["disabled", "hidden"],
    });
    return () => {
      removeEventListener("focusin", remember);
      changes.disconnect();
    };
  }, []);
}

/** Tab goes on from there, to the first control in the box or after it. */
export function focusBox(box: HTMLElement): void {
  if (!box.hasAttribute("tabindex")) box.tabIndex = -1;
  box.focus({ preventScroll: true });
}
