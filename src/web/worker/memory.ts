/** A window on the frames, with the pages, slots and files around them. */
import { pageOf } from "../../base/page.js";
import { PRESENT, slotOf } from "../../hardware/mmu/entry.js";
import type { Debugger } from "../../system/debugger.js";
import { pageView } from "../../system/inspect.js";

const FRAMES_SHOWN = 32;
const PROCESSES_SHOWN = 8;
const PAGES_SHOWN = 40;
const SLOTS_SHOWN = 24;
/** How many of a process's entries are searched for pages that are in swap. */
const ENTRIES_SEARCHED = 500;

export type Memory = ReturnType<typeof memoryOf>;

export function memoryOf({ system, inspect }: Debugger, firstFrame: number) {
  const { tables, swap, files, frames: frameTable, replacement, hugePages } = system.kernel.memory;
  const inUse = new Map(
    inspect.frames(firstFrame, firstFrame + FRAMES_SHOWN).map((frame) => [frame.frame, frame]),
  );
  const end = Math.min(frameTable.count, firstFrame + FRAMES_SHOWN, Math.max(4, frameTable.all.length + 1));
  const frames = Array.from({ length: Math.max(0, end - firstFrame) }, (_, index) => {
    return {
      number: firstFrame + index,
      contents: inUse.get(firstFrame + index) ?? null,
      underHand: replacement.policy.hand === firstFrame + index,
    };
  });

  const living = [...system.kernel.memory.spaces.values()];
  const slotUsers = new Map<number, number[]>();
  const spaces = living.slice(0, PROCESSES_SHOWN).map((space) => {
    const { pid, record, state } = space.process;
    const mapped = [...inUse.values()].flatMap(({ page }) =>
      page.mappings.filter((mapping) => mapping.pid === pid).map(({ address }) => pageOf(address)),
    );
    const swapped: number[] = [];
    let searched = 0;
    for (const page of space.pages) {
      if (++searched > ENTRIES_SEARCHED) break;
      const entry = tables.read(space, page);
      if (entry & PRESENT) continue;
      swapped.push(page);
      slotUsers.set(slotOf(entry), [...(slotUsers.get(slotOf(entry)) ?? []), pid]);
    }
    const huge =
      hugePages?.startsIn(space, 0, Infinity).filter((page) => hugePages.tables.readPde(space, page)) ?? [];
    const shown = [...mapped, ...huge, ...swapped].slice(0, PAGES_SHOWN).sort((a, b) => a - b);
    const pages = shown.map((page) => ({
      ...pageView(system, space, page),
      region: space.regions.at(page)?.name ?? "",
    }));
    return {
      pid,
      program: record.program,
      state,
      pages,
      hidden: space.pages.size + huge.length - pages.length,
    };
  });

  const slots: { slot: number; pids: number[]; frame: number | null }[] = [];
  for (const slot of swap.users.keys()) {
    if (
      slots.push({ slot, pids: slotUsers.get(slot) ?? [], frame: swap.frames.get(slot)?.number ?? null }) ===
      SLOTS_SHOWN
    )
      break;
  }
  return {
    spaces,
    hiddenSpaces: living.length - spaces.length,
    frames,
    firstFrame,
    framesPerWindow: FRAMES_SHOWN,
    frameCount: frameTable.count,
    framesEverUsed: frameTable.all.length,
    freeFrames: frameTable.free,
    slots: slots.sort((a, b) => a.slot - b.slot),
    hugePages: (hugePages?.pool ?? [])
      .slice(0, SLOTS_SHOWN)
      .map(({ frame, users, isFilled }) => ({ frame, isFilled, pids: Array.from(users, ({ pid }) => pid) })),
    hiddenSlots: swap.users.size - slots.length,
    files: [...files.programs.values(), ...files.byName.values()].slice(0, PROCESSES_SHOWN).map((file) => {
      return {
        name: file.name,
        pages: file.pages,
        resident: file.frames.size + (file.image?.partialPages.frames.size ?? 0),
      };
    }),
  };
}
