/** Address translation on paper, in any geometry. It uses big integers, since addresses may have 64 bits. */
import { cellsOf, isFiller, separatorOf } from "../base/columns.js";
import { InputError } from "../base/input-error.js";
import { parseBigInt } from "../base/numbers.js";
import { quote, splitLines } from "../base/text.js";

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
    let [least, most, bits] = [0n, 0n, 0];
    for (const width of this.levels) {
      bits += width;
      least += size(width);
      most += size(bits);
    }
    return { flat: size(bits), least, most };
  }

  /** "0:1, 2:3" or JSON: pages and their frames. A page may be given by its indexes, as in "1.3:7". */
  parseTable(text: string): Map<bigint, bigint> {
    const table = new Map<bigint, bigint>();
    const rows = entriesOf(text);
    if (rows.length === 0) throw new InputError("has no entries");
    for (const row of rows) {
      const [key = "", value = "", extra] = row.split(":");
      const [page, frame] = [this.parsePage(key), parseBigInt(value)];
      const isAbsent = /^(-|x|i|invalid|null)$/i.test(value);
      if (page === undefined || extra !== undefined || (frame === undefined && !isAbsent))
        throw new InputError(`has ${quote(row)}, which is not PAGE:FRAME`);
      if (page >= this.pages)
        throw new InputError(`has page ${page}, but this geometry has only pages 0 to ${this.pages - 1n}`);
      if (table.has(page)) throw new InputError(`has page ${page} twice`);
      if (frame !== undefined) table.set(page, frame);
    }
    return table;
  }

  private parsePage(text: string): bigint | undefined {
    const indexes = text.split(/[./]/).map(parseBigInt);
    if (indexes.length === 1) return indexes[0];
    if (indexes.length !== this.levels.length) return undefined;
    let page = 0n;
    for (const [level, index] of indexes.entries()) {
      const width = BigInt(this.levels[level] ?? 0);
      if (index === undefined || index >> width) return undefined;
      page = (page << width) | index;
    }
    return page;
  }

  /** `levelsPassed` is how many levels had an entry. If it is all of them, there is a frame. */
  walk(
    address: bigint,
    table: ReadonlyMap<bigint, bigint>,
  ): { levelsPassed: number; frame: bigint | undefined } {
    const page = address >> BigInt(this.offsetBits);
    let below = BigInt(this.addressBits - this.offsetBits);
    const missing = this.levels.findIndex((width) => {
      below -= BigInt(width);
      return ![...table.keys()].some((mapped) => mapped >> below === page >> below);
    });
    return { levelsPassed: missing < 0 ? this.levels.length : missing, frame: table.get(page) };
  }
}

/** Each as "PAGE:FRAME", whether the text is a list, JSON or columns. */
function entriesOf(text: string): string[] {
  const lines = splitLines(text)
    .map((line) => line.replace(/(#|\/\/).*/, "").trim())
    .filter((line) => !isFiller(line));
  if (lines.some((line) => /->|→|[:=]/.test(line))) {
    return lines
      .join(",")
      .replace(/["{}]/g, "")
      .replace(/\s*(?:->|=>|→|[:=])\s*/g, ":")
      .split(/[\s,;]+/)
      .filter(Boolean);
  }
  const rows = lines.map((line) =>
    /[,;\t]/.test(line) ? cellsOf(line, separatorOf(line)) : line.split(/\s+/),
  );
  const names = /\d/.test(lines[0] ?? "") ? undefined : rows.shift();
  const column = (pattern: RegExp, usual: number): number => {
    const index = names?.findIndex((name) => pattern.test(name)) ?? -1;
    return index < 0 ? usual : index;
  };
  const [page, frame, valid] = [
    column(/^(?!.*(frame|phys))(.*page|vpn)/i, 0),
    column(/frame|pfn|ppn|phys/i, 1),
    column(/^(valid|present|[vp]$)/i, -1),
  ];
  return rows.map((row) =>
    !names
      ? row.filter(Boolean).join(":")
      : `${row[page]}:${/^(0|i|no|false)$/i.test(row[valid] ?? "") ? "-" : row[frame]}`,
  );
}
