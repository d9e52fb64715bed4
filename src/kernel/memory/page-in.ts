/** Finding the page that belongs at an address: in memory, on the disk, or not yet anywhere. */
import { frameOf, PRESENT, slotOf } from "../../hardware/mmu/entry.js";
import type { File } from "../files/file.js";
import type { Kernel } from "../kernel.js";
import type { Process } from "../process.js";
import type { AddressSpace } from "./address-space.js";
import type { Frame, SharedMemory } from "./frame.js";
import type { Region } from "./regions.js";
import { slotAt } from "./swap.js";

/** Where a page is to be had. */
export interface Whereabouts {
  /** The frame that holds it, or that it is being read into. */
  readonly frame: Frame | undefined;
  /** Its block on the disk, or 0 if it is all zeros. */
  readonly block: number;
  readonly source: File | SharedMemory | undefined;
  readonly index: number;
}

/** The entry speaks first: a private copy hides the page of the file that it was made from. */
export function findPage(kernel: Kernel, space: AddressSpace, region: Region, page: number): Whereabouts {
  const entry = kernel.tables.read(space, page);
  if (entry === 0 && region.source) return findInSource(region.source, page + region.sourceOffset);
  const frame = entry & PRESENT ? kernel.frames.at(frameOf(entry)) : kernel.swap.frames.get(slotOf(entry));
  return { frame, block: slotOf(entry), source: undefined, index: 0 };
}

export function findInSource(source: File | SharedMemory, index: number): Whereabouts {
  return { frame: source.frames.get(index), block: source.blocks.get(index) ?? 0, source, index };
}

/** Gets a frame and starts to fill it. May sleep for the frame, but does not wait for the read. */
export function loadPage(kernel: Kernel, process: Process, where: Whereabouts, page?: number): Frame {
  const { frames, allocator, machine, log } = kernel;
  frames.hold(process, undefined);
  // The disk keeps order, so a read may queue behind the write of the frame's last page.
  if (where.block) return startRead(kernel, process, where, allocator.obtain(process), false);

  const frame = allocator.obtainIdle(process);
  settle(kernel, process, where, frame);
  machine.ram.zero(frame.number);
  const argv = page === undefined ? undefined : process.space.argumentsOn(page);
  if (argv) machine.ram.write(frame.number, argv);
  log.note("zero", process.pid, () => ({ frame: frame.number, withArguments: argv !== undefined }));
  machine.charge(machine.activities.zero);
  return frame;
}

export function startRead(
  kernel: Kernel,
  process: Process,
  where: Whereabouts,
  frame: Frame,
  ahead: boolean,
): Frame {
  const { disk, horizon } = kernel.machine;
  settle(kernel, process, where, frame);
  frame.readRequest = frame.lastRequest = disk.read(where.block, frame.number, horizon).id;
  kernel.log.note("read", process.pid, () => {
    const { file, index } = frame.identity();
    return {
      frame: frame.number,
      slot: slotAt(where.block),
      file,
      index,
      ahead,
    };
  });
  return frame;
}

/** Enters the frame in the page cache or swap cache, where anyone else who wants the page will find it. */
export function settle(
  kernel: Kernel,
  process: Process,
  { source, index, block }: Whereabouts,
  frame: Frame,
): void {
  frame.source = source;
  frame.index = index;
  if (source) source.frames.set(index, frame);
  else if (block) kernel.swap.cache(block, frame);
  kernel.frames.occupy(frame, process);
}
