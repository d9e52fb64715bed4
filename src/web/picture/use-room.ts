import type { RefObject } from "preact";
import { useContext, useLayoutEffect, useState } from "preact/hooks";
import { IsPresenting } from "../shell/use-clicker.js";

/** The least height of a row, in ems. */
const ROW = 1.35;

/** How many of the picture's rows the panel has room for. Only while presenting is there a limit. */
export function useRoom(panel: RefObject<HTMLElement | null>, panelName: string): number {
  const isPresenting = useContext(IsPresenting);
  const [rows, setRows] = useState(Infinity);
  useLayoutEffect(() => {
    const box = panel.current;
    if (!isPresenting || !box) return undefined;
    const sizes = new ResizeObserver(() => {
      const em = Number.parseFloat(getComputedStyle(box).fontSize);
      setRows(Math.floor(box.clientHeight / (ROW * em)));
    });
    sizes.observe(box);
    return () => sizes.disconnect();
  }, [isPresenting, panelName]);
  return isPresenting ? rows : Infinity;
}
