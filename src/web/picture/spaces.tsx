import { counted, grouped, hex } from "../../base/numbers.js";
import { PAGE_SIZE } from "../../base/page.js";
import { factsOf } from "../../explain/shown-entry.js";
import { WRITABLE } from "../../hardware/mmu/entry.js";
import { EntryFlags } from "../widgets/bits.js";
import type { PageRow, PromiseRow } from "../worker/spaces.js";
import { type ColumnProps, colourOf, Links, rowOfFrame } from "./parts.js";
import { PLACES } from "./places.js";

/** Each process's pages, with a line from each to its frame. The line is dashed if the page cannot be written. */
export function Spaces({ memory, onInspect }: ColumnProps) {
  const { spaces, hiddenSpaces, wanted } = memory;
  const rows = spaces.flatMap(({ pid, rows }) => [
    { pid, facts: undefined },
    ...rows.map((row) => ({ pid, facts: "entry" in row ? factsOf(row.entry) : undefined })),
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
        {spaces.map(({ pid, program, state, rows, hidden }) => (
          <div key={pid} class={colourOf(pid)} data-pid={pid}>
            <h2>
              pid {pid}{" "}
              <span>{`${program}, ${state}${hidden > 0 ? `, ${hiddenInWords(hidden, rows)}` : ""}`}</span>
            </h2>
            {rows.map((row) =>
              "entry" in row ? (
                <Page
                  key={`page ${row.page}`}
                  isWanted={pid === wanted?.pid && row.page === wanted.page}
                  {...{ pid, row, onInspect }}
                />
              ) : (
                <Promised key={`promise ${row.page}`} {...{ pid, row }} />
              ),
            )}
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

function hiddenInWords(hidden: number, rows: readonly unknown[]): string {
  return rows.length > 0 ? `${grouped(hidden)} more` : counted(hidden, "page");
}

interface PageProps extends Pick<ColumnProps, "onInspect"> {
  readonly pid: number;
  readonly row: PageRow;
  readonly isWanted: boolean;
}

function Page({ pid, row, isWanted, onInspect }: PageProps) {
  const { page, region, entry, slot } = row;
  const inspect = (): void => onInspect({ kind: "page", pid, address: page * PAGE_SIZE });
  return (
    <div class={isWanted ? "cell wanted" : "cell"} data-place={PLACES.page(pid, page)}>
      <button type="button" class="grow" onClick={inspect}>
        <code>{hex(page, 5)}</code> <span class="aside">{region}</span>
      </button>
      {factsOf(entry).frame === undefined && slot !== undefined && <span>slot {slot}</span>}
      <EntryFlags entry={entry} />
    </div>
  );
}

function Promised({ pid, row: { page, region, count } }: { pid: number; row: PromiseRow }) {
  const meaning = `${counted(count, "page")} of ${region}, from ${hex(page, 5)} on, that the process may use. The first touch of each will fault.`;
  return (
    <p class="cell promise" data-place={PLACES.promise(pid, region)} data-meaning={meaning}>
      <code>{hex(page, 5)}</code>
      <span class="aside grow">{region}</span>
      <span class="count">{`${grouped(count)} promised`}</span>
    </p>
  );
}
