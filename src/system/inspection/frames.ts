/** Frames and swap slots, under the kernel's own memory or a pager's. */
import type { MemoryParts } from "../../kernel/memory/parts.js";
import type { FrameView, MemoryUsage, SlotView } from "../../kernel/spaces/memory.js";
import type { System } from "../system.js";

export type { FrameView, SlotView };

export interface HugeFrameView {
  readonly frame: number;
  /** The address spaces that have it, whether or not they have touched it. */
  readonly pids: readonly number[];
  readonly isTouched: boolean;
}

export function memoryUsage({ kernel }: System): MemoryUsage {
  return kernel.memory.views.usage();
}

/** Undefined if the frame is free. */
export function frameView({ kernel }: System, frame: number): FrameView | undefined {
  return kernel.memory.views.frame(frame);
}

/** The frames that are set aside for a process, and not yet filled. */
export function reservedFrames(system: System): Set<number> {
  const reserved = builtInParts(system)?.frames.reserved.values() ?? [];
  return new Set(Array.from(reserved, ({ number }) => number));
}

export function hugeFrames(system: System): HugeFrameView[] {
  const pool = builtInParts(system)?.hugePages?.pool ?? [];
  return pool.map(({ number, users, inUse }) => ({
    frame: number,
    pids: Array.from(users, ({ pid }) => pid),
    isTouched: inUse,
  }));
}

/** The frame of the page of zeros, if there is one. */
export function zeroPageFrame(system: System): number | undefined {
  return builtInParts(system)?.zeroPage?.number;
}

/** A pager waits for the disk and has no huge pages or page of zeros, so only the kernel's own memory has those. */
function builtInParts(system: System): MemoryParts | undefined {
  return system.setup.foreignMemory ? undefined : system.builtInMemory;
}
