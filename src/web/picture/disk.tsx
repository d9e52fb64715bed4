import { counted } from "../../base/numbers.js";
import { PLACES } from "../places.js";
import { type ColumnProps, Links, Owners, rowOfFrame } from "./parts.js";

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
            {pages.map(({ index, state, glimpse }, row) => (
              <p key={row} class="cell" data-state={state} data-place={PLACES.filePage(name, index)}>
                <code class="number" title={`Page ${index} of the file`}>
                  {index}
                </code>
                <code class="grow" title="What the disk holds">
                  {glimpse}
                </code>
                <b>{state}</b>
              </p>
            ))}
          </div>
        ))}
        <h2>
          Swap <span>{slots.length === 0 ? "empty" : counted(slots.length + hiddenSlots, "slot")}</span>
        </h2>
        {slots.map(({ slot, pids, glimpse }) => (
          <div class="cell" key={slot} data-place={PLACES.slot(slot)}>
            <button type="button" class="grow" onClick={() => onInspect({ kind: "slot", slot })}>
              <code>slot {slot}</code>
              <code class="glimpse">{glimpse}</code>
            </button>
            <Owners pids={pids} />
          </div>
        ))}
      </div>
    </>
  );
}
