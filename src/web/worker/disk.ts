/** The picture's right column: files and swap. */

import { pageOf } from "../../base/page.js";
import { type FilePageView, pagedFiles } from "../../system/inspection/file-pages.js";
import { type FrameView, frameView, type SlotView } from "../../system/inspection/frames.js";
import type { System } from "../../system/system.js";
import { glimpseOf } from "./glimpse.js";
import { partingIn, type Recent } from "./recent.js";
import type { PageName } from "./spaces.js";

const FILES_SHOWN = 8;
const FILE_PAGES_SHOWN = 12;
const SLOTS_SHOWN = 16;

/** If there are too many, it shows that of the page that is `wanted`, and then those that were used last. */
export function slotsOf(
  system: System,
  slots: readonly SlotView[],
  recent: Recent,
  wanted: PageName | undefined,
) {
  const isWanted = ({ pages }: SlotView): boolean =>
    pages.some(({ pid, address }) => pid === wanted?.pid && pageOf(address) === wanted.page);
  const byNumber = new Map(slots.map((view) => [view.slot, view]));
  const usedLast = recent.slots.flatMap((slot) => byNumber.get(slot) ?? []);
  const shown = [...new Set([...slots.filter(isWanted), ...usedLast, ...slots])].slice(0, SLOTS_SHOWN);
  shown.sort((a, b) => a.slot - b.slot);
  return {
    slots: shown.map(({ slot, pages, frame }) => {
      const inFrame = frame === null ? undefined : frameView(system, frame);
      return {
        slot,
        frame,
        pids: [...new Set(pages.map(({ pid }) => pid))],
        glimpse: glimpseOf(
          system.machine.disk.contents(slot),
          partingIn(recent, inFrame?.page.mappings ?? pages),
        ),
      };
    }),
    hiddenSlots: slots.length - shown.length,
  };
}

export function filesOf(system: System, frames: readonly FrameView[]) {
  const files = pagedFiles(system, frames, { files: FILES_SHOWN, pages: FILE_PAGES_SHOWN });
  return files.map((file) => ({ ...file, pages: file.pages.map((page) => cellOf(system, page)) }));
}

function cellOf(system: System, { index, frame, block }: FilePageView) {
  const isDirty = frame !== null && frameView(system, frame)?.dirty === true;
  const inMemory = isDirty ? "dirty" : "cached";
  return {
    index,
    frame,
    state: frame === null ? "on disk" : inMemory,
    glimpse: glimpseOf(system.machine.disk.contents(block)),
  };
}
