import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { counted, grouped, percent } from "../../base/numbers.js";
import { columnInWords } from "../../explain/replay-words.js";
import { type GridColumn, MAX_GRID_FRAMES, MAX_GRID_REFERENCES } from "../../traces/grid.js";
import { useClicker } from "../shell/use-clicker.js";
import { SavePicture } from "../svg/save-picture.js";
import type { ReplayResults } from "./replay-worker.js";

const COLUMNS_SHOWN = 60;

function cellClass(column: GridColumn, frame: number): string {
  if (column.frame !== frame) return "held";
  return column.fault ? "held loaded" : "held hit";
}

/** A frame's page, above what the policy keeps about it. */
function FrameState({ column, frame }: { column: GridColumn; frame: number }) {
  const held = column.frames[frame];
  return (
    <>
      {column.hand === frame && (
        <span role="img" aria-label="the hand">
          ▸
        </span>
      )}
      {held && held.page + (held.dirty ? "*" : "")}
      <br />
      <small>{held?.state}</small>
    </>
  );
}

function stateLegend(grid: readonly GridColumn[]): string {
  const hasState = grid.some(({ frames }) => frames.some((held) => held?.state));
  if (!hasState) return "* marks a dirty page. This policy keeps no state: it picks any frame.";
  const hand = grid.some((column) => column.hand !== null) ? " ▸ is the hand." : "";
  return `Each column is the state after its reference, by which the next victim is chosen. * marks a dirty page.${hand}`;
}

interface StepperProps {
  readonly isShown: boolean;
  readonly showsState: boolean;
  /** How many are filled in, if not all. */
  readonly columns: number | undefined;
  onColumns(columns: number | undefined): void;
}

interface Props extends StepperProps {
  readonly findings: ReplayResults;
  readonly isWorking: boolean;
  onShowsState(showsState: boolean): void;
  onSaveRows(): void;
}

/** The textbook's grid: frames down, time across. */
export function Grid({ findings, isWorking, onShowsState, onSaveRows, ...stepping }: Props) {
  const { grid, chosen, description, details, results } = findings;
  const tlb = results.find(({ policy, frames }) => policy === chosen.policy && frames === chosen.frames)?.tlb;
  const card = useRef<HTMLElement>(null);
  const title = `${chosen.policy}, ${counted(chosen.frames, "frame")}`;
  return (
    <section class="card" aria-label="The grid" ref={card}>
      <div class="row">
        <h2 class="grow">
          {title} <span>{isWorking ? "working…" : description}</span>
        </h2>
        {grid && <SavePicture subject={card} title={`The grid: ${title}`} />}
      </div>
      <p class="row details">
        <span class="more grow">{details.join("; ")}</span>
        {grid && (
          <label>
            <input
              type="checkbox"
              checked={stepping.showsState}
              onChange={({ currentTarget }) => onShowsState(currentTarget.checked)}
            />{" "}
            Show the policy's state
          </label>
        )}
        <button type="button" title="A CSV row for each reference, with its frame" onClick={onSaveRows}>
          Save as CSV
        </button>
      </p>
      {tlb && (
        <p>
          The TLB hits {grouped(tlb.hits)} of {counted(tlb.lookups, "lookup")}:{" "}
          <b>{percent(tlb.hits, tlb.lookups)}</b>
        </p>
      )}
      {grid ? (
        <Stepper grid={grid} {...stepping} />
      ) : (
        <p class="more">
          The grid is drawn for up to {grouped(MAX_GRID_REFERENCES)} references and {MAX_GRID_FRAMES} frames.
        </p>
      )}
    </section>
  );
}

