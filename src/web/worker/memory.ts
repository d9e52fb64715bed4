/** A window on the frames, with the pages, slots and files around them. */
import { PAGE_SIZE, pageOf } from "../../base/page.js";
import { shown } from "../../explain/shown-entry.js";
import { PRESENT, slotOf } from "../../hardware/mmu/entry.js";
import type { File } from "../../kernel/spaces/page-source.js";
import type { Debugger } from "../../system/debugger.js";
import { pageView, rawEntryOf } from "../../system/inspect.js";
import type { System } from "../../system/system.js";
import { glimpseOf } from "./glimpse.js";

const FRAMES_SHOWN = 32;
const PROCESSES_SHOWN = 8;
const PAGES_SHOWN = 40;
const SLOTS_SHOWN = 24;
const FILE_PAGES_SHOWN = 12;
/** How many of a process's entries are searched for pages that are in swap. */
const ENTRIES_SEARCHED = 500;

export type Memory = ReturnType<typeof memoryOf>;

export function memoryOf({ system, inspect }: Debugger, firstFrame: number) {
  const { tables, swap, frames: frameTable, replacement, hugePages } = system.builtInMemory;
  const { files } = system.kernel;
  const { ram, disk } = system.machine;
  const inUse = new Map(
    inspect.frames(firstFrame, firstFrame + FRAMES_SHOWN).map((frame) => [frame.frame, frame]),
  );
  const end = Math.min(frameTable.count, firstFrame + FRAMES_SHOWN, Math.max(4, frameTable.all.length + 1));
  const promised = new Set(Array.from(frameTable.reserved.values(), ({ number }) => number));
  const ordinary = Array.from({ length: Math.max(0, end - firstFrame) }, (_, index) => {
    const number = firstFrame + index;
    const contents = inUse.get(number) ?? null;
    return {
      number,
      contents,
      pids: [...new Set(contents?.page.mappings.map(({ pid }) => pid))],
      glimpse: contents ? glimpseOf(ram.frame(number)) : "",
      isPromised: promised.has(number),
      isHuge: false,
      // Until a page has had to go, or is about to, the hand is only a distraction.
      underHand:
        replacement.policy.hand === number && (number > 0 || frameTable.all.length === frameTable.count),
    };
  });
  const reservation = (users: number): string => (users > 0 ? "reserved" : "");
  const pool = (hugePages?.pool ?? []).slice(0, SLOTS_SHOWN).map(({ number, users, inUse }) => ({
    number,
    contents: null,
    pids: Array.from(users, ({ pid }) => pid),
    glimpse: inUse ? glimpseOf(ram.frame(number)) : reservation(users.size),
    isPromised: false,
    isHuge: true,
    underHand: false,
  }));

  const living = [...system.kernel.spaces.values()];
  const slotUsers = new Map<number, number[]>();
  const spaces = living.slice(0, PROCESSES_SHOWN).map((space) => {
    const { pid, record, state } = space.process;
    const mapped = [...inUse.values()].flatMap(({ page }) =>
      page.mappings.filter((mapping) => mapping.pid === pid).map(({ address }) => pageOf(address)),
    );
    const swapped: number[] = [];
    let searched = 0;
    for (const page of space.pages.keys()) {
      if (++searched > ENTRIES_SEARCHED) break;
      const entry = tables.read(space, page);
      if (entry & PRESENT) continue;
      swapped.push(page);
      slotUsers.set(slotOf(entry), [...(slotUsers.get(slotOf(entry)) ?? []), pid]);
    }
    const huge = hugePages?.startsIn(space, 0, Infinity).filter((page) => tables.read(space, page)) ?? [];
    const listed = [...mapped, ...huge, ...swapped].slice(0, PAGES_SHOWN).sort((a, b) => a - b);
    const pages = listed.map((page) => ({
      address: page * PAGE_SIZE,
      entry: shown(system.mode, rawEntryOf(pageView(system, space, page))),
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
  for (const slot of swap.slots()) {
    if (
      slots.push({ slot, pids: slotUsers.get(slot) ?? [], frame: swap.frames[slot]?.number ?? null }) ===
      SLOTS_SHOWN
    )
      break;
  }
  return {
    spaces,
    hiddenSpaces: living.length - spaces.length,
    frames: [...ordinary, ...pool],
    firstFrame,
    framesPerWindow: FRAMES_SHOWN,
    frameCount: frameTable.count,
    framesEverUsed: frameTable.all.length,
    freeFrames: frameTable.free,
    slots: slots
      .sort((a, b) => a.slot - b.slot)
      .map((each) => ({ ...each, glimpse: glimpseOf(disk.contents(each.slot)) })),
    hiddenSlots: swap.used - slots.length,
    files: [...files.byName.values(), ...files.programs.values()]
      .slice(0, PROCESSES_SHOWN)
      .map((file) => stripOf(system, file)),
  };
}

/** A long file shows the pages that are cached, and then its first. A program shows only those that it has used. */
function stripOf({ builtInMemory, machine }: System, file: File) {
  const { cache, mappings } = builtInMemory;
  const cached = new Map(
    [file, ...(file.image ? [file.image.partialPages] : [])]
      .flatMap((part) => cache.framesOf(part))
      .map((frame) => [frame.identity().index ?? 0, frame]),
  );
  const others = file.image ? file.evicted : Array(Math.min(file.pages, FILE_PAGES_SHOWN)).keys();
  const listed = [...new Set([...cached.keys(), ...others])].slice(0, FILE_PAGES_SHOWN).sort((a, b) => a - b);
  const pages = listed.map((index) => {
    const frame = cached.get(index);
    const inMemory = frame && mappings.isDirty(frame) ? "dirty" : "cached";
    return {
      index,
      frame: frame?.number ?? null,
      state: frame ? inMemory : "on disk",
      glimpse: glimpseOf(machine.disk.contents(file.blocks.get(index) ?? 0)),
    };
  });
  return { name: file.name, isProgram: file.image !== undefined, pageCount: file.pages, pages };
}
