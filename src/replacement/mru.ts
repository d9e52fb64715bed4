import { Lru } from "./lru.js";

/** LRU's list, taken from the other end. In a loop too large for memory, the newest page is needed last. */
export class Mru extends Lru {
  override victim(): number {
    return this.queue.lastEvictable();
  }

  override reason(): string {
    return "most recently used";
  }
}
