/** Address translation on paper, in any geometry. It uses big integers, since addresses may have 64 bits. */
import { InputError } from "../base/input-error.js";
import { quote } from "../base/text.js";

const MAX_ADDRESS_BITS = 64;

export class Geometry {
  readonly addressBits: number;
  readonly offsetBits: number;
  /** The width of each level's index, outermost first. */
  readonly levels: readonly number[];

  constructor(readonly fields: readonly number[]) {
    this.addressBits = fields.reduce((bits, width) => bits + width, 0);
    this.offsetBits = fields.at(-1) ?? 0;
    this.levels = fields.slice(0, -1);
  }

  /** "10,10,12" or "10/10/12". */
  static parse(text: string): Geometry {
    const geometry = new Geometry(
      text
        .trim()
        .split(/[\s,/+|-]+/)
        .map((width) => (/^\d+$/.test(width) ? Number(width) : 0)),
    );
    if (
      geometry.levels.length > 0 &&
      !geometry.fields.includes(0) &&
      geometry.addressBits <= MAX_ADDRESS_BITS
    )
      return geometry;
    throw new InputError(
      `must be the widths of one or more indexes and the offset, ${MAX_ADDRESS_BITS} bits at most in all, such as 3,12 or 10,10,12, not ${quote(text)}`,
    );
  }

  get levelNames(): string[] {
    const { levels } = this;
    if (levels.length > 2) return levels.map((_, index) => `level ${index + 1}`);
    return levels.length === 2 ? ["directory", "table"] : ["page"];
  }

  get pageBytes(): bigint {
    return 1n << BigInt(this.offsetBits);
  }

  get pages(): bigint {
    return 1n << BigInt(this.addressBits - this.offsetBits);
  }

  /** Each level's index, and then the offset. */
  split(address: bigint): bigint[] {
    let below = this.addressBits;
    return this.fields.map((width) => {
      below -= width;
      return BigInt.asUintN(width, address >> BigInt(below));
    });
  }

  /** `least` maps one page, with one table at each level. `most` maps them all. */
  tableBytes(entryBytes: number): { flat: bigint; least: bigint; most: bigint } {
    const size = (bits: number): bigint => BigInt(entryBytes) << BigInt(bits);
    let least = 0n;
    let most = 0n;
    let bits = 0;
    for (const width of this.levels) {
      bits += width;
      least += size(width);
      most += size(bits);
    }
    return { flat: size(bits), least, most };
  }

  /** `levelsPassed` is how many levels had an entry. If it is all of them, there is a frame. */
  walk(
    address: bigint,
    table: ReadonlyMap<bigint, bigint>,
  ): { levelsPassed: number; frame: bigint | undefined } {
    const page = address >> BigInt(this.offsetBits);
    const frame = table.get(page);
    if (frame !== undefined) return { levelsPassed: this.levels.length, frame };
    let below = BigInt(this.addressBits - this.offsetBits);
    const missing = this.levels.findIndex((width) => {
      below -= BigInt(width);
      if (below === 0n) return true;
      for (const mapped of table.keys()) if (mapped >> below === page >> below) return false;
      return true;
    });
    return { levelsPassed: missing, frame };
  }
}
