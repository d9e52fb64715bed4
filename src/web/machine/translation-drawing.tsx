/**
 *   store to        [ directory ][   table   ][   offset   ]
 *   0x10010000         │             │              │
 *   [ TLB set ]  CR3 → [ directory ] → [ table ] → [ frame ]
 *        └──────────────────── hit ───────────────────┘
 *
 * With more than one level above the last, their boxes stand one under another, where the directory's is.
 */
import type { Row } from "../worker/translation.js";
import type { View } from "../worker/view.js";
import { Arrow, Box, Line, ROW, TOP } from "./drawing-parts.js";
import {
  Address,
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

/** From the top of one level's box to the top of the next: a title, a row and an arrow. */
const STACK_STEP = 2 * ROW + 13;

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
  const { root, tlb, upper, lower, physical, errorCode, isWalking } = translation;
  const [rootTitle = "", ...rootLines] = root;
  const step = finished ? "" : activity.name.replace("lookup2", "lookup");
  const isAtTable = /^(read-|write-ad|refill)/.test(step);
  const levels = upper.map((level, depth) => ({
    ...level,
    column: { ...UPPER, top: TOP + depth * STACK_STEP },
    isLit: isAtTable && level.isInHand,
  }));
  const upperLit = levels.some(({ isLit }) => isLit);
  const lowerLit = isAtTable && translation.isLowerInHand;
  // The arrow out of the upper levels leaves the deepest that the walk has reached.
  const deepest = levels.findLast(({ rows }) => rows.length > 0) ?? levels.at(-1);
  const upperY = heightOfRead(deepest?.rows ?? []) + (deepest?.column.top ?? TOP) - TOP;
  const bottom = TOP + Math.max(5 * ROW, levels.length * STACK_STEP - 10);
  const extrasTop = bottom + 20;
  const lowerY = heightOfRead(lower.rows);
  const hasEnded = physical !== null || errorCode !== null;
  const hasExtras = translation.secondLevel !== null || translation.caches.length > 0;
  const lastColumn = lower.rows.length > 0 ? LOWER : UPPER;
  const rootTarget = levels.length > 0 ? UPPER : LOWER;
  return (
    // biome-ignore lint/a11y/useSemanticElements: a drawing with buttons in it cannot be a fieldset
    <svg
      class="translation"
      viewBox={`0 0 965 ${extrasTop + (hasExtras ? ROW + 2 : 0)}`}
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
        isLit={levels[0]?.isLit ?? lowerLit}
      />
      {levels.length > 0 && (
        <>
          <Arrow
            path={`M${UPPER.x + UPPER.width / 2},58V${TOP}`}
            isUsed={levels.some(({ rows }) => rows.length > 0)}
            isLit={upperLit}
          />
          {levels.map(({ column, title, rows, isLit }, depth) => (
            <g key={column.top}>
              {depth > 0 && (
                <Arrow
                  path={`M${UPPER.x + UPPER.width / 2},${column.top - STACK_STEP + 2 * ROW}V${column.top}`}
                  isUsed={rows.length > 0 && levels[depth - 1]?.rows.length !== 0}
                  isLit={isLit}
                />
              )}
              <Table
                column={column}
                title={title}
                rows={rows}
                height={levels.length > 1 ? 1 : 3}
                isLit={isLit}
                onInspect={onInspect}
              />
            </g>
          ))}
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
              : `M${UPPER.x + UPPER.width},${upperY}h8V${bottom - 10}H${FRAME.x + 58}V${TOP + 4 * ROW}`
          }
          isUsed
          isLit={step === "access" || step === "fault"}
        />
      )}
      {tlb?.hit && !isWalking && hasEnded && (
        <>
          <Arrow
            path={`M${TLB.x + 92},${TOP + ROW * (1 + tlb.ways.length)}V${bottom + 12}H${FRAME.x + 58}V${TOP + 4 * ROW}`}
            isUsed
            isLit={step === "access" || step === "fault"}
          />
          <text x={520} y={bottom + 6} class="caption middle">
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
      <Extras translation={translation} top={extrasTop} />
    </svg>
  );
}
