import { InputError } from "../../base/input-error.js";
import { hex } from "../../base/numbers.js";
import { PAGE_SIZE, pageOf } from "../../base/page.js";
import { type Root, USUAL_CONTROLS, type WordMemory } from "../modes/mode.js";
import { hostMode } from "../modes/modes.js";
import type { TreeMode } from "../modes/tree.js";
import { ACCESSED, DIRTY, makeEntry, PRESENT, USER, WRITABLE } from "./entry.js";
import { Walk } from "./walk.js";

/** Every right, so that the host never faults. A and D are set already, so that its walks only read. */
const HOST_FLAGS = PRESENT | WRITABLE | USER | ACCESSED | DIRTY;

/**
 * The table by which a host gives a guest its RAM. It maps each frame to the frame of the same number, so an
 * address is the same in every view. It lies just above the guest's RAM, one level after another:
 *
 *   0                  guestFrames
 *  |  the guest's RAM  | top table | all tables of the next level | … | all tables of the last level |
 */
export class HostTable {
  readonly mode: TreeMode;
  private readonly root: Root;

  constructor(
    memory: WordMemory,
    levels: number,
    private readonly guestFrames: number,
  ) {
    this.mode = hostMode(levels);
    this.root = { cr3: guestFrames * PAGE_SIZE, registers: [] };
    const { format } = this.mode;
    let firstTable = guestFrames;
    for (const level of this.mode.levels) {
      const entries = Math.ceil(guestFrames / 2 ** level.shift);
      const firstTableBelow = firstTable + Math.ceil(entries / level.entries);
      const firstTarget = level.shift > 0 ? firstTableBelow : 0;
      for (let index = 0; index < entries; index++) {
        const entry = format.encode(makeEntry(firstTarget + index, HOST_FLAGS));
        format.store(memory, firstTable * PAGE_SIZE + index * format.bytes, entry);
      }
      firstTable = firstTableBelow;
    }
  }

  /** A walk for one of the guest's physical addresses. It has read nothing yet. */
  walkFor(guestAddress: number): Walk {
    const end = this.guestFrames * PAGE_SIZE;
    if (guestAddress >= end)
      throw new InputError(
        `the guest's tables lead to ${hex(guestAddress)}, and its RAM ends at ${hex(end)}`,
      );
    return new Walk(this.mode, USUAL_CONTROLS, this.root, pageOf(guestAddress), 0);
  }
}
