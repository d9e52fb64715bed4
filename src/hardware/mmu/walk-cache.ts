import { type Level, levelNamed, type PagingMode } from "../modes/mode.js";
import { ACCESSED } from "./entry.js";
import type { Walk, WalkStep } from "./walk.js";

/** The entries last used that point at tables. A walk starts below the deepest that it finds here. */
export class WalkCache {
  hits = 0;
  misses = 0;
  /** The least recently used is first. */
  readonly entries = new Map<number, WalkStep>();
  /** The levels whose entries may be kept, the deepest first. */
  private readonly levels: readonly Level[];

  constructor(
    readonly capacity: number,
    private readonly mode: PagingMode,
  ) {
    this.levels = mode.levels.filter(({ shift, isInRegisters }) => shift > 0 && !isInRegisters).reverse();
  }

  lookUp(page: number): WalkStep | undefined {
    for (const level of this.levels) {
      const step = this.entries.get(keyOf(level, page));
      if (!step) continue;
      this.hits++;
      this.use(keyOf(level, page), step);
      return step;
    }
    this.misses++;
    return undefined;
  }

  /** After a walk that succeeded, and so has set A. Its last step is the page's own entry, which the TLB keeps. */
  fill({ steps, page }: Walk): void {
    const { mode } = this;
    for (const { read, flags } of steps.slice(0, -1)) {
      const marked = { ...read, ...mode.format.withFlags(read, mode.format.decode(read) | ACCESSED) };
      this.use(keyOf(levelNamed(mode, read.level), page), { read: marked, flags: flags | ACCESSED });
    }
  }

  /** Drops the entries on the way to the page. */
  forget(page: number): void {
    for (const level of this.levels) this.entries.delete(keyOf(level, page));
  }

  clear(): void {
    this.entries.clear();
  }

  private use(key: number, step: WalkStep): void {
    const { entries } = this;
    entries.delete(key);
    entries.set(key, step);
    const [oldest = key] = entries.keys();
    if (entries.size > this.capacity) entries.delete(oldest);
  }
}

/** The first page that the entry covers ends in zeros, which leaves room to say which level it is of. */
function keyOf({ shift }: Level, page: number): number {
  return ((page >>> shift) << shift) | shift;
}
