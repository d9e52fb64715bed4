const ABSENT = -1;

/** A binary min-heap of the numbers 0 to `capacity - 1`, whose keys can change in place. */
export class Heap {
  size = 0;
  /** The item at each position. The children of position `p` are at `2p + 1` and `2p + 2`. */
  private readonly items: Int32Array;
  /** The position of each item, or ABSENT. */
  private readonly positions: Int32Array;
  /** The key of each item, and a second key that orders items whose keys are equal. */
  private readonly keys: Float64Array;
  private readonly tieBreaks: Float64Array;

  constructor(capacity: number) {
    this.items = new Int32Array(capacity);
    this.positions = new Int32Array(capacity).fill(ABSENT);
    this.keys = new Float64Array(capacity);
    this.tieBreaks = new Float64Array(capacity);
  }

  keyOf(item: number): number {
    return this.keys[item] ?? 0;
  }

  /** A copy, in no particular order, so keys may be changed while it is walked. */
  members(): Int32Array {
    return this.items.slice(0, this.size);
  }

  /** Adds the item, or moves it to its new key. */
  set(item: number, key: number, tieBreak = 0): void {
    this.keys[item] = key;
    this.tieBreaks[item] = tieBreak;
    let position = this.positions[item] ?? ABSENT;
    if (position === ABSENT) {
      position = this.size;
      this.size++;
    }
    this.sift(item, position);
  }

  delete(item: number): void {
    const position = this.positions[item] ?? ABSENT;
    if (position === ABSENT) return;
    this.positions[item] = ABSENT;
    this.size--;
    if (position < this.size) this.sift(this.at(this.size), position);
  }

  /** The least item that passes `accept`. Only the branches under refused items are searched. */
  least(accept?: (item: number) => boolean, position = 0): number | undefined {
    if (position >= this.size) return undefined;
    const item = this.at(position);
    if (!accept || accept(item)) return item;
    const left = this.least(accept, 2 * position + 1);
    const right = this.least(accept, 2 * position + 2);
    if (left === undefined || right === undefined) return left ?? right;
    return this.precedes(right, left) ? right : left;
  }

  /** Moves the item up or down from `start`, to where its key belongs. */
  private sift(item: number, start: number): void {
    let position = start;
    while (position > 0 && this.precedes(item, this.at((position - 1) >> 1))) {
      this.place(this.at((position - 1) >> 1), position);
      position = (position - 1) >> 1;
    }
    for (let child = 2 * position + 1; child < this.size; child = 2 * position + 1) {
      if (child + 1 < this.size && this.precedes(this.at(child + 1), this.at(child))) child++;
      if (!this.precedes(this.at(child), item)) break;
      this.place(this.at(child), position);
      position = child;
    }
    this.place(item, position);
  }

  private precedes(a: number, b: number): boolean {
    const keyA = this.keyOf(a);
    const keyB = this.keyOf(b);
    return keyA < keyB || (keyA === keyB && (this.tieBreaks[a] ?? 0) < (this.tieBreaks[b] ?? 0));
  }

  private at(position: number): number {
    return this.items[position] ?? ABSENT;
  }

  private place(item: number, position: number): void {
    this.items[position] = item;
    this.positions[item] = position;
  }
}
