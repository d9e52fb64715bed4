import { counted, grouped, hex } from "../../base/numbers.js";
import { pageOf } from "../../base/page.js";
import { factsOf } from "../../explain/shown-entry.js";
import { WRITABLE } from "../../hardware/mmu/entry.js";
import { EntryFlags } from "../bits.js";
import { type ColumnProps, colourOf, Links, rowOfFrame } from "./parts.js";

/** Each process's pages, with a line from each to its frame. The line is dashed if the page cannot be written. */
export function Spaces({ memory, onInspect }: ColumnProps) {
  const { spaces, hiddenSpaces } = memory;
  const rows = spaces.flatMap(({ pid, pages }) => [
    { pid, facts: undefined },
    ...pages.map(({ entry }) => ({ pid, facts: factsOf(entry) })),
  ]);
  const links = rows.flatMap(({ pid, facts }, fromRow) => {
    if (facts?.frame === undefined) return [];
    const { frame, flags } = facts;
    const toRow = rowOfFrame(memory, frame);
    const style = `${colourOf(pid)}${flags & WRITABLE ? "" : " read-only"}`;
    return toRow === undefined ? [] : { fromRow, toRow, frame, style };
  });
  return (
    <>
      <div>
        {spaces.map(({ pid, program, state, pages, hidden }) => (
          <div key={pid} class={colourOf(pid)} data-pid={pid}>
            <h2>
              pid {pid}{" "}
              <span>{`${program}, ${state}${hidden > 0 ? `, ${grouped(hidden)} more pages` : ""}`}</span>
            </h2>
            {pages.map(({ address, entry, region }) => (
              <div class="cell" key={address}>
                <button type="button" class="grow" onClick={() => onInspect({ kind: "page", pid, address })}>
                  <code>{hex(pageOf(address), 5)}</code> <span class="aside">{region}</span>
                </button>
                {factsOf(entry).frame === undefined && <span>slot {factsOf(entry).slot}</span>}
                <EntryFlags entry={entry} />
              </div>
            ))}
          </div>
        ))}
        {spaces.length === 0 && <h2>No process is left</h2>}
        {hiddenSpaces > 0 && (
          <p class="more">and {counted(hiddenSpaces, "more process", "more processes")}</p>
        )}
      </div>
      <Links name="links" links={links} />
    </>
  );
}