function Stepper({
  grid,
  isShown,
  showsState,
  columns: filled,
  onColumns,
}: StepperProps & { grid: readonly GridColumn[] }) {
  const time = Math.min(filled ?? Infinity, grid.length);
  const setTime = (next: number): void => onColumns(next < grid.length ? next : undefined);
  // It opens on the finished grid, so from the end a clicker goes round to the start.
  useClicker(isShown, (direction) => setTime(Math.max(0, time + direction) % (grid.length + 1)));
  const scroller = useRef<HTMLDivElement>(null);
  const first = Math.max(0, time - COLUMNS_SHOWN);
  const columns = grid
    .slice(first, first + COLUMNS_SHOWN)
    .map((column, index) => ({ ...column, number: first + index + 1 }));
  const now = grid[time - 1];
  const startColumns = grid[0]?.page === "" ? 1 : 0;
  const hasWrites = grid.some(({ write, frames }) => write || frames.some((held) => held?.dirty));
  const soFar = grid.slice(0, time);
  const faults = soFar.filter(({ fault }) => fault).length;
  const writeBacks = soFar.filter(({ victim }) => victim?.dirty).length;
  useLayoutEffect(() => {
    const box = scroller.current;
    const cell = box?.querySelector<HTMLElement>(".current:is(.loaded, .hit)");
    if (box && cell)
      box.scrollTo(cell.offsetLeft - box.clientWidth / 2, cell.offsetTop - box.clientHeight / 2);
    else box?.scrollTo(0, 0);
  }, [time, showsState]);

  const frameCell = (column: GridColumn, frame: number): ComponentChildren =>
    showsState ? <FrameState column={column} frame={frame} /> : column.frames[frame]?.page;
  const row = (
    label: string,
    cell: (column: GridColumn) => [text: ComponentChildren, style?: string],
    note = "",
  ) => (
    <tr key={label}>
      <th scope="row">{label}</th>
      {columns.map((column) => {
        const [text, style = ""] = column.number <= time || label === "reference" ? cell(column) : [""];
        return (
          <td key={column.number} class={`${style}${column.number === time ? " current" : ""}`}>
            {text}
          </td>
        );
      })}
      <td class="note">{note}</td>
    </tr>
  );
  return (
    <>
      <div class="row">
        <button type="button" onClick={() => setTime(0)}>
          Start
        </button>
        <button type="button" aria-label="Previous reference" onClick={() => setTime(Math.max(0, time - 1))}>
          ◂
        </button>
        <button type="button" class="primary" onClick={() => setTime(Math.min(grid.length, time + 1))}>
          Next reference ▸
        </button>
        <input
          class="grow"
          type="range"
          aria-label="References so far"
          min={0}
          max={grid.length}
          value={time}
          onInput={({ currentTarget }) => setTime(Number(currentTarget.value))}
        />
        <b>{counted(faults, "fault")}</b>
        {hasWrites && <b>{counted(writeBacks, "write-back")}</b>}
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard has to reach it */}
      <div class="grid scrolling" ref={scroller} tabIndex={0}>
        <table>
          <tbody>
            {row("reference", ({ page, write }) => [page + (write ? "w" : ""), "reference"])}
            {grid.at(-1)?.tlbHit !== undefined &&
              row("TLB miss", ({ tlbHit }) => [tlbHit === false ? "M" : ""])}
            {grid[0]?.frames.map((_, frame) =>
              row(
                `frame ${frame}`,
                (column) => [frameCell(column, frame), cellClass(column, frame)],
                showsState ? "" : `${now?.frames[frame]?.state ?? ""}${now?.hand === frame ? " ◂ hand" : ""}`,
              ),
            )}
            {row("fault", ({ fault }) => [fault ? "F" : "", "bad"])}
            {row("victim", ({ victim }) => [victim ? victim.page + (victim.dirty ? "*" : "") : ""])}
            {hasWrites && row("write-back", ({ victim }) => [victim?.dirty ? "W" : "", "bad"])}
          </tbody>
        </table>
      </div>
      {columns.length < grid.length && (
        <p class="more">
          {`References ${grouped(Math.max(1, first + 1 - startColumns))} to ${grouped(first + columns.length - startColumns)} are shown, of ${grouped(grid.length - startColumns)}.`}
        </p>
      )}
      {showsState && <p class="more">{stateLegend(grid)}</p>}
      <p aria-live="polite">
        {now ? `${time - startColumns}. ${columnInWords(now)}` : "Every frame is free."}
      </p>
    </>
  );
}
