/** The boxes of the translation's drawing, and where each column stands. */
import { hex } from "../../base/numbers.js";
import { pageOf } from "../../base/page.js";
import { binary } from "../../explain/bit-fields.js";
import { targetInBrief } from "../../explain/walk-words.js";
import { PLACES } from "../picture/places.js";
import type { Subject } from "../worker/detail.js";
import type { Row, Translation } from "../worker/translation.js";
import { Box, type Column, Line, ROW } from "./drawing-parts.js";

export const TLB = { x: 1, width: 232 };
export const ROOT = { x: 247, width: 86 };
export const UPPER = { x: 351, width: 204 };
export const LOWER = { x: 579, width: 244 };
export const FRAME = { x: 847, width: 117 };

export type Inspect = (subject: Subject) => void;

/** Each part of the address, with where it starts and ends in the drawing. Each stands above the box that it indexes. */
function fieldsOf({ virtual, fields, offsetBits, isLarge, upper }: Translation) {
  const overUpper = isLarge ? fields : fields.slice(0, -1);
  const upperWidth = LOWER.x - 12 - UPPER.x;
  const upperBits = overUpper.reduce((sum, { bits }) => sum + bits, 0);
  let end = UPPER.x;
  return [...fields, { name: "offset", bits: offsetBits, low: 0 }].map((field) => {
    const x = end;
    if (overUpper.includes(field)) end += (upperWidth * field.bits) / upperBits;
    else end = field.low > 0 ? FRAME.x - 24 : FRAME.x + FRAME.width;
    // Several levels share the room over one box, which leaves none for their bits.
    const isNarrow = upper.length > 1 && overUpper.includes(field);
    return { ...field, isNarrow, value: Math.floor(virtual / 2 ** field.low) % 2 ** field.bits, x, end };
  });
}

function captionOf(name: string, value: number, bits: number): string {
  const number = bits <= 10 ? String(value) : hex(value, Math.ceil(bits / 4));
  return name ? `${name} = ${number}` : number;
}

export function Address({ translation }: { translation: Translation }) {
  const { virtual, action, isOver } = translation;
  const fields = fieldsOf(translation);
  return (
    <>
      <text x={1} y={17} class="caption">
        {isOver ? `the previous access: ${action}` : `${action} virtual address`}
      </text>
      <text x={1} y={41} class="large">
        {hex(virtual)}
      </text>
      <text x={280} y={44} class="caption middle">
        page {hex(pageOf(virtual), 5)}
      </text>
      {fields.map(({ name, bits, value, x, end, isNarrow }) => (
        <g key={name} class="field">
          <rect x={x} y={4} width={end - x} height={54} />
          <text x={(x + end) / 2} y={23} class="caption middle">
            {isNarrow ? name : captionOf(name, value, bits)}
          </text>
          <text x={(x + end) / 2} y={46} class="bits middle">
            {isNarrow ? value : binary(value, bits)}
          </text>
        </g>
      ))}
    </>
  );
}

export function tlbTitle({ name, set, hit, isDropped }: NonNullable<Translation["tlb"]>): string {
  return `${name} set ${set}: ${hit ? "hit" : "miss"}${isDropped ? ", dropped" : ""}`;
}

export function TlbSet({
  tlb,
  hasBegun,
  isLit,
  onInspect,
}: {
  tlb: Translation["tlb"];
  hasBegun: boolean;
  isLit: boolean;
  onInspect: Inspect;
}) {
  let title = tlb ? "TLB" : "no TLB";
  if (tlb && hasBegun) title = tlbTitle(tlb);
  return (
    <Box
      column={TLB}
      title={title}
      rows={tlb?.ways.length ?? 0}
      isUsed={hasBegun && tlb !== null}
      isLit={isLit}
    >
      {tlb?.ways.map(([way, cached], row) => (
        <Line
          key={way}
          column={TLB}
          row={row}
          text={cached ? `${hex(cached.page, 5)} ${targetInBrief(cached.value)}` : `way ${way}: empty`}
          entry={cached?.value}
          isChosen={way === tlb.matching}
          onClick={
            cached
              ? () =>
                  onInspect({
                    kind: "entry",
                    title: `TLB entry for page ${hex(cached.page, 5)}`,
                    value: cached.value,
                    level: cached.level,
                  })
              : undefined
          }
        />
      ))}
    </Box>
  );
}

