import { counted, grouped, hex } from "../../base/numbers.js";
import { pageOf } from "../../base/page.js";
import { pageInWords } from "../../explain/sentences.js";
import { flagsInBrief } from "../../explain/walk-words.js";
import { COPY_ON_WRITE, frameOf, PRESENT, slotOf, WRITABLE } from "../../hardware/mmu/entry.js";
import type { Send } from "../use-machine.js";
import type { Subject } from "../worker/detail.js";
import type { Memory } from "../worker/memory.js";

/** The height of every row, as in the style sheet. The lines between the columns are drawn by it. */
const ROW = 23;
const COLOURS = 6;

const colourOf = (pid: number): string => `pid-${(pid - 1) % COLOURS}`;

interface Props {
  readonly memory: Memory;
  readonly send: Send;
  onInspect(subject: Subject): void;
}

/** Address spaces, frames and the disk, side by side. */
export function MemoryMap({ memory, send, onInspect }: Props) {
  return (
    <div class="memory">
      <Spaces memory={memory} onInspect={onInspect} />
      <Links memory={memory} />
      <Frames memory={memory} send={send} onInspect={onInspect} />
      <Disk memory={memory} onInspect={onInspect} />
    </div>
  );
}

function Spaces({ memory: { spaces, hiddenSpaces }, onInspect }: Omit<Props, "send">) {
  return (
    <div>
      {spaces.map(({ pid, program, state, pages, hidden }) => (
        <div key={pid} class={colourOf(pid)} data-pid={pid}>
          <h2>
            pid {pid}{" "}
            <span>{`${program}, ${state}${hidden > 0 ? `, ${grouped(hidden)} more pages` : ""}`}</span>
          </h2>
          {pages.map(({ address, entry, region }) => (
            <button
              type="button"
              class="cell"
              key={address}
              onClick={() => onInspect({ kind: "page", pid, address })}
            >
              <code>{hex(pageOf(address), 5)}</code>
              <span class="grow">{region}</span>
              <code>
                {entry & PRESENT
                  ? `${entry & COPY_ON_WRITE ? "cow " : ""}${flagsInBrief(entry)} → ${frameOf(entry)}`
                  : `in slot ${slotOf(entry)}`}
              </code>
            </button>
          ))}
        </div>
      ))}
      {spaces.length === 0 && <h2>No process is left</h2>}
      {hiddenSpaces > 0 && <p class="more">and {counted(hiddenSpaces, "more process", "more processes")}</p>}
    </div>
  );
}

/** A line from each page to its frame. It is dashed if the page cannot be written. */
function Links({ memory: { spaces, frames, firstFrame } }: Pick<Props, "memory">) {
  let row = 0;
  const links = spaces.flatMap(({ pid, pages }) => {
    row++;
    return pages.flatMap(({ address, entry, pages: hugeSize }) => {
      const [from, to] = [(row++ + 0.5) * ROW, (frameOf(entry) - firstFrame + 1.5) * ROW];
      const style = `${colourOf(pid)}${entry & WRITABLE ? "" : " read-only"}`;
      return entry & PRESENT && !hugeSize ? (
        <path
          key={`${pid} ${address}`}
          class={style}
          data-frame={frameOf(entry)}
          d={`M0,${from}C50,${from} 50,${to} 100,${to}`}
        />
      ) : (
        []
      );
    });
  });
  const height = ROW * Math.max(row, frames.length + 1);
  return (
    <svg
      class="links"
      viewBox={`0 0 100 ${height}`}
      height={height}
      preserveAspectRatio="none"
      aria-hidden="true"
    >
      {links}
    </svg>
  );
}

function Frames({
  memory: { frames, freeFrames, frameCount, firstFrame, framesPerWindow, framesEverUsed },
  send,
  onInspect,
}: Props) {
  const turn = (by: number) => () => send({ type: "frames", first: firstFrame + by * framesPerWindow });
  return (
    <div>
      <h2>
        Frames <span>{`${grouped(freeFrames)} of ${grouped(frameCount)} free`}</span>
      </h2>
      {frames.map(({ number, contents, underHand }) => {
        const pids = [...new Set(contents?.page.mappings.map(({ pid }) => pid))];
        const [first] = contents?.page.mappings ?? [];
        const what = !contents
          ? "free"
          : contents.page.kind !== "file" && first
            ? hex(pageOf(first.address), 5)
            : pageInWords({ ...contents.page, mappings: [] });
        return (
          <button
            type="button"
            class={contents ? "cell" : "cell free"}
            key={number}
            title={contents?.policyState}
            onClick={() => onInspect({ kind: "frame", frame: number })}
          >
            <code>{number}</code>
            {pids.slice(0, 3).map((pid) => (
              <b key={pid} class={`owner ${colourOf(pid)}`} title={`pid ${pid}`}>
                {pid}
              </b>
            ))}
            <span class="grow">{`${pids.length > 3 ? "… " : ""}${contents?.reading ? "reading " : ""}${what}${contents?.locked ? ", locked" : ""}`}</span>
            {underHand && <b class="hand">hand ▸</b>}
            {contents && <code>{`A=${Number(contents.accessed)} D=${Number(contents.dirty)}`}</code>}
          </button>
        );
      })}
      {(framesEverUsed > framesPerWindow || firstFrame > 0) && (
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

function Disk({ memory: { slots, hiddenSlots, files, hugePages }, onInspect }: Omit<Props, "send">) {
  return (
    <div class="disk">
      {hugePages.length > 0 && <h2>Huge pages</h2>}
      {hugePages.map(({ frame, pids, isFilled }) => (
        <button type="button" class="cell" key={frame} onClick={() => onInspect({ kind: "frame", frame })}>
          <code>{frame}</code>
          <Owners pids={pids} />
          <span class="grow">{pids.length === 0 ? "free" : isFilled ? "" : "reserved"}</span>
        </button>
      ))}
      <h2>
        Swap <span>{slots.length === 0 ? "empty" : counted(slots.length + hiddenSlots, "slot")}</span>
      </h2>
      {slots.map(({ slot, pids, frame }) => (
        <button type="button" class="cell" key={slot} onClick={() => onInspect({ kind: "slot", slot })}>
          <code>slot {slot}</code>
          <Owners pids={pids} />
          <span class="grow">{frame === null ? "" : `= frame ${frame}`}</span>
        </button>
      ))}
      <h2>
        Files <span>resident</span>
      </h2>
      {files.map(({ name, pages, resident }, index) => (
        <p class="cell" key={index} title={name}>
          <span class="grow">{name}</span>
          <code>{`${grouped(resident)}/${grouped(pages)}`}</code>
        </p>
      ))}
    </div>
  );
}

function Owners({ pids }: { pids: readonly number[] }) {
  return pids.slice(0, 3).map((pid) => (
    <b key={pid} class={`owner ${colourOf(pid)}`} title={`pid ${pid}`}>
      {pid}
    </b>
  ));
}
