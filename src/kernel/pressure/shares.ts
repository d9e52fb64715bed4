/** Frame allocation: how many frames each process should have, and so whose page a fault evicts. */
import { match } from "ts-pattern";
import type { Kernel } from "../kernel.js";
import type { Frame } from "../memory/frame.js";
import type { Process } from "../process.js";

/** Splits `frames` by weight, rounding down. Whoever would get less than `minimum` gets that instead. */
export function divideFrames(frames: number, weights: readonly number[], minimum: number): number[] {
  let [framesLeft, weightLeft] = [frames, weights.reduce((sum, weight) => sum + weight, 0)];
  for (const weight of weights.toSorted((a, b) => a - b)) {
    if (weight * framesLeft >= minimum * weightLeft) break;
    framesLeft -= minimum;
    weightLeft -= weight;
  }
  return weights.map((weight) =>
    weightLeft > 0 ? Math.max(minimum, Math.floor((weight * framesLeft) / weightLeft)) : minimum,
  );
}

/** A suspended process has no share. */
export function sharesOf({ processes, options, frames }: Kernel): Map<Process, number> {
  const claimants = processes.living().filter(({ state }) => state !== "suspended");
  const weightOf = ({ space, nice }: Process): number =>
    match(options.allocation)
      .with("none", "equal", () => 1)
      .with("proportional", () => space.regions.all.reduce((pages, { first, end }) => pages + end - first, 0))
      .with("priority", () => 20 - nice)
      .exhaustive();
  const shares = divideFrames(frames.count, claimants.map(weightOf), options.minFrames);
  return new Map(claimants.map((process, index) => [process, shares[index] ?? 0]));
}

/** Whether local replacement keeps the process from growing. */
export function isAtShare(kernel: Kernel, process: Process): boolean {
  return kernel.options.localReplacement && process.frames.size >= (sharesOf(kernel).get(process) ?? 0);
}

/**
 * Under local replacement, a process that has its share replaces its own pages, even while frames
 * are free. Otherwise it takes a free frame, or one from whoever has more than their share.
 */
export function takeWithinShare(kernel: Kernel, process: Process): Frame | undefined {
  const { frames, replacement, options, counters, log } = kernel;
  if (!options.localReplacement && frames.free > 0) return frames.takeFree();
  const shares = sharesOf(kernel);
  const [owned, share] = [process.frames.size, shares.get(process) ?? 0];
  const evictAmong = (reach: (owner: Process | undefined) => boolean): Frame | undefined => {
    const frame = replacement.evictOne("fault", ({ owner }) => reach(owner));
    if (!frame) return undefined;
    const from = process.frames.size < owned ? "own" : "others";
    counters.allocation[from === "own" ? "ownVictims" : "othersVictims"]++;
    log.note("allocation", process.pid, () => ({ owned, share, from }));
    return frame;
  };
  const staysLocal = options.localReplacement && owned >= share;
  return (
    (staysLocal ? evictAmong((owner) => owner === process) : undefined) ??
    frames.takeFree() ??
    evictAmong((owner) => !owner || owner.frames.size > (shares.get(owner) ?? 0)) ??
    evictAmong((owner) => owner === process || !owner || owner.frames.size > options.minFrames) ??
    evictAmong(() => true)
  );
}
