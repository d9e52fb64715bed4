/** The shapes that the translation is drawn with. All its boxes have rows of one height. */
import type { ComponentChildren } from "preact";
import type { ShownEntry } from "../../explain/shown-entry.js";
import { EntryFlags } from "../widgets/bits.js";

export const ROW = 22;
export const TOP = 84;

export interface Column {
  readonly x: number;
  readonly width: number;
  /** For a box that stands under another. */
  readonly top?: number;
}

interface Shading {
  readonly isUsed: boolean;
  readonly isLit: boolean;
}

function shade({ isUsed, isLit }: Shading): string {
  if (!isUsed) return "unused";
  return isLit ? "lit" : "used";
}

export function Arrow({ path, ...shading }: Shading & { path: string }) {
  return (
    <path
      d={path}
      class={`arrow ${shade(shading)}`}
      marker-end={shading.isUsed ? "url(#arrowhead)" : undefined}
    />
  );
}

export function Box({
  column: { x, width, top = TOP },
  title,
  rows,
  children,
  ...shading
}: Shading & { column: Column; title: string; rows: number; children: ComponentChildren }) {
  return (
    <g class={`box ${shade(shading)}`}>
      <rect class="outline" x={x} y={top} width={width} height={ROW * (rows + 1)} rx={4} />
      <text x={x + width / 2} y={top + 16} class="title middle">
        {title}
      </text>
      {children}
    </g>
  );
}

export function Line({
  column: { x, width, top = TOP },
  row,
  text,
  entry,
  isChosen = false,
  place,
  onClick,
}: {
  column: Column;
  row: number;
  text: string;
  /** Its flags are drawn at the end of the line. */
  entry?: ShownEntry | undefined;
  isChosen?: boolean;
  place?: string | undefined;
  onClick?: (() => void) | undefined;
}) {
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    onClick?.();
  };
  return (
    <>
      <g
        class={isChosen ? "line chosen" : "line"}
        data-place={place}
        {...(onClick && { role: "button", tabindex: 0, onClick, onKeyDown })}
      >
        <rect x={x + 2} y={top + ROW * (row + 1)} width={width - 4} height={ROW - 2} rx={3} />
        <text x={x + 6} y={top + ROW * (row + 1) + 15}>
          {text}
        </text>
      </g>
      {entry !== undefined && (
        <foreignObject x={x} y={top + ROW * (row + 1)} width={width - 4} height={ROW - 2}>
          <div>
            <EntryFlags entry={entry} />
          </div>
        </foreignObject>
      )}
    </>
  );
}
