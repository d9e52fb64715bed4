import { firstIndexWhere } from "../base/binary-search.js";
import { Unsaved } from "../base/snapshot.js";

/** Which instructions touch each page, as a rehearsal of the run found. It is how `opt` can run live. */
export class Future extends Unsaved {
  /** For each page, runs of consecutive instructions: first, last, first, last … */
  private readonly runs = new Map<number, number[]>();

  record(page: number, instruction: number): void {
    const runs = this.runs.get(page);
    if (!runs) this.runs.set(page, [instruction, instruction]);
    else if ((runs.at(-1) ?? 0) >= instruction - 1) runs[runs.length - 1] = instruction;
    else runs.push(instruction, instruction);
  }

  nextUse(page: number, instruction: number): number {
    const runs = this.runs.get(page) ?? [];
    const run = firstIndexWhere(runs.length / 2, (index) => (runs[2 * index + 1] ?? 0) > instruction);
    return Math.max(instruction + 1, runs[2 * run] ?? Infinity);
  }
}
