import { Unsaved } from "../../base/snapshot.js";
import { frameOf } from "../mmu/entry.js";
import type { Tlb } from "../mmu/tlb.js";

/**
 * Lets exact LRU use compiled code. That code stamps a TLB entry at each load and store anyway, so after a
 * batch the stamps say in which order the frames were last used. Between batches this holds nothing.
 */
export class RecentFrames extends Unsaved {
  /** From the earliest to the latest. */
  private readonly frames: number[] = [];
  private readonly stamps: number[] = [];
  private count = 0;

  /** An instruction TLB keeps its own time, so fetches are stamped here. */
  noteFetch(frame: number, stamp: number): void {
    const before = this.count > 0 ? this.frames.lastIndexOf(frame, this.count - 1) : -1;
    if (before >= 0) this.remove(before);
    this.note(frame, stamp);
  }

  private remove(index: number): void {
    for (let at = index + 1; at < this.count; at++) {
      this.frames[at - 1] = this.frames[at] as number;
      this.stamps[at - 1] = this.stamps[at] as number;
    }
    this.count--;
  }

  private note(frame: number, stamp: number): void {
    const { frames, stamps } = this;
    let at = this.count++;
    for (; at > 0 && (stamps[at - 1] as number) > stamp; at--) {
      frames[at] = frames[at - 1] as number;
      stamps[at] = stamps[at - 1] as number;
    }
    frames[at] = frame;
    stamps[at] = stamp;
  }

  /** Tells of the frames that were noted, and of those whose entries have been used since that time. */
  tell(listener: { noteAccess(frame: number): void }, tlb: Tlb, since: number): void {
    const { lastUsed } = tlb;
    for (let slot = 0; slot < lastUsed.length; slot++) {
      const stamp = lastUsed[slot] as number;
      if (stamp > since) this.note(frameOf(tlb.leafAt(slot)?.entry ?? 0), stamp);
    }
    for (let at = 0; at < this.count; at++) listener.noteAccess(this.frames[at] as number);
    this.count = 0;
  }
}
