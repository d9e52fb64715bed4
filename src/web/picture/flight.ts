import type { Transfer } from "../worker/transfers.js";

const FLIGHT_MS = 900;

/** Sends a labelled page from one place in the picture to another. With reduced motion it only appears where it lands. */
export function fly({ label, from, to }: Transfer, turn: number, stage: HTMLElement, sky: HTMLElement): void {
  const origin = stage.getBoundingClientRect();
  const placeOf = (place: string | null) => {
    const box = stage.querySelector(`[data-place="${CSS.escape(place ?? "")}"]`)?.getBoundingClientRect();
    return box && { translate: `${box.x - origin.x}px ${box.y - origin.y}px`, width: `${box.width}px` };
  };
  const start = placeOf(from);
  const end = placeOf(to);
  // A place that is not on show leaves the page standing at the one that is.
  const last = end ?? start;
  if (!last) return;
  const first = matchMedia("(prefers-reduced-motion: reduce)").matches ? last : (start ?? last);
  const page = Object.assign(document.createElement("b"), { className: "flight", textContent: label });
  sky.append(page);
  const frames = [
    { ...first, opacity: 1, easing: "ease-in-out" },
    { ...last, opacity: 1, offset: 0.7 },
    { ...last, opacity: 0 },
  ];
  page.animate(frames, { duration: FLIGHT_MS, delay: 0.7 * FLIGHT_MS * turn }).onfinish = () => page.remove();
}
