import { firstIndexWhere } from "./binary-search.js";

/** The numbers from `first` to `end - 1`. */
interface Interval {
  readonly first: number;
  readonly end: number;
}

/** Intervals that do not overlap, in order. Each has other fields too, which its parts keep when it is split. */
export class Intervals<Item extends Interval> {
  readonly all: Item[] = [];

  at(number: number): Item | undefined {
    const item = this.all[this.firstEndingAfter(number)];
    return item && item.first <= number ? item : undefined;
  }

  /** The parts of items that lie in the range. */
  within(first: number, end: number): Item[] {
    const parts: Item[] = [];
    for (let index = this.firstEndingAfter(first); first < end; index++) {
      const item = this.all[index];
      if (!item || item.first >= end) break;
      parts.push({ ...item, first: Math.max(first, item.first), end: Math.min(end, item.end) });
    }
    return parts;
  }

  cover(first: number, end: number): boolean {
    const covered = this.within(first, end).reduce((length, part) => length + part.end - part.first, 0);
    return covered === end - first;
  }

  isFree(first: number, end: number): boolean {
    return (this.all[this.firstEndingAfter(first)]?.first ?? Infinity) >= end;
  }

  /** The lowest free run of that length between `from` and `limit` that starts at a multiple of `unit`. */
  findGap(length: number, from: number, limit: number, unit = 1): number | undefined {
    let first = Math.ceil(from / unit) * unit;
    for (let index = this.firstEndingAfter(from); first + length <= limit; index++) {
      const item = this.all[index];
      if (!item || item.first >= first + length) return first;
      first = Math.max(first, Math.ceil(item.end / unit) * unit);
    }
    return undefined;
  }

  /** Cuts the range out, splitting any item that it passes through. */
  remove(first: number, end: number): void {
    const from = this.firstEndingAfter(first);
    const cut = this.all.slice(from, from + this.within(first, end).length);
    const lowest = cut[0];
    const highest = cut.at(-1);
    const below = lowest && lowest.first < first ? [{ ...lowest, end: first }] : [];
    const above = highest && highest.end > end ? [{ ...highest, first: end }] : [];
    this.all.splice(from, cut.length, ...below, ...above);
  }

  /** Replaces whatever was there, and joins up with neighbours that are alike. */
  put(item: Item): void {
    this.remove(item.first, item.end);
    const index = this.firstEndingAfter(item.first);
    const below = index > 0 ? this.all[index - 1] : undefined;
    const above = this.all[index];
    const joinsBelow = below !== undefined && continues(below, item);
    const joinsAbove = above !== undefined && continues(item, above);
    const first = joinsBelow ? below.first : item.first;
    const end = joinsAbove ? above.end : item.end;
    const firstReplaced = joinsBelow ? index - 1 : index;
    const endReplaced = joinsAbove ? index + 1 : index;
    this.all.splice(firstReplaced, endReplaced - firstReplaced, { ...item, first, end });
  }

  private firstEndingAfter(number: number): number {
    const { all } = this;
    return firstIndexWhere(all.length, (index) => (all[index]?.end ?? 0) > number);
  }
}

/** Whether the two touch, and differ only in where they are. */
function continues<Item extends Interval>(lower: Item, upper: Item): boolean {
  const traits = (Object.keys(lower) as (keyof Item)[]).filter((key) => key !== "first" && key !== "end");
  return lower.end === upper.first && traits.every((trait) => lower[trait] === upper[trait]);
}

/** The numbers from `first` to `end - 1` that are in the set, in order. It scans whichever is smaller. */
export function keysBetween(
  set: { readonly size: number; has(key: number): boolean; keys(): Iterable<number> },
  first: number,
  end: number,
): number[] {
  if (end - first >= set.size)
    return [...set.keys()].filter((key) => key >= first && key < end).sort((a, b) => a - b);
  return Array.from({ length: end - first }, (_, step) => first + step).filter((key) => set.has(key));
}
