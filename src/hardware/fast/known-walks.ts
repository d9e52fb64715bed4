import type { Mmu } from "../mmu/mmu.js";
import { type Leaf, Walk } from "../mmu/walk.js";
import type { Root } from "../modes/mode.js";
import type { Ram } from "../ram.js";
import { isPlainHit } from "./shortcut-maker.js";

const KEPT = 4096;

/** A walk that does not fault, and what it depended on. */
export interface KnownWalk {
  readonly page: number;
  readonly leaf: Leaf;
  readonly reads: number;
  /** The walk itself, if it has A or D still to set. Such a walk is not kept. */
  readonly unfinished: Walk | undefined;
  readonly root: Root;
  readonly poolWrites: number;
  /** The rights of the last shortcut that was made from it, and the generation of shortcuts that was in. */
  rights: number;
  generation: number;
}

/** Until a table is written or CR3 is loaded, a page's walk ends as it did the last time. */
export class KnownWalks {
  private readonly walks = new Array<KnownWalk | undefined>(KEPT).fill(undefined);
  private poolWrites = 0;

  constructor(
    private readonly mmu: Mmu,
    private readonly ram: Ram,
  ) {}

  /** The page's last walk, if nothing that it depended on has changed. */
  last(page: number): KnownWalk | undefined {
    const known = this.walks[page & (KEPT - 1)];
    if (known === undefined || known.page !== page) return undefined;
    return known.poolWrites === this.ram.poolWrites && known.root === this.mmu.root ? known : undefined;
  }

  /** What a walk would do now, if that is known, and is not a fault. */
  of(page: number, access: number, isPromising: boolean): KnownWalk | undefined {
    const known = this.last(page);
    if (known !== undefined && isPlainHit(this.mmu, known.leaf, access)) return known;
    // While the tables keep changing, as they do when a program thrashes, most walks end in a fault.
    const areQuiet = this.ram.poolWrites === this.poolWrites;
    this.poolWrites = this.ram.poolWrites;
    return areQuiet || isPromising ? this.learn(page, access) : undefined;
  }

  private learn(page: number, access: number): KnownWalk | undefined {
    const { mmu, ram } = this;
    const walk = new Walk(mmu.mode, mmu, mmu.root, page, access).readAll(ram);
    const { leaf, reads, writing } = walk;
    // The debugger can put a table in a user's frame, where writes are not counted.
    if (!leaf || reads.some(({ address }) => address < ram.poolStart)) return undefined;
    const known = {
      page,
      leaf,
      reads: reads.length,
      unfinished: writing ? walk : undefined,
      root: mmu.root,
      poolWrites: ram.poolWrites,
      rights: 0,
      generation: 0,
    };
    if (!writing) this.walks[page & (KEPT - 1)] = known;
    return known;
  }
}
