import type { PagerLine } from "../source.js";

/** What running a pager needs of the world outside. Node and a browser each have their own. */
export interface PagerHost {
  /** In milliseconds. It only says when to ask for the next two, which are slower to find out. */
  now(): number;
  /** The CPU time that this thread has used, or 0 if that cannot be known. */
  cpuSeconds(): number;
  /** Whether this thread holds more memory than that. It is false if that cannot be known. */
  holdsMoreThan(bytes: number): boolean;
  /** What `console.log` would print. */
  format(values: readonly unknown[]): string;
  /** A module such as "node:assert", if there is one. */
  builtIn(name: string): unknown;
  /** The pager's code is about to run. If it gets stuck between two steps, only the host can stop it. */
  beginTurn(turn: RunningTurn): void;
  endTurn(): void;
}

export interface RunningTurn {
  /** How much CPU time it may take. */
  readonly seconds: number;
  where(): PagerLine | undefined;
  /** Ends it as a crash, since the pager has done what no pager may do. */
  refuse(deed: string): never;
}

export const MAX_SOURCE_BYTES = 2 ** 20;
