import { ACCESSED } from "./entry.js";
import type { TableRead } from "./table-formats.js";

/** The directory entries last used, by the part of the address that chooses them. It has none that maps a large page. */
export class WalkCache {
  hits = 0;
  misses = 0;
  /** The least recently used is first. */
  readonly entries = new Map<number, TableRead>();

  constructor(readonly capacity: number) {}

  lookUp(key: number): TableRead | undefined {
    const pde = this.entries.get(key);
    if (pde) this.hits++;
    else this.misses++;
    if (pde) this.fill(key, pde);
    return pde;
  }

  /** Only after a walk that succeeded, and so has set A. */
  fill(key: number, pde: TableRead): void {
    const { entries } = this;
    entries.delete(key);
    entries.set(key, { ...pde, value: (pde.value | ACCESSED) >>> 0 });
    if (entries.size > this.capacity) entries.delete(entries.keys().next().value ?? key);
  }
}
