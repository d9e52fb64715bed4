/** The ways to move through a run. */

export type Direction = 1 | -1;

/**
 * A step is one activity, however many cycles it lasts.
 * A scene is what a clicker moves by: up to a fault, or from there to the end of its instruction.
 */
export type Unit = "cycle" | "step" | "instruction" | "line" | "fault" | "scene";

/**
 * A moment, given so that it can be reached from either side. A line's visits count from 1, in all processes.
 * Faults count from 1 too, and the moment is just before the trap. An instruction is given by how many come before it.
 * Those two must already have happened.
 */
export type Moment =
  { cycle: number } | { line: number; visit: number } | { fault: number } | { instruction: number };
