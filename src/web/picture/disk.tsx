import { counted } from "../../base/numbers.js";
import { type ColumnProps, Links, Owners, rowOfFrame } from "./parts.js";
import { PLACES } from "./places.js";

const PART_OF_PAGE =
  "Two parts of the program meet in this page of the file. Each is loaded by itself, with zeros for the rest.";

/** Each file as a strip of pages, and then swap. A line leads from a frame to its page's place on the disk. */
export function Disk({ memory, onInspect }: ColumnProps) {
  const { files, slots, hiddenSlots } = memory;
  const rows = [...files.flatMap(({ pages }) => [null, ...pages]), null, ...slots];
  const links = rows.flatMap((row, toRow) => {
    const fromRow = row ? rowOfFrame(memory, row.frame) : undefined;
    return fromRow === undefined ? [] : { fromRow, toRow, frame: row?.frame ?? 0, style: "" };
  });
  return (
    <>
      <Links name="homes" links={links} />
      <div class="disk">
        {files.map(({ name, isProgram, pageCount, pages }, number) => (
          <div key={number} class="strip">
            <h2 title={name}>
              {isProgram ? `program ${name}` : name} {!isProgram && <span>{counted(pageCount, "page")}</span>}
            </h2>
            {pages.map(({ index, frame, state, glimpse }, row) => (
              <p key={row} class="cell" data-state={state} data-place={PLACES.filePage(name, index)}>
                <code class="number" title={`Page ${index} of the file`}>
                  {index}
                </code>
                <code class="grow" title="What the disk holds">
                  {glimpse}
                </code>
                {pages.filter((each) => each.index === index).length > 1 && (
                  <span class="aside" title={PART_OF_PAGE}>
                    part
                  </span>
                )}
                <InFrame frame={frame} />
                <b>{state}</b>
              </p>
            ))}
          </div>
        ))}
        <h2>
          Swap <span>{swapInWords(slots.length, hiddenSlots)}</span>
        </h2>
        {slots.map(({ slot, frame, pids, glimpse }) => (
          <div class="cell" key={slot} data-place={PLACES.slot(slot)}>
            <button type="button" class="grow" onClick={() => onInspect({ kind: "slot", slot })}>
              <code>slot {slot}</code>
              <code class="glimpse">{glimpse}</code>
            </button>
            <InFrame frame={frame} />
            <Owners pids={pids} />
          </div>
        ))}
      </div>
    </>
  );
}

function swapInWords(shown: number, hidden: number): string {
  if (shown === 0) return "empty";
  const slots = counted(shown + hidden, "slot");
  return hidden === 0 ? slots : `${slots}, ${shown} shown`;
}

/** On a phone, where the disk is under the frames, this stands for the line. */
function InFrame({ frame }: { frame: number | null }) {
  return frame === null ? null : <span class="in-frame">in frame {frame}</span>;
}
