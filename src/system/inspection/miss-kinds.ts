import { PAGE_SIZE } from "../../base/page.js";
import type { TlbWatcher } from "../../hardware/mmu/tlb.js";
import type { Leaf } from "../../hardware/mmu/walk.js";
import type { Kernel } from "../../kernel/kernel.js";
import { pageToMap } from "../../kernel/spaces/regions.js";

/**
 * Why each TLB miss happened:
 *
 *   compulsory  the page has never been in the TLB
 *   flush       it was there until a flush or an invalidation
 *   conflict    it was replaced, but a fully associative LRU TLB of the same size would still have it
 *   capacity    it was replaced, and so it would have been in that one too
 */
export class MissKinds implements TlbWatcher {
  readonly counts = { compulsory: 0, capacity: 0, conflict: 0, flush: 0 };
  /** For each page that has ever been in the TLB: whether it last left by being dropped. */
  private readonly wasDropped = new Map<number, boolean>();
  private readonly keyBySlot = new Map<number, number>();
  /** The fully associative TLB, with its least recently used page first. */
  private readonly ideal = new Set<number>();

  constructor(
    private readonly kernel: Kernel,
    private readonly entries: number,
  ) {}

  lookedUp(page: number, hit: boolean): void {
    const key = this.keyOf(page);
    const dropped = this.wasDropped.get(key);
    if (hit) this.use(key);
    else if (dropped === undefined) this.counts.compulsory++;
    else if (dropped) this.counts.flush++;
    else this.counts[this.ideal.has(key) ? "conflict" : "capacity"]++;
  }

  filled(slot: number, page: number, _leaf: Leaf, isNew: boolean): void {
    if (!isNew) return;
    const key = this.keyOf(page);
    this.keyBySlot.set(slot, key);
    this.wasDropped.set(key, false);
    this.use(key);
  }

  dropped(slot: number): void {
    const key = this.keyBySlot.get(slot) ?? 0;
    this.wasDropped.set(key, true);
    this.ideal.delete(key);
  }

  private keyOf(page: number): number {
    const { pid } = this.kernel.scheduler;
    const region = this.kernel.spaces.get(pid)?.regions.at(page);
    return pid * 2 ** 20 + (region ? pageToMap(region, page * PAGE_SIZE) : page);
  }

  private use(key: number): void {
    this.ideal.delete(key);
    this.ideal.add(key);
    if (this.ideal.size > this.entries) this.ideal.delete(this.ideal.values().next().value ?? key);
  }
}
