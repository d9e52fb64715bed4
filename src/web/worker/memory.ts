/** A window on the frames, with the pages, slots and files around them. It serves the kernel's memory and a pager's. */

import { memoryUsage } from "../../system/inspection/frames.js";
import type { Debugger } from "../../system/rewind/debugger.js";
import { filesOf, slotsOf } from "./disk.js";
import { framesOf } from "./frames.js";
import type { Recent } from "./recent.js";
import { type PageName, spacesOf } from "./spaces.js";

const FRAMES_SHOWN = 32;

export type Memory = ReturnType<typeof memoryOf>;

/** The page that is `wanted` is listed even if it has no entry. */
export function memoryOf(
  { system, inspect }: Debugger,
  firstFrame: number,
  wanted: PageName | undefined,
  recent: Recent,
) {
  const usage = memoryUsage(system);
  // One frame that has never been used stands for all the others.
  const end = Math.min(usage.frames, firstFrame + FRAMES_SHOWN, Math.max(4, usage.framesEverUsed + 1));
  const inUse = inspect.frames(firstFrame, end);
  const slots = usage.usedSlots > 0 ? inspect.swap() : [];
  return {
    ...spacesOf(system, inUse, slots, wanted),
    ...slotsOf(system, slots, recent, wanted),
    frames: framesOf(system, inUse, firstFrame, end, recent),
    files: filesOf(system, inUse),
    wanted: wanted ?? null,
    /** The number of the page that is wanted, or else of the last one that faulted. */
    latestPage: wanted?.page ?? recent.page ?? null,
    firstTableFrame: system.machine.ram.userFrames,
    firstFrame,
    framesPerWindow: FRAMES_SHOWN,
    frameCount: usage.frames,
    framesEverUsed: usage.framesEverUsed,
    freeFrames: usage.freeFrames,
  };
}
