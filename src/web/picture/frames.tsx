import { counted, grouped } from "../../base/numbers.js";
import { pageInWords } from "../../explain/sentences.js";
import type { Send } from "../machine/use-machine.js";
import { Bits } from "../widgets/bits.js";
import { rowsOfButtons } from "./fitting.js";
import { type ColumnProps, Owners } from "./parts.js";
import { PLACES } from "./places.js";

const emptyFrameInWords = (isBeingWrittenOut: boolean): string =>
  isBeingWrittenOut ? "being written out…" : "free";

interface Props extends ColumnProps {
  /** How many were left out for want of room. */
  readonly hidden: number;
  readonly send: Send;
}

export function Frames({ memory, hidden, send, onInspect }: Props) {
  const { frames, freeFrames, frameCount, firstFrame, framesPerWindow, framesEverUsed } = memory;
  const turn = (by: number) => () => send({ type: "frames", first: firstFrame + by * framesPerWindow });
  return (
    <div class="frames">
      <h2>
        Frames{" "}
        <span>
          {grouped(freeFrames)} <span class="total">{`of ${grouped(frameCount)} `}</span>free
        </span>
      </h2>
      {frames.map(
        ({ number, contents, pids, notedBits, glimpse, trouble, isBeingWrittenOut, isHuge, underHand }) => (
          <div class={glimpse ? "cell" : "cell free"} key={number} data-place={PLACES.frame(number)}>
            <button
              type="button"
              class="grow"
              title={
                contents ? [pageInWords(contents.page), contents.policyState].filter(Boolean).join("; ") : ""
              }
              onClick={() => onInspect({ kind: "frame", frame: number })}
            >
              <code class="number">{number}</code>
              {glimpse ? (
                <code class="glimpse">{contents?.reading ? "being read…" : glimpse}</code>
              ) : (
                emptyFrameInWords(isBeingWrittenOut)
              )}
            </button>
            <Owners pids={pids} />
            {trouble && (
              <b class="aside trouble" title={trouble}>
                {trouble}
              </b>
            )}
            {isHuge && <span>huge</span>}
            {contents?.locked && <span class="aside">locked</span>}
            {underHand && (
              <b class="hand" title="The clock's hand">
                hand
              </b>
            )}
            {contents && (
              <Bits
                noted={notedBits}
                values={[
                  ["A", contents.accessed],
                  ["D", contents.dirty],
                ]}
              />
            )}
          </div>
        ),
      )}
      {hidden > 0 && <p class="more">and {counted(hidden, "more frame")}</p>}
      {rowsOfButtons(memory) > 0 && (
        <div class="row">
          <button type="button" disabled={firstFrame === 0} onClick={turn(-1)}>
            Lower frames
          </button>
          <button type="button" disabled={firstFrame + framesPerWindow >= framesEverUsed} onClick={turn(1)}>
            Higher frames
          </button>
        </div>
      )}
    </div>
  );
}
