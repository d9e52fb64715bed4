/**
 * A set of whole numbers, as bits. In a large `Set`, V8 takes longer each time that one
 * number is deleted and added again, as a page is when it keeps being evicted.
 */
export class BitSet {
  size = 0;
  /** Word `n` has a bit for each of the 32 numbers from `32 * n`. */
  private readonly words = new Map<number, number>();

  has(number: number): boolean {
    return (((this.words.get(number >> 5) ?? 0) >> number) & 1) === 1;
  }

  add(number: number): void {
    if (!this.has(number)) this.flip(number, 1);
  }

  delete(number: number): void {
    if (this.has(number)) this.flip(number, -1);
  }

  /** The numbers in the set, from the least. */
  *keys(): Generator<number> {
    for (const [index, word] of [...this.words].sort(([a], [b]) => a - b)) {
      // `rest & -rest` is the lowest bit that is set, and `rest &= rest - 1` clears that bit.
      for (let rest = word; rest !== 0; rest &= rest - 1) {
        const bit = 31 - Math.clz32(rest & -rest);
        yield 32 * index + bit;
      }
    }
  }

  private flip(number: number, growth: number): void {
    this.words.set(number >> 5, (this.words.get(number >> 5) ?? 0) ^ (1 << number));
    this.size += growth;
  }
}
