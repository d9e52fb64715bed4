import type { Mmu } from "../mmu/mmu.js";
import type { Leaf } from "../mmu/walk.js";
import type { Ram } from "../ram.js";

const KEPT = 4096;

/** A walk that sets no bit, and what it depended on. */
export interface KnownWalk {
  readonly page: number;
  readonly leaf: Leaf;
  readonly reads: number;
  readonly cr3: number;
  readonly pdptes: Mmu["pdptes"];
  readonly poolWrites: number;
}

/** Until a table is written or CR3 is loaded, a page's walk ends as it did the last time. */
export class KnownWalks {
  private readonly walks = new Array<KnownWalk | undefined>(KEPT).fill(undefined);

  constructor(
    private readonly mmu: Mmu,
    private readonly ram: Ram,
  ) {}

  /** What a walk would do now, unless it would fault or set a bit. Asking changes nothing. */
  of(page: number, access: number): KnownWalk | undefined {
    const { cr3, pdptes } = this.mmu;
    const known = this.walks[page & (KEPT - 1)];
    const isCurrent =
      known?.page === page &&
      known.poolWrites === this.ram.poolWrites &&
      known.cr3 === cr3 &&
      known.pdptes === pdptes;
    return isCurrent ? known : this.learn(page, access);
  }

  private learn(page: number, access: number): KnownWalk | undefined {
    const { mmu, ram } = this;
    const { leaf, reads, writing } = mmu.newWalk(page, access).readAll(ram);
    // The debugger can put a table in a user's frame, where writes are not counted.
    if (!leaf || writing || reads.some(({ address }) => address < ram.poolStart)) return undefined;
    const known = {
      page,
      leaf,
      reads: reads.length,
      cr3: mmu.cr3,
      pdptes: mmu.pdptes,
      poolWrites: ram.poolWrites,
    };
    this.walks[page & (KEPT - 1)] = known;
    return known;
  }
}
