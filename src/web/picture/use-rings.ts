import type { RefObject } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Pointer } from "./places.js";

function elementsAt({ place, bits = [] }: Pointer, box: HTMLElement | null): Element[] {
  const places = box?.querySelectorAll(`[data-place="${CSS.escape(place)}"]`) ?? [];
  return [...places].flatMap((element) => {
    const cells = [...element.querySelectorAll(".flags i")];
    const named = cells.filter(({ textContent }) => bits.includes(textContent ?? ""));
    return named.length > 0 ? named : [element];
  });
}

/**
 * Draws a ring round each of these, wherever it is drawn. They are brought into sight when they are new, and again
 * whenever `box`, which has them, changes its size and may have pushed them away.
 */
export function useRings(pointers: readonly Pointer[], box: RefObject<HTMLElement | null>): void {
  const ringed = useRef<Element[]>([]);
  function showAll(): void {
    // If they do not all fit, the first one wins.
    for (const element of ringed.current.toReversed()) element.scrollIntoView({ block: "nearest" });
  }

  useLayoutEffect(() => {
    const before = ringed.current;
    const elements = pointers.flatMap((pointer) => elementsAt(pointer, box.current));
    ringed.current = elements;
    for (const element of elements) element.setAttribute("data-pointed", "");
    if (elements.some((element) => !before.includes(element))) showAll();
    return () => {
      for (const element of elements) element.removeAttribute("data-pointed");
    };
  });

  useLayoutEffect(() => {
    const sizes = new ResizeObserver(showAll);
    if (box.current) sizes.observe(box.current);
    return () => sizes.disconnect();
  }, []);
}
