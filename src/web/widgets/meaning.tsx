import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";

const MARGIN = 6;

/** Shows the `data-meaning` of whatever has the pointer or the focus. There is one for the page, so no box clips it. */
export function Meaning() {
  const [subject, setSubject] = useState<HTMLElement | null>(null);
  const tip = useRef<HTMLDivElement>(null);

  useEffect(() => {
    const listening = new AbortController();
    const options = { signal: listening.signal, capture: true };
    const notice = ({ target }: Event): void =>
      setSubject(target instanceof Element ? target.closest<HTMLElement>("[data-meaning]") : null);
    addEventListener("pointerover", notice, options);
    addEventListener("focusin", notice, options);
    // Any other key may move the machine on, and make the words untrue.
    addEventListener("keydown", () => setSubject(null), options);
    return () => listening.abort();
  }, []);

  useLayoutEffect(() => {
    if (!subject || !tip.current) return undefined;
    const box = tip.current;
    const follow = (): void => {
      const { left, top, bottom } = subject.getBoundingClientRect();
      const fitsBelow = bottom + box.offsetHeight + 2 * MARGIN < innerHeight;
      box.style.left = `${Math.max(0, Math.min(left, innerWidth - box.offsetWidth - 3 * MARGIN))}px`;
      box.style.top = `${fitsBelow ? bottom + MARGIN : top - box.offsetHeight - MARGIN}px`;
    };
    const changes = new MutationObserver(() => setSubject(null));
    changes.observe(subject, { attributeFilter: ["data-meaning"] });
    follow();
    addEventListener("scroll", follow, true);
    return () => {
      changes.disconnect();
      removeEventListener("scroll", follow, true);
    };
  }, [subject]);

  return (
    subject?.isConnected && (
      <div ref={tip} class="meaning" role="tooltip">
        {subject.getAttribute("data-meaning")}
      </div>
    )
  );
}
