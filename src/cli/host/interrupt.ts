import { setImmediate } from "node:timers/promises";

export const INTERRUPTED = 130;

/** Ctrl-C, as something to check between stretches of work. */
export class Interrupt {
  happened = false;
  private wake: (() => void) | undefined;

  constructor() {
    for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => this.raise());
  }

  raise(): void {
    this.happened = true;
    this.wake?.();
  }

  /** Lets a waiting signal be delivered, and says whether one has been. */
  async check(): Promise<boolean> {
    await setImmediate();
    return this.happened;
  }

  /** Gives undefined if Ctrl-C comes first. */
  race<T>(promise: Promise<T>): Promise<T | undefined> {
    return new Promise((resolve, reject) => {
      this.wake = () => resolve(undefined);
      promise.then(resolve, reject);
    });
  }
}
