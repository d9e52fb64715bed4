import type { PolicyChoice } from "../replacement/policy.js";
import { isWrite, pageIdOf } from "./pages.js";
import { nextUses } from "./recording.js";
import { NO_PAGE, Replayer, type ReplayOptions } from "./replayer.js";

export const MAX_GRID_REFERENCES = 2000;
export const MAX_GRID_FRAMES = 64;

/** One column of the textbook's grid: a reference, and the frames after it. */
export interface GridColumn {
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
  return Array.from(references, (reference, time) => {
    let victim: GridColumn["victim"] = null;
    replayer.onEviction = (frame) => {
      victim = {
        page: nameOf(pages[frame] ?? 0),
        dirty: replayer.dirty(frame),
        reason: policy.reason?.() ?? "",
      };
    };
    const page = pageIdOf(reference);
    const fault = replayer.frameOf(page) < 0;
    replayer.play(references.subarray(time, time + 1));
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
      page: nameOf(page),
      write: isWrite(reference),
      fault,
      frame: replayer.frameOf(page),
      victim,
      frames,
      hand: policy.hand ?? null,
    };
  });
}
