/** The page that matters has to be in sight, so the picture has to know its height, and be able to lose some. */
import type { Memory } from "../worker/memory.js";

const MAX_ROWS_OF_SPACES = 20;
const MAX_SPACES_COMPARED = 4;

export function rowsOfSpaces({ spaces, hiddenSpaces }: Memory): number {
  return spaces.reduce((sum, { rows }) => sum + 1 + rows.length, hiddenSpaces > 0 ? 1 : 0);
}

/** Those that turn to lower and higher frames. */
export function rowsOfButtons({ framesEverUsed, framesPerWindow, firstFrame }: Memory): number {
  return framesEverUsed > framesPerWindow || firstFrame > 0 ? 2 : 0;
}

export function rowsIn(memory: Memory): number {
  const { frames, files, slots } = memory;
  const rowsOfFiles = files.reduce((sum, { pages }) => sum + 1 + pages.length, 0);
  return Math.max(
    rowsOfSpaces(memory),
    1 + frames.length + rowsOfButtons(memory),
    rowsOfFiles + 1 + slots.length,
  );
}

export function isCrowded(memory: Memory): boolean {
  return memory.spaces.length > 1 && rowsOfSpaces(memory) > MAX_ROWS_OF_SPACES;
}

/** Only the process in focus keeps all its rows. If the others are few, they keep the page of the latest fault, to compare. */
export function folded(memory: Memory, focus: number | undefined): Memory {
  const { wanted, latestPage } = memory;
  const keepsLatest = memory.spaces.length <= MAX_SPACES_COMPARED;
  const spaces = memory.spaces.map((space) => {
    if (space.pid === (wanted?.pid ?? focus)) return space;
    const pages = space.rows.filter((row) => "entry" in row);
    const rows = pages.filter(({ page }) => keepsLatest && page === latestPage);
    return { ...space, rows, hidden: space.hidden + pages.length - rows.length };
  });
  return { ...memory, spaces };
}
