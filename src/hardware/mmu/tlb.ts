import { Random } from "../../base/random.js";
import { Shortcuts } from "./shortcuts.js";
import type { TableFormat } from "./table-formats.js";
import type { Leaf } from "./walk.js";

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
  /** Its high word, under PAE. */
  readonly high?: number;
  /** For a large page: how many pages it covers, from `page` on. */
  readonly pages?: number;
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

//  A tag:   31      30         20 19                               0
//          | large | address space | the page's, or large page's, number |
const LARGE = 1 << 31;
/** The address space of a global entry, which all of them see. */
const EVERY_SPACE = 0x7ff;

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
  private readonly tags: Int32Array;
  private readonly leaves: (Leaf | undefined)[];
  private readonly filledAt: Float64Array;
  private readonly random: Random;
  /** Until there has been a large or a global entry, a lookup need try only one tag. */
  private hasOnlyPlainTags = true;

  constructor(
    readonly shape: TlbShape,
    private readonly policy: (typeof TLB_POLICIES)[number],
    seed: number,
    private readonly format: Pick<TableFormat, "largeBits" | "isPae">,
    hasShortcuts: boolean,
  ) {
    const slots = shape.sets * shape.ways;
    this.tags = new Int32Array(slots).fill(EMPTY);
    this.leaves = new Array(slots).fill(undefined);
    this.lastUsed = new Float64Array(slots);
    this.filledAt = new Float64Array(slots);
    this.shortcuts = new Shortcuts(slots, hasShortcuts);
    this.random = new Random(seed);
  }

  setOf(number: number): number {
    return number & (this.shape.sets - 1);
  }

  /** The slot that holds the page, or MISS. Looking changes nothing. */
  find(asid: number, page: number): number {
    let slot = this.slotWith((asid << 20) | page);
    if (slot !== MISS || this.hasOnlyPlainTags) return slot;
    const large = LARGE | (page >> this.format.largeBits);
    slot = this.slotWith(large | (asid << 20));
    if (slot === MISS) slot = this.slotWith((EVERY_SPACE << 20) | page);
    return slot === MISS ? this.slotWith(large | (EVERY_SPACE << 20)) : slot;
  }

  /** The set that has the page, or else the one that an ordinary entry for it would go to. */
  setFor(asid: number, page: number): number {
    const slot = this.find(asid, page);
    return slot === MISS ? this.setOf(page) : Math.floor(slot / this.shape.ways);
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

  leafAt(slot: number): Leaf | undefined {
    return this.leaves[slot];
  }

  describe(slot: number): TlbEntry | null {
    const [tag = EMPTY, leaf] = [this.tags[slot], this.leaves[slot]];
    if (tag === EMPTY || !leaf) return null;
    return {
      asid: leaf.isGlobal ? 0 : (tag & ~LARGE) >> 20,
      page: (tag & PAGE_MASK) << leaf.largeBits,
      entry: leaf.entry,
      ...(this.format.isPae && { high: leaf.high }),
      ...(leaf.largeBits > 0 && { pages: 1 << leaf.largeBits }),
    };
  }

  /** An entry that is already there, as after a walk to set D, keeps its slot and its age. */
  fill(asid: number, page: number, leaf: Leaf): number {
    const { largeBits, isGlobal } = leaf;
    const tag = (largeBits > 0 ? LARGE : 0) | ((isGlobal ? EVERY_SPACE : asid) << 20) | (page >> largeBits);
    if (largeBits > 0 || isGlobal) {
      this.hasOnlyPlainTags = false;
      // The new entry may hide, or be hidden by, one that has a shortcut.
      this.shortcuts.forgetAll();
    }
    let slot = this.find(asid, page);
    this.time++;
    if (slot === MISS || this.tags[slot] !== tag) {
      if (slot !== MISS) this.invalidate(asid, page);
      slot = this.victimIn(this.setOf(page >> largeBits));
      this.tags[slot] = tag;
      this.filledAt[slot] = this.time;
      this.observer?.filled(slot, page);
    }
    this.shortcuts.forget(slot);
    this.leaves[slot] = leaf;
    this.lastUsed[slot] = this.time;
    return slot;
  }

  /** The slot that an ordinary entry for the page would take, unless chance decides that. */
  victimFor(page: number): number | undefined {
    return this.policy === "random" ? undefined : this.victimIn(this.setOf(page));
  }

  /** Drops whatever covers the page: a large entry or a global one too. */
  invalidate(asid: number, page: number): void {
    for (let slot = this.find(asid, page); slot !== MISS; slot = this.find(asid, page)) this.drop(slot);
  }

  /** Drops all the entries of one address space, which leaves the global ones. With none named, drops every entry. */
  flush(asid?: number): void {
    this.flushes++;
    for (let slot = 0; slot < this.tags.length; slot++) {
      const tag = this.tags[slot] ?? EMPTY;
      if (tag !== EMPTY && (asid === undefined || (tag & ~LARGE) >> 20 === asid)) this.drop(slot);
    }
  }

  private slotWith(tag: number): number {
    const first = this.setOf(tag) * this.shape.ways;
    for (let slot = first; slot < first + this.shape.ways; slot++) if (this.tags[slot] === tag) return slot;
    return MISS;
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
