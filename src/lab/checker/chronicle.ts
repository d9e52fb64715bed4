/**
 * Writes each step into the histories that it belongs to, and notes the calls that may prove to be the cause of a
 * later finding. Nothing here decides whether the pager is right.
 */
import type { Machine } from "../../hardware/machine.js";
import { DIRTY, frameOf, isPresent, WRITABLE } from "../../hardware/mmu/entry.js";
import type { Deed, History } from "./history.js";
import type { Pool } from "./pool.js";
import type { FrameOrSlot, Page, PagerCall } from "./records.js";

type Subject = { readonly history: History } | undefined;

const idsOf = ({ space, number }: Page) => ({ pid: space.pid, page: number });

export class Chronicle {
  constructor(
    private readonly machine: Machine,
    private readonly frames: Pool,
  ) {}

  took(call: PagerCall, place: FrameOrSlot): void {
    place.history.steps = [];
    place.oddCopy = undefined;
    this.note(call, { did: "take", kind: place.kind, number: place.number }, [place]);
  }

  freed(call: PagerCall, place: FrameOrSlot): void {
    this.note(call, { did: "free", kind: place.kind, number: place.number }, [place, ...holdersIn(place)]);
    noteDrop(call, place);
    if (place.kind === "slot") for (const page of place.residents) this.moveToSlot(page, undefined);
  }

  /** Before the frame's bytes are replaced. `source` is the slot or the frame that the new ones come from. */
  filledFrame(call: PagerCall, frame: FrameOrSlot, deed: Deed, source?: FrameOrSlot): void {
    this.note(call, deed, [frame, source, ...holdersIn(frame)]);
    if (source === frame) return;
    noteDrop(call, frame);
    for (const page of frame.residents) page.lastFrame = undefined;
    frame.residents.clear();
    frame.lastFill = frame.history.steps.at(-1);
    frame.isUnsaved = deed.did === "copy";
  }

  wroteSlot(call: PagerCall, frame: FrameOrSlot, slot: FrameOrSlot): void {
    const pages = [...frame.residents];
    // The slot that a page had before is told too, since this may be how that slot comes to be forgotten.
    const formerSlots = pages.map(({ lastSlot }) => lastSlot);
    const deed = { did: "write slot", frame: frame.number, slot: slot.number } as const;
    this.note(call, deed, [frame, slot, ...formerSlots, ...holdersIn(frame), ...holdersIn(slot)]);
    frame.isUnsaved = false;
    for (const page of pages) {
      this.moveToSlot(page, slot);
      page.drop = undefined;
    }
  }

  wroteFile(call: PagerCall, frame: FrameOrSlot): void {
    this.note(call, { did: "write file", frame: frame.number }, [frame, ...holdersIn(frame)]);
    frame.isUnsaved = false;
    for (const page of frame.residents) page.drop = undefined;
  }

  wroteEntry(call: PagerCall, page: Page, old: number, entry: number): void {
    const oldFrame = isPresent(old) ? this.frames.places.get(frameOf(old)) : undefined;
    if (!isPresent(entry)) {
      this.note(call, { did: "make absent", ...idsOf(page), entry }, [page.holder, oldFrame, page.lastSlot]);
      return;
    }
    const frame = this.frames.places.get(frameOf(entry));
    const hasMoved = frame !== oldFrame;
    if (frame?.lastFill && frame !== page.lastFrame && frame.residents.size === 0)
      page.holder.history.add(frame.lastFill);
    if (hasMoved || (old ^ entry) & WRITABLE) {
      const isWritable = (entry & WRITABLE) !== 0;
      this.note(call, { did: "map", ...idsOf(page), frame: frameOf(entry), isWritable }, [
        page.holder,
        frame,
        oldFrame,
      ]);
    }
    if (!hasMoved && old & ~entry & DIRTY) this.note(call, { did: "clear D", ...idsOf(page) }, [page.holder]);
  }

  /** The pager has returned, and the page's entry leads to its own bytes. */
  settled(page: Page, frame: FrameOrSlot): void {
    page.lastFrame?.residents.delete(page);
    page.lastFrame = frame;
    page.drop = undefined;
    frame.residents.add(page);
  }

  stored(page: Page, frame: FrameOrSlot): void {
    this.note(undefined, { did: "store", ...idsOf(page) }, [page.holder]);
    frame.isUnsaved = true;
  }

  forked(inParent: Page, inChild: Page): void {
    this.moveToSlot(inChild, inParent.lastSlot);
    if (!inChild.isShared) inChild.history.steps = [...inParent.history.steps];
    const deed = { did: "fork", ...idsOf(inChild), parent: inParent.space.pid } as const;
    this.note(undefined, deed, [inChild.holder, inParent.holder, inParent.frame, inParent.lastSlot]);
  }

  unmapping(page: Page): void {
    this.note(undefined, { did: "unmap", ...idsOf(page) }, [page.holder, page.lastFrame, page.lastSlot]);
  }

  /** The page has left its address space. */
  forget(page: Page): void {
    page.lastFrame?.residents.delete(page);
    this.moveToSlot(page, undefined);
  }

  private moveToSlot(page: Page, slot: FrameOrSlot | undefined): void {
    page.lastSlot?.residents.delete(page);
    page.lastSlot = slot;
    slot?.residents.add(page);
  }

  private note(call: PagerCall | undefined, deed: Deed, subjects: readonly Subject[]): void {
    const step = { cycle: call?.cycle ?? this.machine.chargedUntil, at: call?.at, deed };
    for (const subject of subjects) {
      if (subject && subject.history.steps.at(-1) !== step) subject.history.add(step);
    }
  }
}

/** Those whose newest bytes it has. */
function holdersIn({ kind, residents, version }: FrameOrSlot): Subject[] {
  if (kind === "slot") return [...version.neededBy];
  return Array.from(residents, ({ holder }) => holder);
}

/** A frame that goes with no write to the disk is no loss yet if another frame or slot has the same bytes. It may become one. */
function noteDrop(call: PagerCall, frame: FrameOrSlot): void {
  if (!frame.isUnsaved) return;
  const wasCopy = frame.lastFill?.deed.did === "copy";
  for (const page of frame.residents)
    page.drop ??= { frame: frame.number, wasCopy, unmappedBy: page.mappedBy, goneBy: call };
}
