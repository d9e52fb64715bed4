import type { Kernel } from "../kernel.js";
import type { AddressSpace } from "./address-space.js";

/** The kernel's side of the TLB: CR3, address-space tags and `invlpg`. */
export class TlbControl {
  /** The address space that CR3 points at. Its process may be asleep. */
  loaded: AddressSpace | undefined;
  /** Who has each tag, with the one that ran longest ago first. Empty without `--asid`. */
  readonly tags = new Map<AddressSpace, number>();

  constructor(private readonly kernel: Kernel) {}

  /** Loads CR3, and says whether that cost any process its TLB entries. */
  activate(space: AddressSpace): boolean {
    const { machine, tables, options } = this.kernel;
    this.loaded = space;
    if (!machine.mmu.options.tagged) {
      machine.mmu.loadCr3(tables.root(space));
      return true;
    }
    const steals = !this.tags.has(space) && this.tags.size === options.asidTags;
    if (steals) this.forget(this.tags.keys().next().value ?? space);
    const tag = this.tags.get(space) ?? this.freeTag();
    this.tags.delete(space);
    this.tags.set(space, tag);
    machine.mmu.loadCr3(tables.root(space), tag);
    return steals;
  }

  /** The tag that the space's entries have in the TLB, if it can have any there. */
  tagOf(space: AddressSpace): number | undefined {
    return this.tags.get(space) ?? (space === this.loaded ? 0 : undefined);
  }

  /** `invlpg` */
  invalidate(space: AddressSpace, page: number): void {
    const tag = this.tagOf(space);
    if (tag !== undefined) this.kernel.machine.mmu.tlb.invalidate(tag, page);
  }

  /** Frees the space's tag, leaving nothing in the TLB for the tag's next owner to find. */
  forget(space: AddressSpace): void {
    const tag = this.tags.get(space);
    if (tag !== undefined) this.kernel.machine.mmu.tlb.flush(tag);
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
