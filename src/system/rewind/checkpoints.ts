import { PAGE_SIZE } from "../../base/page.js";
import { panic } from "../../base/panic.js";
import { Snapshot } from "../../base/snapshot.js";
import { withTotal } from "../statistics.js";
import type { System } from "../system.js";

export interface Checkpoint {
  readonly cycle: number;
  readonly instructions: number;
  readonly faults: number;
  readonly snapshot: Snapshot;
  /** Pages that it does not share with the checkpoint before, and the most that those could be. */
  ownPages: number;
  readonly allPages: number;
}

const MAX_CHECKPOINTS = 64;
const MAX_BYTES = 192 * 2 ** 20;

/** Saved states, dense near the present and ever sparser away from it, in bounded memory. */
export class Checkpoints {
  /** In order of cycle. */
  all: Checkpoint[] = [];
  private pagesCopied = 0;

  constructor(
    private readonly system: System,
    private readonly alsoSaved: readonly object[],
  ) {}

  get bytes(): number {
    return this.all.reduce(
      (bytes, { snapshot, ownPages }) => bytes + snapshot.bytes + ownPages * PAGE_SIZE,
      0,
    );
  }

  take(): Checkpoint {
    const { machine, kernel, cycle } = this.system;
    const existing = this.all.find((checkpoint) => checkpoint.cycle === cycle);
    if (existing) return existing;
    // Then the only way back is from the start of the run.
    if (!kernel.memory.canBeSaved) return this.latest(() => true);

    const snapshot = new Snapshot([machine, kernel, ...this.alsoSaved]);
    const allPages =
      kernel.memory.views.usage().framesEverUsed +
      machine.disk.blocksInUse +
      kernel.memory.tables.bytes / PAGE_SIZE;
    const ownPages = this.all.length === 0 ? 0 : Math.min(allPages, this.copiedSoFar() - this.pagesCopied);
    this.pagesCopied = this.copiedSoFar();
    const faults = withTotal(kernel.log.counters.faults).total;
    const checkpoint = {
      cycle,
      instructions: machine.cpu.retired,
      faults,
      snapshot,
      ownPages,
      allPages,
    };
    this.all.splice(this.all.findLastIndex((each) => each.cycle < cycle) + 1, 0, checkpoint);
    while ((this.all.length > MAX_CHECKPOINTS || this.bytes > MAX_BYTES) && this.dropOne(checkpoint));
    return checkpoint;
  }

  /** The first is always kept: every other moment can be reached from it. */
  forgetFrom(cycle: number): void {
    this.all = this.all.filter((checkpoint, index) => index === 0 || checkpoint.cycle < cycle);
  }

  restore(checkpoint: Checkpoint): void {
    checkpoint.snapshot.restore();
    this.pagesCopied = this.copiedSoFar();
  }

  /** The start of the run, if no other will do. */
  latest(isEarlyEnough: (checkpoint: Checkpoint) => boolean): Checkpoint {
    return this.all.findLast(isEarlyEnough) ?? this.all[0] ?? panic("there is no first checkpoint");
  }

  private copiedSoFar(): number {
    return this.system.machine.ram.framesSaved + this.system.machine.disk.blocksStored;
  }

  /** Drops the one that leaves the smallest gap for its distance from the present. */
  private dropOne(present: Checkpoint): boolean {
    const gaps = this.all.map((checkpoint, index) => {
      if (index === 0 || checkpoint === present) return Infinity;
      const gap = (this.all[index + 1] ?? checkpoint).cycle - (this.all[index - 1]?.cycle ?? 0);
      return gap / Math.abs(checkpoint.cycle - present.cycle);
    });
    const index = gaps.indexOf(Math.min(...gaps));
    if (gaps[index] === Infinity) return false;
    const [dropped] = this.all.splice(index, 1);
    const heir = this.all[index];
    if (heir && dropped) heir.ownPages = Math.min(heir.allPages, heir.ownPages + dropped.ownPages);
    return true;
  }
}
