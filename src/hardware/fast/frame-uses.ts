import type { AccessCounter } from "../cpu/cpu.js";
import { frameOf } from "../mmu/entry.js";
import type { Tlb } from "../mmu/tlb.js";

/**
 * Lets exact LRU and LFU use compiled code. That code stamps and counts each use of a TLB entry, so
 * afterwards the TLBs say how often each frame was used, and in which order last.
 */
export class FrameUses {
  /** Uses up to this time have been told. */
  since = 0;
  /** From the earliest to the latest. */
  private readonly uses: { stamp: number; frame: number; times: number }[] = [];

  constructor(private readonly tlbs: readonly Tlb[]) {}

  tell(counter: AccessCounter, now: number): void {
    const { uses, since } = this;
    let count = 0;
    for (const tlb of this.tlbs) {
      const { lastUsed } = tlb;
      const { timesUsed } = tlb.shortcuts;
      for (let slot = 0; slot < lastUsed.length; slot++) {
        const stamp = lastUsed[slot] as number;
        if (stamp <= since) continue;
        const use = { stamp, frame: frameOf(tlb.leafAt(slot)?.entry ?? 0), times: timesUsed[slot] as number };
        timesUsed[slot] = 0;
        let at = count++;
        for (let later = uses[at - 1]; later && later.stamp > stamp; later = uses[--at - 1]) uses[at] = later;
        uses[at] = use;
      }
    }
    for (const { frame, times } of uses) counter.noteAccess(frame, times);
    uses.length = 0;
    this.since = now;
  }
}
