import { useContext, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Send } from "../machine/use-machine.js";
import { IsPresenting } from "../shell/use-clicker.js";
import type { View } from "../worker/view.js";
import { Disk } from "./disk.js";
import { folded, isCrowded, rowsIn } from "./fitting.js";
import { fly } from "./flight.js";
import { Frames } from "./frames.js";
import { Legend } from "./legend.js";
import type { ColumnProps } from "./parts.js";
import { Spaces } from "./spaces.js";

/** One fault moves at most so many pages: a victim, the page itself, and a copy. */
const FLIGHTS_AT_ONCE = 3;
/** On a projector, a picture with more rows than this needs the room of its legend. */
const ROWS_WITH_LEGEND = 12;

interface Props extends Pick<ColumnProps, "onInspect"> {
  readonly view: View;
  readonly send: Send;
}

/** Address spaces, frames and the disk, side by side. */
export function Picture({ view, send, onInspect }: Props) {
  const { transfers } = view;
  const isPresenting = useContext(IsPresenting);
  const [showsAll, showAll] = useState(false);
  const mayFold = isCrowded(view.memory);
  const isFolded = mayFold && (isPresenting || !showsAll);
  const memory = isFolded ? folded(view.memory, view.focus?.pid) : view.memory;
  const rows = rowsIn(memory);
  const hasLegend = !isPresenting || rows <= ROWS_WITH_LEGEND;
  const stage = useRef<HTMLDivElement>(null);
  const sky = useRef<HTMLDivElement>(null);
  const shown = useRef(transfers.count);
  useLayoutEffect(() => {
    const fresh = transfers.latest.filter(({ number }) => number >= shown.current).slice(-FLIGHTS_AT_ONCE);
    if (fresh.length > 0 || transfers.count < shown.current) sky.current?.replaceChildren();
    for (const [turn, transfer] of fresh.entries())
      if (stage.current && sky.current) fly(transfer, turn, stage.current, sky.current);
    shown.current = transfers.count;
  }, [transfers.count]);
  return (
    <>
      <div class="memory" ref={stage} style={{ "--rows": rows }}>
        <Spaces {...{ memory, onInspect }} />
        <Frames {...{ memory, onInspect, send }} />
        <Disk {...{ memory, onInspect }} />
        <div class="sky" ref={sky} aria-hidden="true" />
      </div>
      {mayFold && !isPresenting && (
        <label>
          <input type="checkbox" checked={showsAll} onChange={() => showAll(!showsAll)} /> Show the pages of
          every process
        </label>
      )}
      {hasLegend && <Legend memory={memory} />}
    </>
  );
}
