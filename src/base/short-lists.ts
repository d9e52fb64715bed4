/** A `Map` for a few keys that come and go all the time. V8 would rebuild a real one's hash table again and again. */
export class ShortMap<Key extends object, Value> {
  private readonly keys: Key[] = [];
  private readonly items: Value[] = [];

  get size(): number {
    return this.keys.length;
  }

  has(key: Key): boolean {
    return this.indexOf(key) >= 0;
  }

  get(key: Key): Value | undefined {
    const index = this.indexOf(key);
    return index < 0 ? undefined : this.items[index];
  }

  set(key: Key, value: Value): void {
    const index = this.indexOf(key);
    if (index < 0) this.keys.push(key);
    this.items[index < 0 ? this.items.length : index] = value;
  }

  delete(key: Key): boolean {
    const index = this.indexOf(key);
    removeAt(this.keys, index);
    removeAt(this.items, index);
    return index >= 0;
  }

  values(): readonly Value[] {
    return this.items;
  }

  private indexOf(key: Key): number {
    const { keys } = this;
    for (let index = 0; index < keys.length; index++) if (keys[index] === key) return index;
    return -1;
  }
}

/** Like `splice`, which is slow for a short list. An index of -1 removes nothing. */
export function removeAt<Item>(list: Item[], index: number): void {
  if (index < 0) return;
  for (let at = index + 1; at < list.length; at++) list[at - 1] = list[at] as Item;
  list.pop();
}

/** Unlike setting its length, this leaves the list its room for the next items. */
export function empty(list: unknown[]): void {
  while (list.length > 0) list.pop();
}
