import { OFFSET_MASK } from "../../../base/page.js";
import type { DecodedFrame } from "../decoded-frames.js";

/** Instructions that are entered only at the first. A branch may leave early. `end` is one past the last. */
export interface Block {
  readonly first: number;
  readonly end: number;
}

/** Some blocks of one virtual page, in order of address. */
export interface UnitSection {
  readonly page: number;
  readonly frame: number;
  readonly code: DecodedFrame;
  readonly blocks: readonly Block[];
}

/** A jump's target is compiled along with hot code if it has had this many arrivals. */
const WARM = 4;
/** A block needs fuel for all of itself, or the interpreter has to run it. So one this long ends at its next branch. */
const LONG_BLOCK = 12;

/** The number of the address's word in its page. */
export function indexOf(virtual: number): number {
  return (virtual & OFFSET_MASK) >> 2;
}

/** The often-run code that can be reached from `entry` without leaving the page, or meeting compiled code. */
export function findBlocks(code: DecodedFrame, entry: number): Block[] {
  const isWarm = (index: number): boolean => (code.arrivals?.[index] ?? 0) >= WARM;
  const reached = new Set<number>();
  // A Set visits what is added while it is being walked.
  const starts = new Set([entry]);
  for (const start of starts) {
    for (let index = start; code.hasRun(index) && !reached.has(index) && !code.entrances?.[index]; index++) {
      const { format, imm } = code.at(index);
      if (format === "system" || format === "counter") break;
      reached.add(index);
      if (isWarm(index)) starts.add(index);
      const target = index + imm / 4;
      const hasTarget = format === "branch" || format === "jump";
      if (hasTarget && (isWarm(target) || reached.has(target))) starts.add(target);
      if (format === "branch" && (imm < 0 || index - start >= LONG_BLOCK)) {
        starts.add(index + 1);
        break;
      }
      if (format !== "jump" && format !== "indirect") continue;
      // A call returns to the next instruction.
      if (isWarm(index + 1)) starts.add(index + 1);
      break;
    }
  }
  return [...starts]
    .filter((first) => reached.has(first))
    .sort((a, b) => a - b)
    .map((first) => {
      let end = first + 1;
      while (reached.has(end) && !starts.has(end)) end++;
      return { first, end };
    });
}
