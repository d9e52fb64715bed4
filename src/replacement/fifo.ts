import { FrameQueue } from "./frame-queue.js";
import type { Frames, Policy } from "./policy.js";

/** Evicts the page that was loaded earliest, however much it is used. */
export class Fifo implements Policy {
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

  freed(frame: number): void {
    this.queue.remove(frame);
  }

  reason(): string {
    return "loaded earliest";
  }

  describe(frame: number): string {
    return `#${this.queue.placeOf(frame)} in line`;
  }
}
