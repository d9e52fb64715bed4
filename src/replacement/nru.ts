import { counted } from "../base/numbers.js";
import { ACCESSED, CensusTaker } from "./census.js";
import type { OwnFrames, OwnPolicy } from "./policy.js";
import { describeAccessed, describeAccessedAndDirty, noVictim } from "./victims.js";

/** Not recently used: each tick clears A, and the victim is drawn from the lowest class that has a page. */
export class Nru extends CensusTaker implements OwnPolicy {
  /** The ranks from the lowest up, each as a set of the census's classes. */
  private readonly ranks: readonly number[];
  // For `reason`: how many frames the last victim was drawn from, and that victim.
  private candidateCount = 0;
  private chosen = 0;

  constructor(
    frames: OwnFrames,
    private readonly ranksDirty: boolean,
  ) {
    super(frames);
    this.ranks = ranksDirty ? [0b0001, 0b0010, 0b0100, 0b1000] : [0b0011, 0b1100];
  }

  victim(): number {
    const { census, frames } = this;
    const outOfReach = frames.unevictable();
    for (const frame of outOfReach) census.remove(frame);
    const lowest = this.ranks.find((rank) => census.size(rank) > 0) ?? noVictim();
    this.candidateCount = census.size(lowest);
    this.chosen = census.find(lowest, 0, frames.random(this.candidateCount)) ?? noVictim();
    for (const frame of outOfReach) census.add(frame);
    return this.chosen;
  }

  tick(): void {
    this.census.goRound(ACCESSED, 0, (frame) => this.frames.clearAccessed(frame));
  }

  reason(): string {
    const among =
      this.candidateCount === 1 ? "the only page" : `one of ${counted(this.candidateCount, "page")}`;
    return `${among} in the lowest class, ${this.describe(this.chosen)}`;
  }

  describe(frame: number): string {
    return (this.ranksDirty ? describeAccessedAndDirty : describeAccessed)(this.frames, frame);
  }
}
