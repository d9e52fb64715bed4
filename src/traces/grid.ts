import type { PolicyChoice } from "../replacement/policy.js";
import { isWrite, pageIdOf } from "./pages.js";
import { nextUses } from "./recording.js";
import { NO_PAGE, Replayer, type ReplayOptions } from "./replayer.js";

export const MAX_GRID_REFERENCES = 2000;
export const MAX_GRID_FRAMES = 64;

/** One column of the textbook's grid: a reference, and the frames after it. */
export interface GridColumn {
  /** Empty in a first column that shows the start. */
  readonly page: string;
  readonly write: boolean;
  readonly fault: boolean;
  /** The frame that holds the page now. */
  readonly frame: number;
  readonly victim: { readonly page: string; readonly dirty: boolean; readonly reason: string } | null;
  readonly frames: readonly ({
    readonly page: string;
    readonly accessed: boolean;
    readonly dirty: boolean;
    readonly state: string;
  } | null)[];
  /** Undefined if there is no TLB. */
  readonly tlbHit: boolean | undefined;
  readonly hand: number | null;
}

export function buildGrid(
  opening: ArrayLike<number>,
  nameOf: (id: number) => string,
  choice: PolicyChoice,
  frameCount: number,
  options: ReplayOptions,
): GridColumn[] {
  const references = Int32Array.from(opening);
  const future = choice.needsFuture ? nextUses(references, references.length) : undefined;
  const replayer = new Replayer(choice, frameCount, options, future);
  const { policy, pages } = replayer;
  const columns = Array.from(references, (reference) => {
    const { fault, frame, victim, tlbHit } = replayer.step(reference);
    const frames = Array.from(pages, (id, frame) => {
      if (id === NO_PAGE) return null;
      return {
        page: nameOf(id),
        accessed: replayer.accessed(frame),
        dirty: replayer.dirty(frame),
        state: policy.describe?.(frame) ?? "",
      };
    });
    return {
      page: nameOf(pageIdOf(reference)),
      write: isWrite(reference),
      fault,
      frame,
      victim: victim ? { ...victim, page: nameOf(victim.page) } : null,
      tlbHit,
      frames,
      hand: policy.hand ?? null,
    };
  });
  // The pages that were there at the start make one column.
  const start = columns[(options.start ?? 0) - 1];
  return start
    ? [{ ...start, page: "", write: false, fault: false, tlbHit: undefined }, ...columns.slice(options.start)]
    : columns;
}

/** The members of W(t, window) at each column, in order. */
export function workingSets(columns: readonly GridColumn[], window: number): string[][] {
  const order = new Intl.Collator("en", { numeric: true }).compare;
  return columns.map((_, time) =>
    [...new Set(columns.slice(Math.max(0, time + 1 - window), time + 1).map(({ page }) => page))]
      .filter(Boolean)
      .sort(order),
  );
}
