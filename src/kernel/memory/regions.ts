import type { File } from "../files/file.js";
import type { SharedMemory } from "./frame.js";

/** A run of pages with one purpose and one protection. It says what may be there, not what is resident. */
export interface Region {
  readonly first: number;
  /** One past the last page. */
  readonly end: number;
  /** "text", "heap", "stack" and so on. */
  readonly name: string;
  readonly readable: boolean;
  readonly writable: boolean;
  /** Whether stores reach `source`. If not, the first store to a page copies it. */
  readonly shared: boolean;
  /** False for a shared mapping of a file that was not opened for writing. */
  readonly mayBecomeWritable: boolean;
  /** Where its pages come from. With none, they start as zeros. */
  readonly source: File | SharedMemory | undefined;
  /** Page p shows page `p + sourceOffset` of the source. */
  readonly sourceOffset: number;
}

export function anonymousRegion(name: string, first: number, end: number): Region {
  const rights = { readable: true, writable: true, shared: false, mayBecomeWritable: true };
  return { first, end, name, ...rights, source: undefined, sourceOffset: 0 };
}

/** The regions of one address space, in order of address. */
export class Regions {
  constructor(readonly all: Region[] = []) {}

  at(page: number): Region | undefined {
    const region = this.all[this.firstEndingAfter(page)];
    return region && region.first <= page ? region : undefined;
  }

  /** The parts of regions that lie in the range. */
  within(first: number, end: number): Region[] {
    const parts: Region[] = [];
    for (let index = this.firstEndingAfter(first); first < end; index++) {
      const region = this.all[index];
      if (!region || region.first >= end) break;
      parts.push({ ...region, first: Math.max(first, region.first), end: Math.min(end, region.end) });
    }
    return parts;
  }

  cover(first: number, end: number): boolean {
    return this.within(first, end).reduce((pages, part) => pages + part.end - part.first, 0) === end - first;
  }

  isFree(first: number, end: number): boolean {
    return (this.all[this.firstEndingAfter(first)]?.first ?? Infinity) >= end;
  }

  /** The lowest free run of that many pages between `from` and `limit`. */
  findGap(pages: number, from: number, limit: number): number | undefined {
    let first = from;
    for (let index = this.firstEndingAfter(from); first + pages <= limit; index++) {
      const region = this.all[index];
      if (!region || region.first >= first + pages) return first;
      first = region.end;
    }
    return undefined;
  }

  /** Cuts the range out, splitting any region that it passes through. */
  remove(first: number, end: number): void {
    const from = this.firstEndingAfter(first);
    const cut = this.all.slice(from, from + this.within(first, end).length);
    const [lowest, highest] = [cut[0], cut.at(-1)];
    const below = lowest && lowest.first < first ? [{ ...lowest, end: first }] : [];
    const above = highest && highest.end > end ? [{ ...highest, first: end }] : [];
    this.all.splice(from, cut.length, ...below, ...above);
  }

  /** Replaces whatever was there, and joins up with neighbours that are alike. */
  put(region: Region): void {
    this.remove(region.first, region.end);
    const index = this.firstEndingAfter(region.first);
    const [below, above] = [this.all[index - 1], this.all[index]];
    const lowest = below && continues(below, region) ? below : region;
    const highest = above && continues(region, above) ? above : region;
    const [down, up] = [Number(lowest !== region), Number(highest !== region)];
    this.all.splice(index - down, down + up, { ...region, first: lowest.first, end: highest.end });
  }

  private firstEndingAfter(page: number): number {
    let [low, high] = [0, this.all.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.all[middle]?.end ?? 0) > page) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

const TRAITS = [
  "name",
  "readable",
  "writable",
  "shared",
  "mayBecomeWritable",
  "source",
  "sourceOffset",
] as const;

function continues(lower: Region, upper: Region): boolean {
  return lower.end === upper.first && TRAITS.every((trait) => lower[trait] === upper[trait]);
}
