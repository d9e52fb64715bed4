import { PAGE_BITS, PAGE_SIZE, pageOf } from "../../base/page.js";
import { DIRECT_BUS } from "../bus.js";
import { ACCESS_BITS } from "../cpu/cpu.js";
import { CACHE_DISABLED, WRITE_THROUGH } from "../mmu/entry.js";
import { type Mmu, mustSetDirty } from "../mmu/mmu.js";
import { type Leaf, physicalAddress } from "../mmu/walk.js";
import type { Probes } from "../probes.js";
import type { Ram } from "../ram.js";
import type { DecodedFrames } from "./decoded-frames.js";
import { MAY_LOAD, MAY_STORE, type Shortcuts } from "./shortcuts.js";

/** Whether a TLB entry lets the access go ahead as it is, with no fault and no walk. */
export function isPlainHit(mmu: Mmu, leaf: Leaf, access: number): boolean {
  return !mustSetDirty(leaf, access) && mmu.allows(leaf, access);
}

/** Decides which TLB entries the fast path may use, and for what. */
export class ShortcutMaker {
  constructor(
    private readonly mmu: Mmu,
    private readonly ram: Ram,
    private readonly decoded: DecodedFrames,
    private readonly probes: Probes,
  ) {}

  /** The rights that a shortcut to the leaf would have, or 0 if the access has to be stepped. */
  rightsFor(page: number, leaf: Leaf | undefined, access: number): number {
    const { mmu, ram, probes } = this;
    if (!leaf || !isPlainHit(mmu, leaf, access)) return 0;
    if (mmu.bus !== DIRECT_BUS && leaf.flags & (CACHE_DISABLED | WRITE_THROUGH)) return 0;
    const frame = frameFor(leaf, page);
    if (probes.watches(page, frame)) return 0;
    const isStore = access === ACCESS_BITS.store;
    // A load earns the right to store too, unless that would make the next snapshot copy an unchanged frame.
    // A store into code has to drop the decoded instructions, which only the slow path does.
    const mayStore =
      (isStore || (isPlainHit(mmu, leaf, ACCESS_BITS.store) && ram.hasChanged(frame))) &&
      !this.decoded.byFrame.has(frame);
    if (mayStore) return MAY_LOAD | MAY_STORE;
    return isStore ? 0 : MAY_LOAD;
  }

  add(shortcuts: Shortcuts, slot: number, page: number, rights: number, access: number): void {
    const frame = frameFor(shortcuts.tlb.leafAt(slot) as Leaf, page);
    if (access === ACCESS_BITS.store) this.ram.noteStore(frame * PAGE_SIZE, 0);
    this.addAgain(shortcuts, slot, page, frame, rights);
  }

  /** For a shortcut that has been there before, in this generation. RAM knows already of any stores. */
  addAgain(shortcuts: Shortcuts, slot: number, page: number, frame: number, rights: number): void {
    shortcuts.add(page, slot, frame, rights);
    this.probes.onShortcut?.(page);
  }

  /** Makes a shortcut to the entry in that slot, if it may have one. */
  tryToAdd(shortcuts: Shortcuts, slot: number, page: number, access: number): boolean {
    const rights = this.rightsFor(page, shortcuts.tlb.leafAt(slot), access);
    if (rights !== 0) this.add(shortcuts, slot, page, rights, access);
    return rights !== 0;
  }
}

function frameFor(leaf: Leaf, page: number): number {
  return pageOf(physicalAddress(leaf, page << PAGE_BITS));
}
