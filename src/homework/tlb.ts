/** A TLB on paper. The machine's own holds only 20 bits of page number, and these may have any width. */
import { InputError } from "../base/input-error.js";
import { counted } from "../base/numbers.js";
import type { TlbShape } from "../hardware/mmu/tlb.js";

export class PaperTlb {
  readonly setBits: number;
  /** In each set, the frame for each tag, with the least recently used first. */
  private readonly sets: Map<bigint, bigint>[];

  constructor(
    readonly shape: TlbShape,
    readonly pageBits: number,
  ) {
    this.setBits = Math.log2(shape.sets);
    if (this.setBits > pageBits)
      throw new InputError(
        `--tlb has ${shape.sets} sets, but a page's number has only ${counted(pageBits, "bit")}`,
      );
    this.sets = Array.from({ length: shape.sets }, () => new Map());
  }

  get tagBits(): number {
    return this.pageBits - this.setBits;
  }

  placeOf(page: bigint): { set: bigint; tag: bigint } {
    return { set: page % BigInt(this.shape.sets), tag: page >> BigInt(this.setBits) };
  }

  lookUp(page: bigint): bigint | undefined {
    const { set, tag } = this.placeOf(page);
    const frame = this.sets[Number(set)]?.get(tag);
    if (frame !== undefined) this.fill(page, frame);
    return frame;
  }

  /** Returns the tag that had to go, if one did. */
  fill(page: bigint, frame: bigint): bigint | undefined {
    const { set, tag } = this.placeOf(page);
    const ways = this.sets[Number(set)] as Map<bigint, bigint>;
    ways.delete(tag);
    ways.set(tag, frame);
    const [oldest] = ways.keys();
    return ways.size > this.shape.ways && ways.delete(oldest ?? tag) ? oldest : undefined;
  }
}
