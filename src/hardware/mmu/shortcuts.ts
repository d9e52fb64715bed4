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

const NO_PAGE = -1;

/**
 * The simulator's index into the TLB, and no part of the simulated machine. A shortcut says that a
 * user access to the page is a plain hit, which the interpreter may make without the state machine.
 * Forgetting one is always safe.
 */
export class Shortcuts {
  readonly byPage = new Int32Array(2 ** 20);
  private readonly pageBySlot: Int32Array;

  constructor(slots: number) {
    this.pageBySlot = new Int32Array(slots).fill(NO_PAGE);
  }

  add(page: number, slot: number, frame: number, rights: number): void {
    this.pageBySlot[slot] = page;
    this.byPage[page] = (this.byPage[page] ?? 0) | (frame << FRAME_SHIFT) | (slot << SLOT_SHIFT) | rights;
  }

  forget(slot: number): void {
    const page = this.pageBySlot[slot] ?? NO_PAGE;
    if (page === NO_PAGE) return;
    this.byPage[page] = 0;
    this.pageBySlot[slot] = NO_PAGE;
  }

  forgetAll(): void {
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
