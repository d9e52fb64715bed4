/**
 * A reference is one integer: the page's id, doubled, plus 1 for a write. Ids count from 0 in order
 * of first use, so that everything after the reader can keep its books in arrays.
 */
import { InputError } from "../base/input-error.js";
import { grouped } from "../base/numbers.js";

export function pageIdOf(reference: number): number {
  return reference >> 1;
}

export function isWrite(reference: number): boolean {
  return (reference & 1) === 1;
}

/** Takes the references a batch at a time, with their offsets if it asked for those. The arrays are reused once it returns. */
export type ReferenceSink = (references: Int32Array, offsets?: Float64Array) => void;

/** A page's number or name. Outside the first process it follows the pid, as in "2:7". */
export type PageKey = number | string;

/** Undefined for a page that has a name. */
export function pageNumberIn(key: PageKey): bigint | undefined {
  const digits = /(?<=^|:)\d+$/.exec(String(key))?.[0];
  return digits === undefined ? undefined : BigInt(digits);
}

const MAX_PAGES = 2 ** 22;

/** Page numbers below this are looked up in an array, which is several times faster than a Map. */
const DIRECT_PAGES = 2 ** 22;

export class Pages {
  /** By id. */
  readonly keys: PageKey[] = [];
  private direct = new Int32Array(1024);
  private readonly others = new Map<PageKey, number>();

  get count(): number {
    return this.keys.length;
  }

  idOfNumber(page: number): number {
    if (page >= DIRECT_PAGES) return this.idOf(page);
    if (page >= this.direct.length) this.direct = grown(this.direct, page + 1);
    const known = this.direct[page] as number;
    if (known !== 0) return known - 1;
    const id = this.add(page);
    this.direct[page] = id + 1;
    return id;
  }

  hasNumber(page: number): boolean {
    return page >= DIRECT_PAGES ? this.others.has(page) : (this.direct[page] ?? 0) !== 0;
  }

  idOf(key: PageKey): number {
    let id = this.others.get(key);
    if (id === undefined) {
      id = this.add(key);
      this.others.set(key, id);
    }
    return id;
  }

  private add(key: PageKey): number {
    if (this.keys.length === MAX_PAGES)
      throw new InputError(`there are more than the limit of ${grouped(MAX_PAGES)} distinct pages`);
    return this.keys.push(key) - 1;
  }
}

/** A copy with room for at least `length` items. The new ones are 0. */
export function grown<Items extends Int32Array | Float64Array>(items: Items, length: number): Items {
  const larger = new (items.constructor as new (length: number) => Items)(Math.max(length, 2 * items.length));
  larger.set(items);
  return larger;
}
