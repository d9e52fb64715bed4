/** A projector cannot scroll, so the picture has to know its height, and be able to lose some. */
import type { Memory } from "../worker/memory.js";

const MAX_ROWS_OF_SPACES = 20;

const rowsOfSpaces = ({ spaces }: Memory): number =>
  spaces.reduce((sum, { rows }) => sum + 1 + rows.length, 0);

export function rowsIn(memory: Memory): number {
  const { frames, files, slots, framesEverUsed, framesPerWindow } = memory;
  const rowsOfButtons = framesEverUsed > framesPerWindow ? 2 : 0;
  const rowsOfFiles = files.reduce((sum, { pages }) => sum + 1 + pages.length, 0);
  return Math.max(rowsOfSpaces(memory), 1 + frames.length + rowsOfButtons, rowsOfFiles + 1 + slots.length);
}

/** If the processes have too many rows, each keeps only its heading, but for the one in focus. */
export function folded(memory: Memory, focus: number | undefined): Memory {
  if (rowsOfSpaces(memory) <= MAX_ROWS_OF_SPACES) return memory;
  const spaces = memory.spaces.map((space) => {
    if (space.pid === focus) return space;
    const pages = space.rows.filter((row) => "entry" in row);
    return { ...space, rows: [], hidden: space.hidden + pages.length };
  });
  return { ...memory, spaces };
}
