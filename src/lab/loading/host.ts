/** What running a pager needs of the world outside. Node and a browser each have their own. */
export interface PagerHost {
  /** In milliseconds. It is only for the limits, and a pager never sees it. */
  now(): number;
  /** How many bytes this thread has allocated, or 0 if that cannot be known. */
  memoryInUse(): number;
  /** What `console.log` would print. */
  format(values: readonly unknown[]): string;
  /** A module such as "node:assert", if there is one. */
  builtIn(name: string): unknown;
  /** Runs the action, and stops it from outside if it takes too long. Says whether it finished. */
  runFor(milliseconds: number, action: () => void): boolean;
}

export const MAX_SECONDS_IN_A_TURN = 2;
export const MAX_SOURCE_BYTES = 2 ** 20;

export const ENDLESS_LOOP = "Is there a loop that cannot end?";
export const TOO_SLOW = `ran for ${MAX_SECONDS_IN_A_TURN} seconds without returning, which is the limit`;
