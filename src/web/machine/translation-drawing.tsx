/**
 *   store to        [ directory ][   table   ][   offset   ]
 *   0x10010000         │             │              │
 *   [ TLB set ]  CR3 → [ directory ] → [ table ] → [ frame ]
 *        └──────────────────── hit ───────────────────┘
 */
import { hex } from "../../base/numbers.js";
import { OFFSET_MASK, pageOf } from "../../base/page.js";
import { binary } from "../../explain/bit-fields.js";
import { entryInBrief } from "../../explain/walk-words.js";
import type { Subject } from "../worker/detail.js";
import type { Row, Translation } from "../worker/translation.js";
import type { View } from "../worker/view.js";
import { Arrow, Box, type Column, Line, ROW, TOP } from "./drawing-parts.js";

const TLB = { x: 1, width: 184 };
const ROOT = { x: 202, width: 86 };
const UPPER = { x: 308, width: 184 };
const LOWER = { x: 516, width: 222 };
const FRAME = { x: 762, width: 117 };
const BOTTOM = TOP + 5 * ROW;

const TITLES = {
  "two-level": ["page directory", "page table"],
  flat: ["", "flat page table"],
  inverted: ["hash anchors", "chain (space:page)"],
} as const;

type Inspect = (subject: Subject) => void;

const rowMiddle = (row: number): number => TOP + ROW * (row + 1.5);

