import { InputError } from "../base/input-error.js";
import { grouped } from "../base/numbers.js";
import { MISS, type TLB_POLICIES, Tlb, type TlbShape } from "../hardware/mmu/tlb.js";
import { type PageKey, pageNumberIn } from "./pages.js";

export interface TraceTlbOptions {
  readonly shape: TlbShape;
  readonly policy: (typeof TLB_POLICIES)[number];
  /** The trace's pages, by id. The list grows as the trace is read. */
  readonly pages: readonly PageKey[];
}

export interface TlbCounts {
  readonly lookups: number;
  readonly hits: number;
  readonly misses: number;
}

/** The machine's TLB tells entries apart by 20 bits of page number and 10 of address space. */
const PAGE_NUMBER_BITS = 20;
const MAX_TAGS = 2 ** 30;

/** Only hits and misses are wanted, so every entry says the same. */
const ANY_LEAF = { frame: 0, flags: 0, raw: { value: 0 }, largeBits: 0, isGlobal: false };

/**
 * The machine's own TLB, in front of a replay. A trace's page may have a name, a pid or 64 bits, so each
 * gets a tag that fits the hardware. The tag ends in the same bits as the page's number, which choose the set.
 */
export class TraceTlb {
  private readonly tlb: Tlb;
  /** By page id. */
  private readonly tags: number[] = [];
  /** By set: how many pages have been given a tag there. */
  private readonly pagesInSet: Int32Array;

  constructor(
    private readonly options: TraceTlbOptions,
    seed: number,
  ) {
    this.tlb = new Tlb(options.shape, options.policy, seed);
    this.pagesInSet = new Int32Array(options.shape.sets);
  }

  get counts(): TlbCounts {
    const { hits, misses } = this.tlb;
    return { lookups: hits + misses, hits, misses };
  }

  /** Looks the page up, and fills the TLB if that misses. */
  use(page: number): void {
    const tag = this.tagOf(page);
    if (this.tlb.lookUp(asidIn(tag), pageIn(tag)) === MISS) this.tlb.fill(asidIn(tag), pageIn(tag), ANY_LEAF);
  }

  invalidate(page: number): void {
    const tag = this.tagOf(page);
    this.tlb.invalidate(asidIn(tag), pageIn(tag));
  }

  private tagOf(page: number): number {
    while (this.tags.length <= page) this.tags.push(this.newTag(this.tags.length));
    return this.tags[page] as number;
  }

  private newTag(page: number): number {
    const { shape, pages } = this.options;
    // Pages with names take the sets in turn.
    const number = pageNumberIn(pages[page] ?? "") ?? BigInt(page);
    const set = Number(number % BigInt(shape.sets));
    const earlier = this.pagesInSet[set] as number;
    this.pagesInSet[set] = earlier + 1;
    const tag = earlier * shape.sets + set;
    if (tag >= MAX_TAGS)
      throw new InputError(
        `more than the limit of ${grouped(earlier)} distinct pages share one set of --tlb`,
      );
    return tag;
  }
}

const asidIn = (tag: number): number => tag >> PAGE_NUMBER_BITS;
const pageIn = (tag: number): number => tag % 2 ** PAGE_NUMBER_BITS;
