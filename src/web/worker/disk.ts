/** The picture's right column: files and swap. */

import { pageOf } from "../../base/page.js";
import { wholeSpace } from "../../kernel/spaces/address-space.js";
import type { FrameView, SlotView } from "../../kernel/spaces/memory.js";
import type { File } from "../../kernel/spaces/page-source.js";
import type { System } from "../../system/system.js";
import { glimpseOf } from "./glimpse.js";
import { partingIn, type Recent } from "./recent.js";
import type { PageName } from "./spaces.js";

const FILES_SHOWN = 8;
const FILE_PAGES_SHOWN = 12;
const SLOTS_SHOWN = 16;

/** One page of a file. For a program, `part` may be its `partialPages`, whose bytes differ from the ELF's. */
interface FilePage {
  readonly part: File;
  readonly index: number;
}

/** If there are too many, it shows that of the page that is `wanted`, and then those that were used last. */
export function slotsOf(
  { machine, kernel }: System,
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
      const inFrame = frame === null ? undefined : kernel.memory.views.frame(frame);
      return {
        slot,
        frame,
        pids: [...new Set(pages.map(({ pid }) => pid))],
        glimpse: glimpseOf(machine.disk.contents(slot), partingIn(recent, inFrame?.page.mappings ?? pages)),
      };
    }),
    hiddenSlots: slots.length - shown.length,
  };
}

export function filesOf(system: System, frames: readonly FrameView[]) {
  const { byName, programs } = system.kernel.files;
  const files = [...byName.values(), ...programs.values()].slice(0, FILES_SHOWN);
  return files.map((file) => stripOf(system, file, frames));
}

/** A long file shows the pages that are in frames, and then its first. A program shows only those that get loaded. */
function stripOf(system: System, file: File, frames: readonly FrameView[]) {
  const { machine, kernel } = system;
  const parts = file.image ? [file, file.image.partialPages] : [file];
  const all = parts.flatMap((part) => {
    const frameOf = framesHolding(system, part, frames);
    const others = file.image ? loadedIndexes(part) : firstIndexes(0, file.pages);
    const indexes = new Set([...frameOf.keys(), ...others]);
    return Array.from(indexes, (index) => ({ part, index, frame: frameOf.get(index) ?? null }));
  });
  const cached = all.filter(({ frame }) => frame !== null);
  const onDisk = all.filter(({ frame }) => frame === null);
  const listed = [...cached, ...onDisk].slice(0, FILE_PAGES_SHOWN);
  const pages = listed.map(({ frame, ...page }) => {
    const isDirty = frame !== null && kernel.memory.views.frame(frame)?.dirty === true;
    const inMemory = isDirty ? "dirty" : "cached";
    return {
      index: indexInFile(page),
      frame,
      state: frame === null ? "on disk" : inMemory,
      glimpse: glimpseOf(machine.disk.contents(page.part.blocks.get(page.index) ?? 0)),
    };
  });
  pages.sort((a, b) => a.index - b.index);
  return { name: file.name, isProgram: file.image !== undefined, pageCount: file.pages, pages };
}

function indexInFile({ part, index }: FilePage): number {
  return part.origins?.get(index) ?? index;
}

function firstIndexes(first: number, end: number): number[] {
  return Array.from({ length: Math.min(end - first, FILE_PAGES_SHOWN) }, (_, step) => first + step);
}

/** The first pages of each region that shows the file. */
function loadedIndexes(part: File): number[] {
  const [space] = Array.from(part.mappedBy, wholeSpace);
  const regions = space?.regions.all.filter(({ source }) => source === part) ?? [];
  return regions.flatMap(({ first, end, sourceOffset }) =>
    firstIndexes(first + sourceOffset, end + sourceOffset),
  );
}

/** The frame of each page. Under a pager there is no page cache to ask, but its entries lead to the frames. */
function framesHolding({ kernel }: System, part: File, frames: readonly FrameView[]): Map<number, number> {
  const frameOf = new Map(part.frames);
  for (const { frame, page } of frames) {
    const [mapping] = page.mappings;
    if (page.kind !== "file" || !mapping) continue;
    const region = kernel.spaces.get(mapping.pid)?.regions.at(pageOf(mapping.address));
    if (region?.source === part) frameOf.set(pageOf(mapping.address) + region.sourceOffset, frame);
  }
  return frameOf;
}
