import { match } from "ts-pattern";
import type { Frame } from "../memory/frame.js";
import type { MemoryParts } from "../memory/parts.js";
import type { FrameFilter } from "../memory/replacement.js";
import type { Process } from "../process/process.js";
import type { EventLog } from "../records/events.js";
import type { KernelOptions } from "../records/options.js";
import type { AddressSpace } from "../spaces/address-space.js";

/** Splits `frames` by weight, rounding down. Whoever would get less than `minimum` gets that instead. */
export function divideFrames(frames: number, weights: readonly number[], minimum: number): number[] {
  let framesLeft = frames;
  let weightLeft = weights.reduce((sum, weight) => sum + weight, 0);
  for (const weight of weights.toSorted((a, b) => a - b)) {
    if (weight * framesLeft >= minimum * weightLeft) break;
    framesLeft -= minimum;
    weightLeft -= weight;
  }
  return weights.map((weight) =>
    weightLeft > 0 ? Math.max(minimum, Math.floor((weight * framesLeft) / weightLeft)) : minimum,
  );
}

/** Frame allocation: how many frames each process should have, and so whose page a fault evicts. */
export class Shares {
  constructor(
    private readonly memory: Pick<MemoryParts, "spaces" | "frames" | "replacement" | "hooks">,
    private readonly options: Pick<KernelOptions, "allocation" | "localReplacement" | "minFrames">,
    private readonly log: EventLog,
  ) {
    if (options.allocation !== "none") memory.hooks.chooseFrame = (process) => this.frameForFault(process);
  }

  frameForPrepaging({ leader: process }: Process, filter: FrameFilter): Frame | undefined {
    const { frames, replacement } = this.memory;
    if (this.options.localReplacement && frames.countOwnedBy(process) >= (this.shares().get(process) ?? 0))
      return replacement.evictOne("prepage", (frame) => frame.owner === process && filter(frame));
    return frames.takeFree() ?? replacement.evictOne("prepage", filter);
  }

  /**
   * Under local replacement, a process that has its share replaces its own pages, even while frames
   * are free. Otherwise it takes a free frame, or one from whoever has more than their share.
   */
  private frameForFault({ leader: process }: Process): Frame | undefined {
    const { frames } = this.memory;
    const { options } = this;
    if (!options.localReplacement && frames.free > 0) return frames.takeFree();
    const shares = this.shares();
    const countOf = (owner: Process): number => frames.countOwnedBy(owner);
    const owned = countOf(process);
    const share = shares.get(process) ?? 0;
    const evictFrom = (accepts: (owner: Process | undefined) => boolean): Frame | undefined => {
      const frame = this.memory.replacement.evictOne("fault", ({ owner }) => accepts(owner));
      if (!frame) return undefined;
      const from = countOf(process) < owned ? "own" : "others";
      this.log.counters.allocation[from === "own" ? "ownVictims" : "othersVictims"]++;
      this.log.note("allocation", process.pid, () => ({ owned, share, from }));
      return frame;
    };
    if (options.localReplacement && owned >= share) {
      const own = evictFrom((owner) => owner === process);
      if (own) return own;
    }
    return (
      frames.takeFree() ??
      evictFrom((owner) => !owner || countOf(owner) > (shares.get(owner) ?? 0)) ??
      evictFrom((owner) => owner === process || !owner || countOf(owner) > options.minFrames) ??
      evictFrom(() => true)
    );
  }

  /** A suspended process has no share. */
  private shares(): Map<Process, number> {
    const spaces = this.memory.spaces.all.filter(({ process }) => process.state !== "suspended");
    const weightOf = (space: AddressSpace): number =>
      match(this.options.allocation)
        .with("none", "equal", () => 1)
        .with("proportional", () => space.countPages())
        .with("priority", () => 20 - space.process.leader.nice)
        .exhaustive();
    const shares = divideFrames(this.memory.frames.count, spaces.map(weightOf), this.options.minFrames);
    return new Map(spaces.map(({ process }, index) => [process.leader, shares[index] ?? 0]));
  }
}