export function Table({
  column,
  title,
  rows,
  height = 3,
  isLit,
  onInspect,
}: {
  column: Column;
  /** In rows. */
  height?: number;
  title: string;
  rows: readonly Row[];
  isLit: boolean;
  onInspect: Inspect;
}) {
  return (
    <Box column={column} title={title} rows={height} isUsed={rows.length > 0} isLit={isLit}>
      {rows.map(({ label, name, kind, value, isRead }, row) => {
        const line = { column, row, isChosen: isRead, place: isRead ? PLACES.entryRead : undefined };
        if (kind === "anchor")
          return (
            <Line key={name} {...line} text={`${label} ${value.value ? `→ ${hex(value.value)}` : "empty"}`} />
          );
        return (
          <Line
            key={name}
            {...line}
            text={`${label} ${targetInBrief(value)}`}
            entry={value}
            onClick={() => onInspect({ kind: "entry", title: name, value, level: kind })}
          />
        );
      })}
    </Box>
  );
}

export function Outcome({
  translation: { physical, errorCode, wasPresent, offsetBits, words },
  isLit,
  onInspect,
}: {
  translation: Translation;
  isLit: boolean;
  onInspect: Inspect;
}) {
  if (errorCode !== null) {
    const lines = [
      `${words.faultCode} ${errorCode}`,
      wasPresent ? "protection" : "not present",
      "↓ the kernel",
    ];
    return (
      <g class="fault">
        <Box column={FRAME} title="PAGE FAULT" rows={3} isUsed isLit={isLit}>
          {lines.map((text, row) => (
            <Line key={text} column={FRAME} row={row} text={text} />
          ))}
        </Box>
      </g>
    );
  }
  const offset = (physical ?? 0) % 2 ** offsetBits;
  const frame = pageOf((physical ?? 0) - offset);
  return (
    <Box column={FRAME} title="memory" rows={3} isUsed={physical !== null} isLit={isLit}>
      {physical !== null && (
        <>
          <Line
            column={FRAME}
            row={0}
            text={`frame ${frame}`}
            onClick={() => onInspect({ kind: "frame", frame: pageOf(physical) })}
          />
          <Line column={FRAME} row={1} text={`+ ${hex(offset, 3)}`} />
          <Line column={FRAME} row={2} text={`= ${hex(physical)}`} isChosen />
        </>
      )}
    </Box>
  );
}

/** The caches stand side by side, and end under the memory that they are in front of. */
const CACHE = { width: 174, gap: 5 };

/** The parts that only some machines have, in a row of their own. */
export function Extras({
  translation: { secondLevel, caches },
  top,
}: {
  translation: Translation;
  top: number;
}) {
  const boxes = caches.map(({ text, isAsked }, index) => ({
    x: FRAME.x + FRAME.width + CACHE.gap - (caches.length - index) * (CACHE.width + CACHE.gap),
    width: CACHE.width,
    isUsed: isAsked,
    text,
  }));
  if (secondLevel !== null) {
    const isUsed = secondLevel !== "not asked";
    boxes.unshift({
      ...TLB,
      isUsed,
      text: isUsed ? `TLB missed; TLB 2: ${secondLevel}` : "TLB 2: not asked",
    });
  }
  return boxes.map(({ x, width, isUsed, text }) => (
    <g key={x} class={isUsed ? "box" : "box unused"}>
      <rect class="outline" x={x} y={top} width={width} height={ROW} rx={4} />
      <text x={x + width / 2} y={top + 16} class="title middle">
        {text}
      </text>
    </g>
  ));
}
