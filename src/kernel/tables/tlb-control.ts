import type { Mmu } from "../../hardware/mmu/mmu.js";
import type { PagedSpace } from "./page-tables.js";

/** No entry has this, so it matches only a global one. */
const NO_TAG = 0x7fe;

/** The kernel's side of the TLB: CR3, address-space tags and `invlpg`. */
export class TlbControl {
  /** The address space that CR3 points at. Its process may be asleep. */
  loaded: PagedSpace | undefined;
  /** Who has each tag, with the one that ran longest ago first. Empty without `--asid`. */
  readonly tags = new Map<PagedSpace, number>();

  constructor(
    private readonly mmu: Mmu,
    private readonly tagCount: number,
  ) {}

  /** Loads CR3, and says whether that cost any process its TLB entries. */
  activate(space: PagedSpace): boolean {
    const { mmu } = this;
    this.loaded = space;
    if (!mmu.options.tagged) {
      mmu.loadCr3(space.root);
      return true;
    }
    const reusesTag = !this.tags.has(space) && this.tags.size === this.tagCount;
    if (reusesTag) this.forget(this.tags.keys().next().value ?? space);
    const tag = this.tags.get(space) ?? this.freeTag();
    this.tags.delete(space);
    this.tags.set(space, tag);
    mmu.loadCr3(space.root, tag);
    return reusesTag;
  }

  /** The tag that the space's entries have in the TLB, if it can have any there. */
  tagOf(space: PagedSpace): number | undefined {
    return this.tags.get(space) ?? (space === this.loaded ? 0 : undefined);
  }

  /** `invlpg` */
  invalidate(space: PagedSpace, page: number): void {
    this.mmu.invalidate(this.tagOf(space) ?? NO_TAG, page);
  }

  /** Frees the space's tag, leaving nothing in the TLB for the tag's next owner to find. */
  forget(space: PagedSpace): void {
    const tag = this.tags.get(space);
    if (tag !== undefined) this.mmu.flush(tag);
    this.tags.delete(space);
    if (space === this.loaded) this.loaded = undefined;
  }

  private freeTag(): number {
    const taken = new Set(this.tags.values());
    let tag = 1;
    while (taken.has(tag)) tag++;
    return tag;
  }
}
