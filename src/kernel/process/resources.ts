/** What a process has used, for `getrusage`, and what it may use, for `prlimit64`. */
import { PAGE_SIZE } from "../../base/page.js";
import { RLIMIT, STACK_LIMIT_PAGE, USER_END_PAGE } from "../records/abi.js";

/** `times` and /proc count in hundredths of a second. */
export const CYCLES_PER_TICK = 1e7;

export class Usage {
  /** The process's cycles on the CPU, and the part of those that the kernel spent for it. */
  cycles = 0;
  kernelCycles = 0;
  /** A major fault is one that needs the disk. */
  minorFaults = 0;
  majorFaults = 0;
  /** The most pages that the process has had in memory at once. */
  peakPages = 0;
  /** The pages that the disk was asked to read and write while it ran. */
  pagesRead = 0;
  pagesWritten = 0;
  sleeps = 0;
  preemptions = 0;

  add(other: Usage): void {
    const peak = Math.max(this.peakPages, other.peakPages);
    for (const key of Object.keys(other) as Exclude<keyof Usage, "add">[]) this[key] += other[key];
    this.peakPages = peak;
  }
}

export type Limit = readonly [soft: number, hard: number];

const LIMIT_COUNT = 16;
/** The resources that are not here have no hard limit. */
const HARD_LIMITS: Readonly<Record<number, number>> = {
  [RLIMIT.STACK]: (USER_END_PAGE - STACK_LIMIT_PAGE) * PAGE_SIZE,
  [RLIMIT.NOFILE]: 1024,
};

/** The limits that a first process starts with, by number. Each is a count or a number of bytes. */
export const USUAL_LIMITS: readonly Limit[] = Object.freeze(
  Array.from({ length: LIMIT_COUNT }, (_, number): Limit => {
    const hard = HARD_LIMITS[number] ?? Infinity;
    const soft = number === RLIMIT.CORE ? 0 : hard;
    return [soft, hard];
  }),
);
