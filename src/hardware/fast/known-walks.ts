import type { Mmu } from "../mmu/mmu.js";
import { type Leaf, Walk } from "../mmu/walk.js";
import type { Root } from "../modes/mode.js";
import type { Ram } from "../ram.js";

const KEPT = 4096;

/** A walk that sets no bit, and what it depended on. */
export interface KnownWalk {
  readonly page: number;
  readonly leaf: Leaf;
  readonly reads: number;
  readonly root: Root;
  readonly poolWrites: number;
}

/** Until a table is written or CR3 is loaded, a page's walk ends as it did the last time. */
export class KnownWalks {
  private readonly walks = new Array<KnownWalk | undefined>(KEPT).fill(undefined);
  private poolWrites = 0;

  constructor(
    private readonly mmu: Mmu,
    private readonly ram: Ram,
  ) {}

  /** What a walk would do now, if that is known, and is neither a fault nor the setting of a bit. */
  of(page: number, access: number): KnownWalk | undefined {
    const known = this.walks[page & (KEPT - 1)];
    const isCurrent =
      known?.page === page && known.poolWrites === this.ram.poolWrites && known.root === this.mmu.root;
    return isCurrent ? known : this.learn(page, access);
  }

  private learn(page: number, access: number): KnownWalk | undefined {
    const { mmu, ram } = this;
    // While the tables keep changing, as they do when a program thrashes, the walk would most likely be wasted.
    const areQuiet = ram.poolWrites === this.poolWrites;
    this.poolWrites = ram.poolWrites;
    if (!areQuiet) return undefined;
    const { leaf, reads, writing } = new Walk(mmu.mode, mmu, mmu.root, page, access).readAll(ram);
    // The debugger can put a table in a user's frame, where writes are not counted.
    if (!leaf || writing || reads.some(({ address }) => address < ram.poolStart)) return undefined;
    const known = {
      page,
      leaf,
      reads: reads.length,
      root: mmu.root,
      poolWrites: ram.poolWrites,
    };
    this.walks[page & (KEPT - 1)] = known;
    return known;
  }
}
