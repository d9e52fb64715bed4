import type { Heap } from "../base/heap.js";
import { panic } from "../base/panic.js";
import type { Frames } from "./policy.js";

export function noVictim(): never {
  return panic("a policy was asked for a victim when no frame can be evicted");
}

export function leastEvictable(heap: Heap, frames: Frames): number {
  return heap.least((frame) => frames.canEvict(frame)) ?? noVictim();
}

/** Moves a clock's hand on, and returns the frame that it has just passed. */
export function advance(clock: { hand: number }, frames: Frames): number {
  const frame = clock.hand;
  clock.hand = frame + 1 === frames.count ? 0 : frame + 1;
  return frame;
}

export function describeAccessed(frames: Frames, frame: number): string {
  return `A=${Number(frames.accessed(frame))}`;
}

export function describeAccessedAndDirty(frames: Frames, frame: number): string {
  return `${describeAccessed(frames, frame)} D=${Number(frames.dirty(frame))}`;
}
