import { useLayoutEffect, useRef } from "preact/hooks";
import type { Pointer } from "./places.js";

function elementsAt({ place, bits = [] }: Pointer): Element[] {
  const places = document.querySelectorAll(`.page:not([hidden]) [data-place="${CSS.escape(place)}"]`);
  return [...places].flatMap((element) => {
    const cells = [...element.querySelectorAll(".flags i")];
    const named = cells.filter(({ textContent }) => bits.includes(textContent ?? ""));
    return named.length > 0 ? named : [element];
  });
}

/** Draws a ring round each of these, wherever it is drawn, and brings them into view when they are new. */
export function usePointers(pointers: readonly Pointer[]): void {
  const ringed = useRef<Element[]>([]);
  useLayoutEffect(() => {
    const elements = pointers.flatMap(elementsAt);
    for (const element of elements) element.setAttribute("data-pointed", "");
    // In one column, scrolling would take away the words that do the pointing.
    if (matchMedia("(width >= 1000px)").matches) {
      const fresh = elements.filter((element) => !ringed.current.includes(element));
      for (const element of fresh.reverse()) element.scrollIntoView({ block: "nearest" });
    }
    ringed.current = elements;
    return () => {
      for (const element of elements) element.removeAttribute("data-pointed");
    };
  });
}
