/** The ways to move through a run. */

export type Direction = 1 | -1;

/** A step is one activity, however many cycles it lasts. */
export type Unit = "cycle" | "step" | "instruction" | "fault";

/** A moment, given so that it can be reached from either side. `steps` are taken from there. */
export type Place = ({ cycle: number } | { instruction: number } | { fault: number }) & { steps?: number };
