import { Random } from "../../base/random.js";
import { Shortcuts } from "./shortcuts.js";

export const TLB_POLICIES = ["lru", "fifo", "random"] as const;

export interface TlbShape {
  /** A power of two. */
  readonly sets: number;
  /** 0 means that there is no TLB. */
  readonly ways: number;
}

export interface TlbEntry {
  readonly asid: number;
  readonly page: number;
  /** The PTE as the walk left it, with W and U narrowed by the levels above. */
  readonly entry: number;
}

/** Told what happens to each slot, in order to say why a lookup missed. */
export interface TlbObserver {
  lookedUp(page: number, hit: boolean): void;
  filled(slot: number, page: number): void;
  dropped(slot: number): void;
}

export const MISS = -1;
const EMPTY = -1;
const PAGE_MASK = 0xfffff;

/** A set-associative cache of translations. Way w of set s is slot `s * ways + w`. */
export class Tlb {
  hits = 0;
  misses = 0;
  flushes = 0;
  /** Rises with each use of an entry. */
  time = 0;
  readonly lastUsed: Float64Array;
  readonly shortcuts: Shortcuts;
  observer: TlbObserver | undefined;
  /** The address-space tag, above the 20 bits of the page. */
  private readonly tags: Int32Array;
  private readonly entries: Uint32Array;
  private readonly filledAt: Float64Array;
  private readonly random: Random;

  constructor(
    readonly shape: TlbShape,
    private readonly policy: (typeof TLB_POLICIES)[number],
    seed: number,
  ) {
    const slots = shape.sets * shape.ways;
    this.tags = new Int32Array(slots).fill(EMPTY);
    this.entries = new Uint32Array(slots);
    this.lastUsed = new Float64Array(slots);
    this.filledAt = new Float64Array(slots);
    this.shortcuts = new Shortcuts(slots);
    this.random = new Random(seed);
  }

  setOf(page: number): number {
    return page & (this.shape.sets - 1);
  }

  /** The slot that holds the page, or MISS. Looking changes nothing. */
  find(asid: number, page: number): number {
    const tag = (asid << 20) | page;
    const first = this.setOf(page) * this.shape.ways;
    for (let slot = first; slot < first + this.shape.ways; slot++) if (this.tags[slot] === tag) return slot;
    return MISS;
  }

  lookUp(asid: number, page: number): number {
    const slot = this.find(asid, page);
    if (slot === MISS) {
      this.misses++;
    } else {
      this.hits++;
      this.lastUsed[slot] = ++this.time;
    }
    this.observer?.lookedUp(page, slot !== MISS);
    return slot;
  }

  entryAt(slot: number): number {
    return this.entries[slot] ?? 0;
  }

  describe(slot: number): TlbEntry | null {
    const tag = this.tags[slot] ?? EMPTY;
    return tag === EMPTY ? null : { asid: tag >> 20, page: tag & PAGE_MASK, entry: this.entryAt(slot) };
  }

  /** An entry that is already there, as after a walk to set D, keeps its slot and its age. */
  fill(asid: number, page: number, entry: number): number {
    let slot = this.find(asid, page);
    this.time++;
    if (slot === MISS) {
      slot = this.victimIn(this.setOf(page));
      this.tags[slot] = (asid << 20) | page;
      this.filledAt[slot] = this.time;
      this.observer?.filled(slot, page);
    }
    this.shortcuts.forget(slot);
    this.entries[slot] = entry;
    this.lastUsed[slot] = this.time;
    return slot;
  }

  /** `invlpg`. Says whether the page was there. */
  invalidate(asid: number, page: number): boolean {
    const slot = this.find(asid, page);
    if (slot !== MISS) this.drop(slot);
    return slot !== MISS;
  }

  /** Drops every entry, or all of one address space. */
  flush(asid?: number): void {
    this.flushes++;
    for (let slot = 0; slot < this.tags.length; slot++) {
      const tag = this.tags[slot] ?? EMPTY;
      if (tag !== EMPTY && (asid === undefined || tag >> 20 === asid)) this.drop(slot);
    }
  }

  private drop(slot: number): void {
    this.tags[slot] = EMPTY;
    this.shortcuts.forget(slot);
    this.observer?.dropped(slot);
  }

  private victimIn(set: number): number {
    const { ways } = this.shape;
    const ages = this.policy === "lru" ? this.lastUsed : this.filledAt;
    let oldest = set * ways;
    for (let slot = oldest; slot < (set + 1) * ways; slot++) {
      if (this.tags[slot] === EMPTY) return slot;
      if ((ages[slot] ?? 0) < (ages[oldest] ?? 0)) oldest = slot;
    }
    return this.policy === "random" ? set * ways + this.random.below(ways) : oldest;
  }
}
