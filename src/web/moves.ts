/** The ways to move through a run. */

export type Direction = 1 | -1;

/** A step is one activity, however many cycles it lasts. */
export type Unit = "cycle" | "step" | "instruction" | "line" | "fault";

/** A moment, given so that it can be reached from either side. A line's visits count from 1, in all processes. */
export type Place = { cycle: number } | { line: number; visit: number };
