/** The boxes of the translation's drawing, and where each column stands. */
import { hex } from "../../base/numbers.js";
import { OFFSET_MASK, pageOf } from "../../base/page.js";
import { binary } from "../../explain/bit-fields.js";
import { entryInBrief } from "../../explain/walk-words.js";
import type { Subject } from "../worker/detail.js";
import type { Row, Translation } from "../worker/translation.js";
import { Box, type Column, Line } from "./drawing-parts.js";

export const TLB = { x: 1, width: 184 };
export const ROOT = { x: 202, width: 86 };
export const UPPER = { x: 308, width: 184 };
export const LOWER = { x: 516, width: 222 };
export const FRAME = { x: 762, width: 117 };

export type Inspect = (subject: Subject) => void;

export function Address({ translation: { virtual, action, table } }: { translation: Translation }) {
  const pageFields =
    table === "two-level"
      ? [
          { name: "directory", bits: 10, value: virtual >>> 22, x: UPPER.x, end: LOWER.x - 12 },
          { name: "table", bits: 10, value: pageOf(virtual) & 0x3ff, x: LOWER.x - 12, end: FRAME.x - 24 },
        ]
      : table === "pae"
        ? [
            { name: "", bits: 2, value: virtual >>> 30, x: UPPER.x, end: UPPER.x + 40 },
            {
              name: "directory",
              bits: 9,
              value: (virtual >>> 21) & 0x1ff,
              x: UPPER.x + 40,
              end: LOWER.x - 12,
            },
            { name: "table", bits: 9, value: pageOf(virtual) & 0x1ff, x: LOWER.x - 12, end: FRAME.x - 24 },
          ]
        : [{ name: "page", bits: 20, value: pageOf(virtual), x: UPPER.x, end: FRAME.x - 24 }];
  const fields = [
    ...pageFields,
    { name: "offset", bits: 12, value: virtual & OFFSET_MASK, x: FRAME.x - 24, end: FRAME.x + FRAME.width },
  ];
  return (
    <>
      <text x={1} y={17} class="caption">
        {action} virtual address
      </text>
      <text x={1} y={41} class="large">
        {hex(virtual)}
      </text>
      <text x={236} y={44} class="caption middle">
        page {hex(pageOf(virtual), 5)}
      </text>
      {fields.map(({ name, bits, value, x, end }) => (
        <g key={name} class="field">
          <rect x={x} y={4} width={end - x} height={54} />
          <text x={(x + end) / 2} y={23} class="caption middle">
            {name && `${name} = `}
            {bits <= 10 ? value : hex(value, bits / 4)}
          </text>
          <text x={(x + end) / 2} y={46} class="bits middle">
            {binary(value, bits)}
          </text>
        </g>
      ))}
    </>
  );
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
  const title = !tlb
    ? "no TLB"
    : hasBegun
      ? `${tlb.name} set ${tlb.set}: ${tlb.hit ? "hit" : "miss"}`
      : "TLB";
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
          text={cached ? `${hex(cached.page, 5)} ${entryInBrief(cached.value)}` : `way ${way}: empty`}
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
  isLit,
  isFlat = false,
  onInspect,
}: {
  column: Column;
  title: string;
  rows: readonly Row[];
  isLit: boolean;
  isFlat?: boolean;
  onInspect: Inspect;
}) {
  return (
    <Box column={column} title={title} rows={3} isUsed={rows.length > 0} isLit={isLit}>
      {rows.map(({ level, index, value, isRead, owner }, row) => {
        const name = `[${isFlat ? hex(index, 5) : index}]`;
        const text =
          level === "anchor"
            ? `${name} ${value ? `→ ${hex(value)}` : "empty"}`
            : `${owner ?? name} ${entryInBrief(value)}`;
        const subject = {
          kind: "entry",
          title: `${level === "chain" ? "Entry" : level.toUpperCase()}${name}`,
          value,
          level: level === "pde" ? "pde" : "pte",
        } as const;
        return (
          <Line
            key={index}
            column={column}
            row={row}
            text={text}
            isChosen={isRead}
            onClick={level === "anchor" ? undefined : () => onInspect(subject)}
          />
        );
      })}
    </Box>
  );
}

export function Outcome({
  translation: { physical, errorCode },
  isLit,
  onInspect,
}: {
  translation: Translation;
  isLit: boolean;
  onInspect: Inspect;
}) {
  if (errorCode !== null) {
    const lines = [`error ${errorCode}`, errorCode & 1 ? "protection" : "not present", "↓ the kernel"];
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
  return (
    <Box column={FRAME} title="memory" rows={3} isUsed={physical !== null} isLit={isLit}>
      {physical !== null && (
        <>
          <Line
            column={FRAME}
            row={0}
            text={`frame ${pageOf(physical)}`}
            onClick={() => onInspect({ kind: "frame", frame: pageOf(physical) })}
          />
          <Line column={FRAME} row={1} text={`+ ${hex(physical & OFFSET_MASK, 3)}`} />
          <Line column={FRAME} row={2} text={`= ${hex(physical)}`} isChosen />
        </>
      )}
    </Box>
  );
}
