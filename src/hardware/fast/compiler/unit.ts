import { type DecodedFrame, WORDS_PER_PAGE } from "../decoded-frames.js";
import type { UnitSection } from "./blocks.js";

/** Runs from `pc` while it has fuel and finds its own blocks. Returns the fuel that is left. */
export type Compiled = (pc: number, fuel: number, deadline: number) => number;

/** One compiled function, and the code that it was made from. */
export class CompiledUnit {
  /** The last batch in which it was found to be current. Code cannot change during a batch. */
  checkedInBatch = -1;
  /** How often it has led straight to another unit, or another to it, since it was last put forward for merging. */
  crossings = 0;
  /** Each section's `entrances`. A frame drops that array when one of its instructions is written. */
  private readonly versions: (object | undefined)[][] = [];

  constructor(
    readonly run: Compiled,
    readonly sections: readonly UnitSection[],
  ) {}

  /** Each of the blocks leads to this unit from now on. */
  openEntrances(): void {
    for (const { code, blocks } of this.sections) {
      code.entrances ??= new Array(WORDS_PER_PAGE).fill(undefined);
      for (const { first } of blocks) code.entrances[first] = this;
      this.versions.push(code.entrances);
    }
  }

  /** Whether all its frames still hold the code that it was made from. */
  isCurrent(decoded: ReadonlyMap<number, DecodedFrame>): boolean {
    const { sections, versions } = this;
    for (let index = 0; index < sections.length; index++) {
      const { frame } = sections[index] as UnitSection;
      if (decoded.get(frame)?.entrances !== versions[index]) return false;
    }
    return true;
  }

  /** Its code goes back to the interpreter, until that finds it hot again. */
  discard(): void {
    for (const entrances of this.versions) {
      for (const [index, unit] of entrances.entries()) if (unit === this) entrances[index] = undefined;
    }
  }
}
