import type { Tlb, TlbWatcher } from "../mmu/tlb.js";
import type { Leaf } from "../mmu/walk.js";

//  One word for each virtual page:
//
//   31      14 13       2     1       0
//  |  frame   | TLB slot | store | load |
export const MAY_LOAD = 1;
export const MAY_STORE = 2;
export const SLOT_SHIFT = 2;
export const FRAME_SHIFT = 14;

export const MAX_TLB_ENTRIES = 2 ** (FRAME_SHIFT - SLOT_SHIFT);
export const MAX_FRAMES = 2 ** (32 - FRAME_SHIFT);

export function slotIn(shortcut: number): number {
  return (shortcut >> SLOT_SHIFT) & (MAX_TLB_ENTRIES - 1);
}

const NO_PAGE = -1;

/**
 * The simulator's index into the TLB, and no part of the simulated machine. A shortcut says that a
 * user access to the page is a plain hit, which the interpreter may make without the state machine.
 * Forgetting one is always safe.
 */
export class Shortcuts implements TlbWatcher {
  readonly byPage: Int32Array;
  /** 1 if a fetch may use the page's shortcut too. */
  readonly mayFetch: Uint8Array;
  /** By slot, for a policy that counts uses, since it was last told. */
  readonly timesUsed: Int32Array;
  /** Rises at each `forgetAll`. Until then, the same leaf would get the same shortcut again. */
  generation = 0;
  private readonly pageBySlot: Int32Array;
  /** A large page's slot may have several pages. Each leads to the one that came before it. */
  private readonly earlierPage = new Map<number, number>();

  constructor(readonly tlb: Tlb) {
    const slots = tlb.shape.sets * tlb.shape.ways;
    tlb.watchers.push(this);
    this.byPage = new Int32Array(2 ** 20);
    this.mayFetch = new Uint8Array(this.byPage.length);
    this.timesUsed = new Int32Array(slots);
    this.pageBySlot = new Int32Array(slots).fill(NO_PAGE);
  }

  add(page: number, slot: number, frame: number, rights: number): void {
    const earlier = this.pageBySlot[slot] ?? NO_PAGE;
    if (this.byPage[page] === 0) {
      if (earlier !== NO_PAGE) this.earlierPage.set(page, earlier);
      this.pageBySlot[slot] = page;
    }
    this.byPage[page] = (this.byPage[page] ?? 0) | (frame << FRAME_SHIFT) | (slot << SLOT_SHIFT) | rights;
  }

  /** Instructions have run from the page in that slot, and the last of them ended at `time`. */
  noteFetches(slot: number, count: number, time: number): void {
    const { lastUsed } = this.tlb;
    // The last fetch comes after every load and store but that instruction's own.
    if ((lastUsed[slot] as number) < time - 0.5) lastUsed[slot] = time - 0.5;
    this.timesUsed[slot] = (this.timesUsed[slot] as number) + count;
  }

  filled(slot: number, _page: number, { largeBits, isGlobal }: Leaf): void {
    // A large or a global entry may hide, or be hidden by, one that has a shortcut.
    if (largeBits > 0 || isGlobal) this.forgetAll();
    else this.forget(slot);
  }

  dropped(slot: number): void {
    this.forget(slot);
  }

  spaceChanged(): void {
    this.forgetAll();
  }

  private forget(slot: number): void {
    for (let page = this.pageBySlot[slot] ?? NO_PAGE; page !== NO_PAGE; ) {
      this.byPage[page] = this.mayFetch[page] = 0;
      if (this.earlierPage.size === 0) break;
      const earlier = this.earlierPage.get(page);
      this.earlierPage.delete(page);
      page = earlier ?? NO_PAGE;
    }
    this.pageBySlot[slot] = NO_PAGE;
  }

  forgetAll(): void {
    this.generation++;
    for (let slot = 0; slot < this.pageBySlot.length; slot++) this.forget(slot);
  }

  /** RAM must be told of the first store to each frame after a snapshot, and a shortcut would not tell it. */
  save(): void {
    this.forgetAll();
  }

  restore(): void {
    this.forgetAll();
  }
}
