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
    let low = 0;
    let high = runs.length / 2;
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((runs[2 * middle + 1] ?? 0) > instruction) high = middle;
      else low = middle + 1;
    }
    return Math.max(instruction + 1, runs[2 * low] ?? Infinity);
  }
}
