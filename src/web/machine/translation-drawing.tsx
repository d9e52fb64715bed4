/**
 *   store to        [ directory ][   table   ][   offset   ]
 *   0x10010000         │             │              │
 *   [ TLB set ]  CR3 → [ directory ] → [ table ] → [ frame ]
 *        └──────────────────── hit ───────────────────┘
 */
import type { Row } from "../worker/translation.js";
import type { View } from "../worker/view.js";
import { Arrow, Box, Line, ROW, TOP } from "./drawing-parts.js";
import {
  Address,
  EXTRAS_TOP,
  Extras,
  FRAME,
  type Inspect,
  LOWER,
  Outcome,
  ROOT,
  Table,
  TLB,
  TlbSet,
  UPPER,
} from "./translation-boxes.js";

const BOTTOM = TOP + 5 * ROW;

const rowMiddle = (row: number): number => TOP + ROW * (row + 1.5);

/** Where the arrow leaves a table: at the last entry that the walk read there. */
const heightOfRead = (rows: readonly Row[]): number =>
  rowMiddle(
    Math.max(
      0,
      rows.findLastIndex(({ isRead }) => isRead),
    ),
  );

export function TranslationDrawing({
  view: { translation, activity, finished },
  onInspect,
}: {
  view: View;
  onInspect: Inspect;
}) {
  const { root, tlb, upper, lower, physical, errorCode, isWalking, writingTo } = translation;
  const [rootTitle = "", ...rootLines] = root;
  const step = finished ? "" : activity.name.replace("lookup2", "lookup");
  const writing = step === "write-ad" || step === "refill" ? writingTo : undefined;
  const upperLit = step === "read-pde" || step === "read-anchor" || writing === "upper";
  const lowerLit = step === "read-pte" || step === "read-chain" || writing === "lower";
  const upperY = heightOfRead(upper?.rows ?? []);
  const lowerY = heightOfRead(lower.rows);
  const hasEnded = physical !== null || errorCode !== null;
  const hasExtras = translation.secondLevel !== null || translation.cache !== undefined;
  const lastColumn = lower.rows.length > 0 ? LOWER : UPPER;
  const rootTarget = upper ? UPPER : LOWER;
  return (
    // biome-ignore lint/a11y/useSemanticElements: a drawing with buttons in it cannot be a fieldset
    <svg
      class="translation"
      viewBox={`0 0 965 ${EXTRAS_TOP + (hasExtras ? ROW + 2 : 0)}`}
      role="group"
      aria-label="The translation, drawn"
    >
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
        path={`M${UPPER.x},50H${TLB.x + 200}V${TOP}`}
        isUsed={translation.hasBegun && tlb !== null}
        isLit={step === "lookup"}
      />
      <TlbSet tlb={tlb} hasBegun={translation.hasBegun} isLit={step === "lookup"} onInspect={onInspect} />

      <Box
        column={ROOT}
        title={rootTitle}
        rows={rootLines.length}
        isUsed={isWalking}
        isLit={step === "switch"}
      >
        {rootLines.map((text, row) => (
          <Line key={text} column={ROOT} row={row} text={text} />
        ))}
      </Box>
      <Arrow
        path={`M${ROOT.x + ROOT.width},${rowMiddle(0)}H${rootTarget.x}`}
        isUsed={isWalking}
        isLit={upper ? upperLit : lowerLit}
      />
      {upper && (
        <>
          <Arrow
            path={`M${UPPER.x + UPPER.width / 2},58V${TOP}`}
            isUsed={upper.rows.length > 0}
            isLit={upperLit}
          />
          <Table
            column={UPPER}
            title={translation.usedWalkCache ? "from the walk cache" : upper.title}
            rows={upper.rows}
            isLit={upperLit}
            onInspect={onInspect}
          />
          <Arrow
            path={`M${UPPER.x + UPPER.width},${upperY}h8V${rowMiddle(0)}H${LOWER.x}`}
            isUsed={lower.rows.length > 0}
            isLit={lowerLit}
          />
        </>
      )}
      {lower.isIndexed && !translation.isLarge && (
        <Arrow
          path={`M${LOWER.x + LOWER.width / 2},58V${TOP}`}
          isUsed={lower.rows.length > 0}
          isLit={lowerLit}
        />
      )}
      <Table
        column={LOWER}
        title={translation.isLarge ? "no table: a large page" : lower.title}
        rows={lower.rows}
        isLit={lowerLit}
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
          <text x={520} y={BOTTOM + 6} class="caption middle">
            a hit needs no walk
          </text>
        </>
      )}
      <Arrow path={`M${FRAME.x + 58},58V${TOP}`} isUsed={physical !== null} isLit={step === "access"} />
      <Outcome
        translation={translation}
        isLit={step === "access" || step === "fault"}
        onInspect={onInspect}
      />
      <Extras translation={translation} />
    </svg>
  );
}
