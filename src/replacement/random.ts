import type { Frames, Policy } from "./policy.js";

/** Evicts any page, each as likely as the next. */
export class RandomChoice implements Policy {
  constructor(private readonly frames: Frames) {}

  victim(): number {
    for (;;) {
      const frame = this.frames.random(this.frames.count);
      if (this.frames.canEvict(frame)) return frame;
    }
  }

  reason(): string {
    return "picked at random";
  }
}