export function TranslationDrawing({
  view: { translation, activity, finished },
  onInspect,
}: {
  view: View;
  onInspect: Inspect;
}) {
  const { table, tlb, upper, lower, physical, errorCode, isWalking, writingTo } = translation;
  const step = finished
    ? ""
    : activity.name === "write-ad" || activity.name === "refill"
      ? `read-${writingTo}`
      : activity.name;
  const [upperLit, lowerLit] = [
    step === "read-pde" || step === "read-anchor",
    step === "read-pte" || step === "read-chain",
  ];
  const [upperY, lowerY] = [upper, lower].map((rows) =>
    rowMiddle(
      Math.max(
        0,
        rows.findIndex(({ isRead }) => isRead),
      ),
    ),
  );
  const hasEnded = physical !== null || errorCode !== null;
  const lastColumn = lower.length > 0 ? LOWER : UPPER;
  const rootTarget = table === "flat" ? LOWER : UPPER;
  return (
    // biome-ignore lint/a11y/useSemanticElements: a drawing with buttons in it cannot be a fieldset
    <svg class="translation" viewBox="0 0 880 212" role="group" aria-label="The translation, drawn">
      <defs>
        <marker
          id="arrowhead"
          viewBox="0 0 8 8"
          refX="7"
          refY="4"
          markerWidth="9"
          markerHeight="9"
          markerUnits="userSpaceOnUse"
          orient="auto"
        >
          <path d="M0,0L8,4L0,8z" />
        </marker>
      </defs>
      <Address translation={translation} />
      <Arrow
        path={`M${UPPER.x},50H${TLB.x + 160}V${TOP}`}
        isUsed={translation.hasBegun && tlb !== null}
        isLit={step === "lookup"}
      />
      <TlbSet tlb={tlb} hasBegun={translation.hasBegun} isLit={step === "lookup"} onInspect={onInspect} />

      <Box
        column={ROOT}
        title={table === "inverted" ? "hash" : "CR3"}
        rows={table === "inverted" ? 2 : 1}
        isUsed={isWalking}
        isLit={step === "switch"}
      >
        <Line
          column={ROOT}
          row={0}
          text={table === "inverted" ? `space ${translation.cr3}` : hex(translation.cr3)}
        />
        {table === "inverted" && <Line column={ROOT} row={1} text="+ page" />}
      </Box>
      <Arrow
        path={`M${ROOT.x + ROOT.width},${rowMiddle(0)}H${rootTarget.x}`}
        isUsed={isWalking}
        isLit={table === "flat" ? lowerLit : upperLit}
      />
      {table !== "flat" && (
        <>
          <Arrow
            path={`M${UPPER.x + UPPER.width / 2},58V${TOP}`}
            isUsed={upper.length > 0}
            isLit={upperLit}
          />
          <Table
            column={UPPER}
            title={TITLES[table][0]}
            rows={upper}
            isLit={upperLit}
            onInspect={onInspect}
          />
          <Arrow
            path={`M${UPPER.x + UPPER.width},${upperY}h8V${rowMiddle(0)}H${LOWER.x}`}
            isUsed={lower.length > 0}
            isLit={lowerLit}
          />
        </>
      )}
      {table !== "inverted" && (
        <Arrow path={`M${LOWER.x + LOWER.width / 2},58V${TOP}`} isUsed={lower.length > 0} isLit={lowerLit} />
      )}
      <Table
        column={LOWER}
        title={TITLES[table][1]}
        rows={lower}
        isLit={lowerLit}
        isFlat={table === "flat"}
        onInspect={onInspect}
      />

      {isWalking && hasEnded && (
        <Arrow
          path={
            lastColumn === LOWER
              ? `M${LOWER.x + LOWER.width},${lowerY}h8V${rowMiddle(1)}H${FRAME.x}`
              : `M${UPPER.x + UPPER.width},${upperY}h8V${BOTTOM - 10}H${FRAME.x + 58}V${TOP + 4 * ROW}`
          }
          isUsed
          isLit={step === "access" || step === "fault"}
        />
      )}
      {tlb?.hit && !isWalking && hasEnded && (
        <>
          <Arrow
            path={`M${TLB.x + 92},${TOP + ROW * (1 + tlb.ways.length)}V${BOTTOM + 12}H${FRAME.x + 58}V${TOP + 4 * ROW}`}
            isUsed
            isLit={step === "access" || step === "fault"}
          />
          <text x={460} y={BOTTOM + 6} class="caption middle">
            a hit needs no walk
          </text>
        </>
      )}
      {lower.length > 0 && (
        <text x={(UPPER.x + FRAME.x) / 2} y={BOTTOM + 6} class="caption middle">
          an entry: → its frame, then W U A D, with a dash for each 0
        </text>
      )}
      <Arrow path={`M${FRAME.x + 58},58V${TOP}`} isUsed={physical !== null} isLit={step === "access"} />
      <Outcome
        translation={translation}
        isLit={step === "access" || step === "fault"}
        onInspect={onInspect}
      />
    </svg>
  );
}

function Address({ translation: { virtual, action, table } }: { translation: Translation }) {
  const pageFields =
    table === "two-level"
      ? [
          { name: "directory", bits: 10, value: virtual >>> 22, x: UPPER.x, end: LOWER.x - 12 },
          { name: "table", bits: 10, value: pageOf(virtual) & 0x3ff, x: LOWER.x - 12, end: FRAME.x - 24 },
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
            {name} = {bits === 10 ? value : hex(value, bits / 4)}
          </text>
          <text x={(x + end) / 2} y={46} class="bits middle">
            {binary(value, bits)}
          </text>
        </g>
      ))}
    </>
  );
}

function TlbSet({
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
  const title = !tlb ? "no TLB" : hasBegun ? `TLB set ${tlb.set}: ${tlb.hit ? "hit" : "miss"}` : "TLB";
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
          text={cached ? `${hex(cached.page, 5)} ${entryInBrief(cached.entry)}` : `way ${way}: empty`}
          isChosen={way === tlb.matching}
          onClick={
            cached
              ? () =>
                  onInspect({
                    kind: "entry",
                    title: `TLB entry for page ${hex(cached.page, 5)}`,
                    value: cached.entry,
                    level: "pte",
                  })
              : undefined
          }
        />
      ))}
    </Box>
  );
}

function Table({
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

function Outcome({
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
