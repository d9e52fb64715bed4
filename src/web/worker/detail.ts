/** What opens when an entry, a page, a frame or a slot is clicked. */
import { match } from "ts-pattern";
import { hex } from "../../base/numbers.js";
import { PAGE_SIZE, pageOf } from "../../base/page.js";
import type { EntryKind } from "../../explain/entries/layout.js";
import { pageInWords } from "../../explain/sentences.js";
import { factsOf, type ShownEntry, shown } from "../../explain/shown-entry.js";
import { swapEntry } from "../../hardware/mmu/entry.js";
import { pageView, rawEntryOf } from "../../system/inspection/entries.js";
import { zeroPageFrame } from "../../system/inspection/frames.js";
import { bytesOfPage } from "../../system/inspection/spaces.js";
import { livingPid } from "../../system/inspection/threads.js";
import type { Debugger } from "../../system/rewind/debugger.js";
import type { System } from "../../system/system.js";

export type Subject =
  | { readonly kind: "entry"; readonly title: string; readonly value: ShownEntry; readonly level: EntryKind }
  | { readonly kind: "page"; readonly pid: number; readonly address: number }
  | { readonly kind: "frame"; readonly frame: number }
  | { readonly kind: "slot"; readonly slot: number };

export interface Detail {
  readonly title: string;
  readonly entry: { readonly value: ShownEntry; readonly level: EntryKind } | null;
  /** A page's worth. `base` is the address of its first byte. */
  readonly contents: { readonly caption: string; readonly base: number; readonly bytes: Uint8Array } | null;
}

function apartInWords(system: System, frame: number): string {
  return frame === zeroPageFrame(system) ? "the page of zeros, which all may read" : "part of a huge page";
}

export function detailOf({ system, inspect }: Debugger, subject: Subject): Detail {
  const { ram, disk } = system.machine;
  const { mode } = system;
  const inFrame = (frame: number): Detail["contents"] => ({
    caption: `Frame ${frame}, by physical address`,
    base: frame * PAGE_SIZE,
    bytes: ram.frame(frame).slice(),
  });
  const inSlot = (slot: number): Detail["contents"] => ({
    caption: `Swap slot ${slot}, by offset`,
    base: 0,
    bytes: disk.contents(slot).slice(),
  });
  const inPage = (pid: number, address: number): Detail["contents"] => {
    const bytes = bytesOfPage(system, livingPid(system, pid), pageOf(address));
    return bytes ? { caption: "Its bytes, by virtual address", base: address, bytes } : null;
  };
  const behind = (entry: ShownEntry): Detail["contents"] => {
    const { frame, slot } = factsOf(entry);
    if (frame !== undefined) return inFrame(frame);
    return slot === 0 ? null : inSlot(slot);
  };
  const entryAt = (pid: number, address: number): Detail["entry"] => {
    const view = pageView(system, livingPid(system, pid), pageOf(address));
    return { value: shown(mode, rawEntryOf(view)), level: view.pages ? "pde" : "pte" };
  };
  return match(subject)
    .returnType<Detail>()
    .with({ kind: "entry" }, ({ title, value, level }) => ({
      title,
      entry: { value, level },
      contents: behind(value),
    }))
    .with({ kind: "page" }, ({ pid, address }) => ({
      title: `Page ${hex(pageOf(address), 5)} of pid ${pid}`,
      entry: entryAt(pid, address),
      contents: inPage(pid, address),
    }))
    .with({ kind: "frame" }, ({ frame }) => {
      const [view] = inspect.frames(frame, frame + 1);
      const [first] = view?.page.mappings ?? [];
      const withoutPage = frame < system.settings.frames ? "free" : apartInWords(system, frame);
      const whoseEntry = first && view?.page.mappings[1] ? `, with pid ${first.pid}'s entry` : "";
      return {
        title: `Frame ${frame}: ${view ? pageInWords(view.page) : withoutPage}${whoseEntry}`,
        entry: first ? entryAt(first.pid, first.address) : null,
        contents: inFrame(frame),
      };
    })
    .with({ kind: "slot" }, ({ slot }) => ({
      title: `Swap slot ${slot}`,
      // A student's pager has its own way to name a slot.
      entry: mode.format.isForeign
        ? null
        : { value: shown(mode, mode.format.encode(swapEntry(slot))), level: "pte" },
      contents: inSlot(slot),
    }))
    .exhaustive();
}
