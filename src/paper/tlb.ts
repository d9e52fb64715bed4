/** A TLB on paper. The machine's own holds only 20 bits of page number, and these may have any width. */
import { InputError } from "../base/input-error.js";
import { type Base, counted, hex } from "../base/numbers.js";
import type { TlbShape } from "../hardware/mmu/tlb.js";
import { isValid, NAMES_VALID_BIT, NO_FRAME } from "./reading/presence.js";
import { numberReader, recordsOf } from "./reading/sheet.js";

// biome-ignore format: a table
const ROLES = [
  ["valid", NAMES_VALID_BIT], ["set", /set|index|idx|tlbi/], ["tag", /tag|tlbt/], ["frame", /frame|p[fp]n|phys/], ["page", /page|vpn|virt/],
] as const;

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

  /** Within a set, the entry given first is the least recently used. Complaints go on from the name of the flag. */
  load(text: string, base: Base | undefined): void {
    const records = recordsOf(text, ROLES, (width, isListed) => {
      if (width === 2 && this.shape.sets === 1) return ["tag", "frame"];
      if (width === 3) return ["set", "tag", "frame"];
      return width % 3 === 1 && width > 1 && !isListed
        ? ["set", ...Array.from({ length: (width - 1) / 3 }, () => ["tag", "frame", "valid"] as const).flat()]
        : undefined;
    });
    const written = records
      .flatMap(({ cells: { set, tag, page, frame } }) => [set, tag, page, frame])
      .flatMap((cell) => (cell && !NO_FRAME.test(cell) ? cell : []));
    const read = numberReader(written, base);
    let lastSet = this.shape.sets === 1 ? "0" : undefined;
    for (const { place, cells } of records) {
      const { valid, tag, frame = "-" } = cells;
      // A sheet may write a set's number only beside its first way.
      lastSet = cells.set || lastSet;
      if (valid === "" && !NO_FRAME.test(frame))
        throw new InputError(`has ${place}, which has a frame but no valid bit`);
      const hasNoFrame = "frame" in cells && NO_FRAME.test(frame);
      if (!(isValid(valid, place) ?? !hasNoFrame)) continue;
      if (cells.page === undefined && (tag === undefined || lastSet === undefined))
        throw new InputError(`has ${place}, which needs a set and a tag, or a page`);
      const set = cells.page === undefined ? read(lastSet ?? "", place) : 0n;
      const page =
        cells.page === undefined
          ? (read(tag ?? "", place) << BigInt(this.setBits)) | set
          : read(cells.page, place);
      if (set >= this.shape.sets)
        throw new InputError(`has ${place}, but --tlb has only sets 0 to ${this.shape.sets - 1}`);
      if (page >> BigInt(this.pageBits) > 0)
        throw new InputError(`has ${place}, but a tag has only ${counted(this.tagBits, "bit")}`);
      if (this.lookUp(page) !== undefined)
        throw new InputError(`has page ${hex(page, 1)} twice: the second is ${place}`);
      if (this.fill(page, read(frame, place)) !== undefined)
        throw new InputError(`has ${place}, but a set has only ${counted(this.shape.ways, "way")}`);
    }
  }
}
