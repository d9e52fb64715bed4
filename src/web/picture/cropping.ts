/** On a projector the type stays large, so a tall picture loses rows. It keeps those that this moment is about. */
import { factsOf } from "../../explain/shown-entry.js";
import type { Memory } from "../worker/memory.js";
import { rowsOfButtons, rowsOfSpaces } from "./fitting.js";
import { PLACES } from "./places.js";

/** Of each column's rows, at most one in so many is the heading of a process or a file. */
const ROWS_PER_HEADING = 4;

/** The `count` that matter most, in their old order. The first test that one passes says how much it matters. */
function mostImportant<T>(all: readonly T[], count: number, ...tests: ((each: T) => boolean)[]): T[] {
  const ranked = new Set([...tests.flatMap((test) => all.filter(test)), ...all]);
  const kept = new Set([...ranked].slice(0, Math.max(1, count)));
  return all.filter((each) => kept.has(each));
}

/** No column has more than `room` rows. `places` are those that a lesson points at, or that a page has just moved between. */
export function cropped(
  memory: Memory,
  room: number,
  focus: number | undefined,
  places: readonly string[],
): Memory {
  const withSpaces = { ...memory, ...croppedSpaces(memory, room, focus, places) };
  const withFrames = { ...withSpaces, frames: croppedFrames(withSpaces, room, places) };
  return { ...withFrames, ...croppedDisk(withFrames, room, places) };
}

function croppedSpaces(memory: Memory, room: number, focus: number | undefined, places: readonly string[]) {
  if (rowsOfSpaces(memory) <= room) return {};
  const { wanted, latestPage } = memory;
  const mainPid = wanted?.pid ?? focus;
  const all = memory.spaces.flatMap(({ pid, rows }) => rows.map((row) => ({ pid, row })));
  const isPointedAt = ({ pid, row }: (typeof all)[number]): boolean =>
    places.includes("entry" in row ? PLACES.page(pid, row.page) : PLACES.promise(pid, row.region));

  const spaces = mostImportant(
    memory.spaces,
    Math.ceil(room / ROWS_PER_HEADING),
    ({ pid }) => pid === mainPid,
    ({ pid }) => all.some((each) => each.pid === pid && isPointedAt(each)),
  );
  const hiddenSpaces = memory.hiddenSpaces + memory.spaces.length - spaces.length;
  const kept = mostImportant(
    all.filter((each) => spaces.some(({ pid }) => pid === each.pid)),
    room - spaces.length - (hiddenSpaces > 0 ? 1 : 0),
    isPointedAt,
    ({ row }) => "entry" in row && row.page === latestPage,
    ({ pid, row }) => "entry" in row && pid === mainPid,
  );
  return {
    hiddenSpaces,
    spaces: spaces.map((space) => {
      const rows = kept.filter(({ pid }) => pid === space.pid).map(({ row }) => row);
      const lostPages = space.rows.filter((row) => "entry" in row && !rows.includes(row));
      return { ...space, rows, hidden: space.hidden + lostPages.length };
    }),
  };
}

const shownPages = ({ spaces }: Memory) => spaces.flatMap(({ rows }) => rows.filter((row) => "entry" in row));

function croppedFrames(memory: Memory, room: number, places: readonly string[]): Memory["frames"] {
  const roomForFrames = room - 1 - rowsOfButtons(memory);
  if (memory.frames.length <= roomForFrames) return memory.frames;
  const pages = shownPages(memory).map(({ page, entry }) => ({ page, frame: factsOf(entry).frame }));
  return mostImportant(
    memory.frames,
    // One row says how many are left out.
    roomForFrames - 1,
    ({ number }) => places.includes(PLACES.frame(number)),
    ({ number }) => pages.some(({ page, frame }) => frame === number && page === memory.latestPage),
    ({ underHand, trouble }) => underHand || trouble !== "",
    ({ number }) => pages.some(({ frame }) => frame === number),
  );
}

function croppedDisk(memory: Memory, room: number, places: readonly string[]) {
  const files = mostImportant(
    memory.files,
    Math.ceil(room / ROWS_PER_HEADING),
    ({ name, pages }) => pages.some(({ index }) => places.includes(PLACES.filePage(name, index))),
    ({ isProgram }) => !isProgram,
  );
  const pages = shownPages(memory);
  const filePages = files.flatMap(({ name, pages }) =>
    pages.map((row) => ({ row, place: PLACES.filePage(name, row.index), page: undefined })),
  );
  const slots = memory.slots.map((row) => ({
    row,
    place: PLACES.slot(row.slot),
    page: pages.find(({ slot }) => slot === row.slot)?.page,
  }));
  const kept = mostImportant(
    [...filePages, ...slots],
    room - files.length - 1,
    ({ place, page }) => places.includes(place) || page === memory.latestPage,
    ({ page }) => page !== undefined,
    ({ row }) => memory.frames.some(({ number }) => number === row.frame),
  );
  const isKept = (row: unknown): boolean => kept.some((each) => each.row === row);
  const keptSlots = memory.slots.filter(isKept);
  return {
    files: files.map((file) => ({ ...file, pages: file.pages.filter(isKept) })),
    slots: keptSlots,
    hiddenSlots: memory.hiddenSlots + memory.slots.length - keptSlots.length,
  };
}
