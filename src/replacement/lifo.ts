import { Fifo } from "./fifo.js";

/** FIFO's line, taken from the other end. The first pages to arrive stay for ever. */
export class Lifo extends Fifo {
  override victim(): number {
    return this.queue.lastEvictable();
  }

  override reason(): string {
    return "loaded latest";
  }
}
