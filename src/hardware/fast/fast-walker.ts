import { pageOf } from "../../base/page.js";
import type { Cpu } from "../cpu/cpu.js";
import { type Mmu, mustSetDirty } from "../mmu/mmu.js";
import { MISS, type Tlb } from "../mmu/tlb.js";
import type { Leaf } from "../mmu/walk.js";
import type { Ram } from "../ram.js";
import type { FrameUses } from "./frame-uses.js";
import { KnownWalks } from "./known-walks.js";
import type { ShortcutMaker } from "./shortcut-maker.js";
import type { Shortcuts } from "./shortcuts.js";

/** Takes the TLB misses of loads and stores without the MMU's state machine, and counts what they will cost. */
export class FastWalker {
  /** Since `beginBatch`. A walk that is no miss is a store's, to set D. */
  walks = 0;
  misses = 0;
  tableReads = 0;
  tableWrites = 0;
  /** The misses that the second-level TLB has answered. */
  secondHits = 0;
  private readonly known: KnownWalks;
  private readonly fetchTlb: Tlb;

  constructor(
    private readonly cpu: Cpu,
    private readonly mmu: Mmu,
    private readonly ram: Ram,
    private readonly shortcuts: Shortcuts,
    private readonly maker: ShortcutMaker,
    private readonly uses: FrameUses,
  ) {
    this.known = new KnownWalks(mmu, ram);
    this.fetchTlb = mmu.itlb ?? mmu.tlb;
  }

  beginBatch(): void {
    this.walks = 0;
    this.misses = 0;
    this.tableReads = 0;
    this.tableWrites = 0;
    this.secondHits = 0;
  }

  /**
   * `take`, for a miss that is just like the page's last one, so that nearly all has been checked before.
   * A program with more pages than the TLB has entries takes millions of those.
   */
  repeat(page: number, right: number, codeSlot: number, budget: number): number {
    const { shortcuts } = this;
    const walk = this.known.last(page);
    if (walk === undefined || walk.generation !== shortcuts.generation || (walk.rights & right) === 0)
      return 0;
    const { leaf, reads, rights } = walk;
    if (budget < reads + 2 || !this.prepareVictim(page, codeSlot)) return 0;
    this.maker.addAgain(shortcuts, this.mmu.tlb.fill(this.mmu.asid, page, leaf), page, leaf.frame, rights);
    this.walks++;
    this.misses++;
    this.tableReads += reads;
    return reads;
  }

  /**
   * Walks, fills and makes a shortcut, ahead of the instruction. `slot` has the page already, or is MISS.
   * Gives how much of the budget that took. It gives 0, and changes nothing, unless the instruction is sure
   * to finish in this batch.
   */
  take(page: number, access: number, slot: number, codeSlot: number, budget: number): number {
    const { cpu, mmu, maker, shortcuts } = this;
    if (slot !== MISS && !this.lacksOnlyDirty(slot, access)) return 0;
    // The kernel has just mapped the page that last faulted, so its walk is likely to succeed.
    const isPromising = slot !== MISS || page === pageOf(mmu.cr2);
    const walk = this.known.of(page, access, isPromising);
    if (walk === undefined || !isOrdinary(walk.leaf)) return 0;
    const { leaf, reads, unfinished } = walk;
    const writes = unfinished?.writes.length ?? 0;
    // A policy that hears of both uses and bits would hear of them out of order.
    if (writes > 0 && cpu.counter && mmu.marksListener) return 0;
    const rights = maker.rightsFor(page, leaf, access);
    // To read or write a table costs no more than an access. The instruction needs two of its own.
    if (rights === 0 || budget < reads + writes + 2) return 0;
    if (slot === MISS && !this.prepareVictim(page, codeSlot)) return 0;
    // The entry may be an old one, whose uses were of another frame.
    if (slot !== MISS && mmu.tlb.leafAt(slot)?.frame !== leaf.frame) return 0;

    while (unfinished?.writing) {
      unfinished.write(this.ram);
      mmu.marksListener?.changed?.(leaf.frame);
    }
    maker.add(shortcuts, mmu.tlb.fill(mmu.asid, page, leaf), page, rights, access);
    walk.rights = rights;
    walk.generation = shortcuts.generation;
    this.walks++;
    if (slot === MISS) this.misses++;
    this.tableReads += reads;
    this.tableWrites += writes;
    return reads + writes;
  }

  /** Fills the first level from the second, and makes a shortcut. False, with nothing changed, if it cannot. */
  takeFromSecondLevel(tlb2: Tlb, page: number, access: number, codeSlot: number): boolean {
    const { mmu, maker } = this;
    const slot = tlb2.find(mmu.asid, page);
    const leaf = slot === MISS ? undefined : tlb2.leafAt(slot);
    if (leaf === undefined || !isOrdinary(leaf)) return false;
    const rights = maker.rightsFor(page, leaf, access);
    if (rights === 0 || !this.prepareVictim(page, codeSlot)) return false;
    tlb2.lookUp(mmu.asid, page);
    maker.add(this.shortcuts, mmu.tlb.fill(mmu.asid, page, leaf), page, rights, access);
    this.misses++;
    this.secondHits++;
    return true;
  }

  private lacksOnlyDirty(slot: number, access: number): boolean {
    const { mmu } = this;
    const leaf = mmu.tlb.leafAt(slot) as Leaf;
    return isOrdinary(leaf) && mmu.allows(leaf, access) && mustSetDirty(leaf, access);
  }

  /** The fill must not take the entry of the code that is running, nor one whose uses are still to be told. */
  private prepareVictim(page: number, codeSlot: number): boolean {
    const { tlb } = this.mmu;
    const isInCodesSet = this.fetchTlb === tlb && tlb.setOf(page) === ((codeSlot / tlb.shape.ways) | 0);
    if (!isInCodesSet && !this.cpu.counter) return true;
    const victim = tlb.victimFor(page);
    if (isInCodesSet && (victim ?? codeSlot) === codeSlot) return false;
    if (victim === undefined || (tlb.lastUsed[victim] as number) > this.uses.since) this.uses.tell();
    return true;
  }
}

/** A large or a global entry may hide others, which is left to the state machine. */
function isOrdinary({ largeBits, isGlobal }: Leaf): boolean {
  return largeBits === 0 && !isGlobal;
}
