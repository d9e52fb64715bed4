/** What the picture's columns have in common. All their rows are of one height, so a line needs only row numbers. */
import type { Subject } from "../worker/detail.js";
import type { Memory } from "../worker/memory.js";

const COLOURS = 6;
const OWNERS_SHOWN = 3;

export interface ColumnProps {
  readonly memory: Memory;
  onInspect(subject: Subject): void;
}

export const colourOf = (pid: number): string => `pid-${(pid - 1) % COLOURS}`;

export function Owners({ pids }: { pids: readonly number[] }) {
  const shown = pids.length > OWNERS_SHOWN ? pids.slice(0, OWNERS_SHOWN - 1) : pids;
  return (
    <span class="owners" title={`pid ${pids.join(", ")}`}>
      {shown.map((pid) => (
        <b key={pid} class={`owner ${colourOf(pid)}`}>
          {pid}
        </b>
      ))}
      {pids.length > shown.length && `+${pids.length - shown.length}`}
    </span>
  );
}

export interface Link {
  readonly fromRow: number;
  readonly toRow: number;
  readonly frame: number;
  readonly style: string;
}

export function Links({ name, links }: { name: string; links: readonly Link[] }) {
  const rows = Math.max(0, ...links.flatMap(({ fromRow, toRow }) => [fromRow, toRow])) + 1;
  return (
    <svg
      class={`lines ${name}`}
      viewBox={`0 0 2 ${rows}`}
      style={{ "--rows": rows }}
      preserveAspectRatio="none"
      aria-hidden="true"
    >
      {links.map(({ fromRow, toRow, frame, style }, index) => (
        <path
          key={index}
          class={style}
          data-frame={frame}
          d={`M0,${fromRow + 0.5}C1,${fromRow + 0.5} 1,${toRow + 0.5} 2,${toRow + 0.5}`}
        />
      ))}
    </svg>
  );
}

/** The row of a frame, if it is among those shown. */
export function rowOfFrame({ frames }: Memory, frame: number | null): number | undefined {
  const index = frames.findIndex(({ number }) => number === frame);
  return index < 0 ? undefined : index + 1;
}
