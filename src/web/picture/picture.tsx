import { useContext, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Send } from "../machine/use-machine.js";
import { IsPresenting } from "../shell/use-clicker.js";
import type { View } from "../worker/view.js";
import { cropped } from "./cropping.js";
import { Disk } from "./disk.js";
import { folded, isCrowded, rowsIn } from "./fitting.js";
import { fly } from "./flight.js";
import { Frames } from "./frames.js";
import { Legend } from "./legend.js";
import type { ColumnProps } from "./parts.js";
import type { Pointer } from "./places.js";
import { Spaces } from "./spaces.js";

/** One fault moves at most so many pages: a victim, the page itself, and a copy. */
const FLIGHTS_AT_ONCE = 3;
const ROWS_OF_LEGEND = 3;

interface Props extends Pick<ColumnProps, "onInspect"> {
  readonly view: View;
  /** How many rows fit. */
  readonly room: number;
  readonly pointers: readonly Pointer[];
  readonly send: Send;
}

/** Address spaces, frames and the disk, side by side. */
export function Picture({ view, room, pointers, send, onInspect }: Props) {
  const { transfers } = view;
  const isPresenting = useContext(IsPresenting);
  const [showsAll, showAll] = useState(false);
  const mayFold = isCrowded(view.memory);
  const isFolded = mayFold && (isPresenting || !showsAll);
  const whole = isFolded ? folded(view.memory, view.focus?.pid) : view.memory;
  const moved = transfers.latest.slice(-FLIGHTS_AT_ONCE).flatMap(({ from, to }) => [from, to ?? from]);
  const memory = cropped(whole, room, view.focus?.pid, [...pointers.map(({ place }) => place), ...moved]);
  const hasLegend = rowsIn(whole) + ROWS_OF_LEGEND <= room;
  const rows = Math.min(room, rowsIn(whole) + (hasLegend ? ROWS_OF_LEGEND : 0));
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
        <Frames {...{ memory, onInspect, send }} hidden={whole.frames.length - memory.frames.length} />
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
