/** What opens when an entry, a page, a frame or a slot is clicked. */
import { match } from "ts-pattern";
import { hex } from "../../base/numbers.js";
import { PAGE_SIZE, pageOf } from "../../base/page.js";
import type { EntryKind } from "../../explain/entries/layout.js";
import { pageInWords } from "../../explain/sentences.js";
import {
  frameOf,
  PRESENT,
  slotOf,
  swapEntry,
  type WholeEntry,
  wholeEntry,
} from "../../hardware/mmu/entry.js";
import type { Debugger } from "../../system/debugger.js";
import { findSpace, pageView } from "../../system/inspect.js";

export type Subject =
  | { readonly kind: "entry"; readonly title: string; readonly value: WholeEntry; readonly level: EntryKind }
  | { readonly kind: "page"; readonly pid: number; readonly address: number }
  | { readonly kind: "frame"; readonly frame: number }
  | { readonly kind: "slot"; readonly slot: number };

export interface Detail {
  readonly title: string;
  readonly entry: { readonly value: WholeEntry; readonly level: EntryKind } | null;
  /** A page's worth. `base` is the address of its first byte. */
  readonly contents: { readonly caption: string; readonly base: number; readonly bytes: Uint8Array } | null;
}

export function detailOf({ system, inspect }: Debugger, subject: Subject): Detail {
  const { ram, disk } = system.machine;
  const behind = (entry: number): Detail["contents"] => {
    if (entry & PRESENT)
      return {
        caption: `Frame ${frameOf(entry)}, by physical address`,
        base: frameOf(entry) * PAGE_SIZE,
        bytes: ram.frame(frameOf(entry)).slice(),
      };
    return entry === 0
      ? null
      : {
          caption: `Swap slot ${slotOf(entry)}, by offset`,
          base: 0,
          bytes: disk.contents(slotOf(entry)).slice(),
        };
  };
  const entryAt = (pid: number, address: number): Detail["entry"] => {
    const { entry, high, pages } = pageView(system, findSpace(system, pid), pageOf(address));
    return { value: wholeEntry(entry, high), level: pages ? "pde" : "pte" };
  };
  return match(subject)
    .returnType<Detail>()
    .with({ kind: "entry" }, ({ title, value, level }) => ({
      title,
      entry: { value, level },
      contents: behind(Number(BigInt.asUintN(32, BigInt(value)))),
    }))
    .with({ kind: "page" }, ({ pid, address }) => ({
      title: `Page ${hex(pageOf(address), 5)} of pid ${pid}`,
      entry: entryAt(pid, address),
      contents: {
        caption: "Its bytes, by virtual address",
        base: address,
        bytes: inspect.read(address, PAGE_SIZE, pid),
      },
    }))
    .with({ kind: "frame" }, ({ frame }) => {
      const [view] = inspect.frames(frame, frame + 1);
      const [first] = view?.page.mappings ?? [];
      return {
        title: `Frame ${frame}: ${view ? pageInWords(view.page) : frame < system.settings.frames ? "free" : "part of a huge page"}${first && view?.page.mappings[1] ? `, with pid ${first.pid}'s entry` : ""}`,
        entry: first ? entryAt(first.pid, first.address) : null,
        contents: behind(frame * PAGE_SIZE + PRESENT),
      };
    })
    .with({ kind: "slot" }, ({ slot }) => ({
      title: `Swap slot ${slot}`,
      entry: { value: swapEntry(slot), level: "pte" },
      contents: behind(swapEntry(slot)),
    }))
    .exhaustive();
}
