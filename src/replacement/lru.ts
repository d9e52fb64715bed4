import { FrameQueue } from "./frame-queue.js";
import type { Frames, OwnPolicy } from "./policy.js";

/** Evicts the page unused for longest. It has to hear of every access, which real MMUs cannot afford. */
export class Lru implements OwnPolicy {
  readonly hears = "order";
  /** The frames, from the least recently used to the most. */
  protected readonly queue: FrameQueue;

  constructor(frames: Frames) {
    this.queue = new FrameQueue(frames);
  }

  victim(): number {
    return this.queue.firstEvictable();
  }

  loaded(frame: number): void {
    this.queue.moveToBack(frame);
  }

  used(frame: number): void {
    this.queue.moveToBack(frame);
  }

  freed(frame: number): void {
    this.queue.remove(frame);
  }

  reason(): string {
    return "least recently used";
  }

  describe(frame: number): string {
    return `#${this.queue.placeOf(frame)} by last use`;
  }
}
