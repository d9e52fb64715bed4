import { Random } from "../../base/random.js";
import type { Leaf } from "./walk.js";

export const TLB_POLICIES = ["lru", "fifo", "random"] as const;

export interface TlbShape {
  /** A power of two. */
  readonly sets: number;
  /** 0 means that there is no TLB. */
  readonly ways: number;
}

/** What is in one slot. A global entry has address space 0, and a large one has its first page. */
export interface CachedTranslation {
  readonly asid: number;
  readonly page: number;
  readonly leaf: Leaf;
}

/** Told what happens to the TLB. No watcher is part of the machine, and none can change it. */
export interface TlbWatcher {
  lookedUp?(page: number, hit: boolean): void;
  /** `isNew` is false if the slot had this page already. */
  filled?(slot: number, page: number, leaf: Leaf, isNew: boolean): void;
  dropped?(slot: number): void;
  /** Another address space has been loaded, and the entries stay. */
  spaceChanged?(): void;
}

export const MISS = -1;
const EMPTY = -1;

//  The tag of an ordinary page, and that of a large one, whose number has fewer bits:
//
//     31  30           20 19                                0
//   |  0 | address space |              page                 |
//   |  1 | address space | largeBits | the large page's number |
const ASID_SHIFT = 20;
const PAGE_MASK = 0xfffff;
const LARGE = 1 << 31;
const SIZE_SHIFT = 15;
/** The address space of a global entry, which all of them see. */
const EVERY_SPACE = 0x7ff;

function tagOf(asid: number, page: number, largeBits: number): number {
  if (largeBits === 0) return (asid << ASID_SHIFT) | page;
  return LARGE | (asid << ASID_SHIFT) | (largeBits << SIZE_SHIFT) | (page >> largeBits);
}

const asidIn = (tag: number): number => (tag & ~LARGE) >> ASID_SHIFT;

/** A set-associative cache of translations. Way w of set s is slot `s * ways + w`. */
export class Tlb {
  hits = 0;
  misses = 0;
  flushes = 0;
  /** Rises with each use of an entry. */
  time = 0;
  readonly watchers: TlbWatcher[] = [];

  // By slot.
  readonly lastUsed: Float64Array;
  private readonly filledAt: Float64Array;
  private readonly tags: Int32Array;
  private readonly leaves: (Leaf | undefined)[];

  private readonly random: Random;
  /** The `largeBits` of each size of page that it has had, and whether it has had a global one. A lookup tries no others. */
  private readonly sizes = [0];
  private hasHadGlobal = false;

  constructor(
    readonly shape: TlbShape,
    private readonly policy: (typeof TLB_POLICIES)[number],
    seed: number,
  ) {
    const slots = shape.sets * shape.ways;
    this.tags = new Int32Array(slots).fill(EMPTY);
    this.leaves = new Array(slots).fill(undefined);
    this.lastUsed = new Float64Array(slots);
    this.filledAt = new Float64Array(slots);
    this.random = new Random(seed);
  }

  /** The low bits of a page's number choose its set. */
  setOf(number: number): number {
    return number & (this.shape.sets - 1);
  }

  /** The slot that holds the page, or MISS. Looking changes nothing. */
  find(asid: number, page: number): number {
    const slot = this.findIn(asid, page);
    return slot === MISS && this.hasHadGlobal ? this.findIn(EVERY_SPACE, page) : slot;
  }

  /** The set that has the page, or else the one that an ordinary entry for it would go to. */
  setFor(asid: number, page: number): number {
    const slot = this.find(asid, page);
    return slot === MISS ? this.setOf(page) : Math.floor(slot / this.shape.ways);
  }

  /** Like `find`, but it counts, and makes the entry the most recently used. */
  lookUp(asid: number, page: number): number {
    const slot = this.find(asid, page);
    if (slot === MISS) {
      this.misses++;
    } else {
      this.hits++;
      this.lastUsed[slot] = ++this.time;
    }
    for (const watcher of this.watchers) watcher.lookedUp?.(page, slot !== MISS);
    return slot;
  }

  leafAt(slot: number): Leaf | undefined {
    return this.leaves[slot];
  }

  describe(slot: number): CachedTranslation | undefined {
    const tag = this.tags[slot] ?? EMPTY;
    const leaf = this.leaves[slot];
    if (tag === EMPTY || !leaf) return undefined;
    const number = (tag & PAGE_MASK) - (leaf.largeBits << SIZE_SHIFT);
    return { asid: leaf.isGlobal ? 0 : asidIn(tag), page: number << leaf.largeBits, leaf };
  }

  /** An entry that is already there, as after a walk to set D, keeps its slot and its age. */
  fill(asid: number, page: number, leaf: Leaf): number {
    const { largeBits, isGlobal } = leaf;
    if (largeBits > 0 && !this.sizes.includes(largeBits)) this.sizes.push(largeBits);
    if (isGlobal) this.hasHadGlobal = true;
    const tag = tagOf(isGlobal ? EVERY_SPACE : asid, page, largeBits);
    let slot = this.find(asid, page);
    const isNew = slot === MISS || this.tags[slot] !== tag;
    this.time++;
    if (isNew) {
      if (slot !== MISS) this.invalidate(asid, page);
      slot = this.victimIn(this.setOf(tag));
      this.tags[slot] = tag;
      this.filledAt[slot] = this.time;
    }
    this.leaves[slot] = leaf;
    this.lastUsed[slot] = this.time;
    for (const watcher of this.watchers) watcher.filled?.(slot, page, leaf, isNew);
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
      if (tag !== EMPTY && (asid === undefined || asidIn(tag) === asid)) this.drop(slot);
    }
  }

  noteSpaceChange(): void {
    for (const watcher of this.watchers) watcher.spaceChanged?.();
  }

  private findIn(asid: number, page: number): number {
    const { sizes } = this;
    for (let size = 0; size < sizes.length; size++) {
      const slot = this.slotWith(tagOf(asid, page, sizes[size] as number));
      if (slot !== MISS) return slot;
    }
    return MISS;
  }

  private slotWith(tag: number): number {
    const first = this.setOf(tag) * this.shape.ways;
    for (let slot = first; slot < first + this.shape.ways; slot++) if (this.tags[slot] === tag) return slot;
    return MISS;
  }

  private drop(slot: number): void {
    this.tags[slot] = EMPTY;
    for (const watcher of this.watchers) watcher.dropped?.(slot);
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
