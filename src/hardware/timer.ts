import type { Clock } from "./clock.js";

/** Asks for an interrupt at every multiple of its period. Ticks that pass while one is waiting are lost. */
export class Timer {
  /** A tick has come, and its interrupt has not been taken yet. */
  pending = false;

  constructor(
    private readonly clock: Clock,
    private readonly period: number,
  ) {
    this.acknowledge();
  }

  acknowledge(): void {
    this.pending = false;
    this.clock.schedule("timer", (Math.floor(this.clock.now / this.period) + 1) * this.period);
  }
}
