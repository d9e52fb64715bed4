/** A cache on paper. Looking in it changes nothing. */
import { counted, hex } from "../base/numbers.js";
import type { Style } from "../explain/style.js";
import type { CacheShape } from "../hardware/caches/cache.js";
import { drawParts, inBases, type Part, row } from "./working.js";

export class PaperCache {
  readonly setBits: number;
  readonly offsetBits: number;
  /** The bytes of each block that it holds, by the block's number, if --cache-entries gave them. */
  blocks: ReadonlyMap<bigint, readonly number[]> | undefined;

  constructor(readonly shape: CacheShape) {
    this.setBits = Math.log2(shape.sets);
    this.offsetBits = Math.log2(shape.line);
  }

  get bitsBelowTag(): number {
    return this.setBits + this.offsetBits;
  }

  /** As the JSON has it. */
  lookUp(physical: bigint): {
    tag: bigint;
    set: bigint;
    offset: bigint;
    hit?: boolean;
    value?: number | null;
  } {
    const block = physical >> BigInt(this.offsetBits);
    const tag = block >> BigInt(this.setBits);
    const set = BigInt.asUintN(this.setBits, block);
    const offset = BigInt.asUintN(this.offsetBits, physical);
    if (!this.blocks) return { tag, set, offset };
    const bytes = this.blocks.get(block);
    return { tag, set, offset, hit: bytes !== undefined, value: bytes?.[Number(offset)] ?? null };
  }

  working(physical: bigint, physicalBits: number, style: Style): string[] {
    const { tag, set, offset, hit, value } = this.lookUp(physical);
    const parts: Part[] = [
      ["tag", physicalBits - this.bitsBelowTag, tag],
      ["set", this.setBits, set],
      ["offset", this.offsetBits, offset],
    ];
    const lines = [
      ...drawParts(parts, style),
      ...parts.map(([name, bits, part]) =>
        row(name === "offset" ? "in line" : `cache ${name}`, inBases(part, bits)),
      ),
    ];
    if (hit === undefined) return lines;
    if (!hit) return [...lines, row("cache", `miss; set ${set} has no valid line with tag ${hex(tag, 1)}`)];
    const byte =
      typeof value === "number"
        ? `  → byte ${offset} of the line is ${hex(value, 2)} = ${value}`
        : "; the table gives no bytes";
    return [...lines, row("cache", `hit${byte}`)];
  }

  bitsInWords(physicalBits: number): string {
    const { setBits, offsetBits } = this;
    const tag = `${physicalBits} - ${setBits} - ${offsetBits} = ${counted(physicalBits - this.bitsBelowTag, "bit")}`;
    return `the cache takes ${counted(setBits, "bit")} for the set and ${offsetBits} for the byte in a line, which leaves ${tag} for the tag`;
  }
}
