import type { Cpu } from "../cpu/cpu.js";
import type { Tlb } from "../mmu/tlb.js";
import type { Shortcuts } from "./shortcuts.js";

type Use = Readonly<{ stamp: number; frame: number; times: number }>;

/**
 * Lets exact LRU and LFU use compiled code. That code stamps and counts each use of a TLB entry, so
 * afterwards the TLBs say how often each frame was used, and in which order last.
 */
export class FrameUses {
  /** Uses up to this time have been told. */
  since = 0;

  constructor(
    private readonly cpu: Cpu,
    /** The TLB whose time the stamps are in. */
    private readonly tlb: Tlb,
    private readonly shortcuts: readonly Shortcuts[],
  ) {}

  /** Does nothing for a policy that hears of each access as it happens, or of none. */
  tell(): void {
    const { counter } = this.cpu;
    if (!counter || counter.hears === "each") return;
    const { since } = this;
    const uses: Use[] = [];
    for (const { tlb, timesUsed } of this.shortcuts) {
      const { lastUsed } = tlb;
      for (let slot = 0; slot < lastUsed.length; slot++) {
        const stamp = lastUsed[slot] as number;
        if (stamp <= since) continue;
        uses.push({ stamp, frame: tlb.leafAt(slot)?.frame ?? 0, times: timesUsed[slot] as number });
        timesUsed[slot] = 0;
      }
    }
    uses.sort((a, b) => a.stamp - b.stamp);
    for (const { frame, times } of uses) counter.noteAccess(frame, times);
    this.since = this.tlb.time;
  }
}
