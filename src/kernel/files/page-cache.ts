/** `read`, `write`, mappings and executables all meet a file's page in the same frame, so they always agree. */
import { OFFSET_MASK, PAGE_SIZE } from "../../base/page.js";
import type { Kernel } from "../kernel.js";
import type { Frame, SharedMemory } from "../memory/frame.js";
import { unmap } from "../memory/mappings.js";
import { findInSource, loadPage, settle } from "../memory/page-in.js";
import { clean } from "../memory/page-out.js";
import type { Region } from "../memory/regions.js";
import type { Process } from "../process.js";
import type { File } from "./file.js";

/** The frame with that page of the file, to be used at once. May sleep. */
export function cachedPage(
  kernel: Kernel,
  process: Process,
  file: File,
  index: number,
  overwriting: boolean,
): Frame {
  const { frames, scheduler, allocator, replacement, prepager, pins } = kernel;
  const where = findInSource(file, index);
  let { frame } = where;
  if (!frame && overwriting) {
    frame = allocator.obtainIdle(process);
    settle(kernel, process, where, frame);
  }
  frame ??= loadPage(kernel, process, where);
  frames.hold(process, frame);
  scheduler.awaitDisk(process, frame.readRequest, "read");
  frames.letGo(process);
  pins.noteProgress(process);
  frame.accessed = true;
  prepager.noteUse(frame);
  replacement.noteAccess(frame.number);
  return frame;
}

/** The file as it stands, with what is in memory laid over what is on the disk. It costs nothing. */
export function contentsOf({ machine }: Kernel, file: File): Uint8Array {
  const bytes = new Uint8Array(file.pages * PAGE_SIZE);
  for (const [index, block] of file.blocks) bytes.set(machine.disk.contents(block), index * PAGE_SIZE);
  for (const [index, frame] of file.frames) {
    if (machine.disk.isDone(frame.readRequest)) bytes.set(machine.ram.frame(frame.number), index * PAGE_SIZE);
  }
  return bytes.subarray(0, file.size);
}

export function setSize(kernel: Kernel, file: File, size: number): void {
  const before = file.size;
  // What was stored past the old end was never part of the file.
  if (size > before) zeroTail(kernel, file);
  kernel.files.resize(file, size);
  file.changed = true;
  if (size >= before) return;
  // As on Linux, even a private copy of a page that is cut off is lost.
  for (const space of file.spaces) {
    for (const { source, sourceOffset, first, end } of space.regions.all) {
      if (source !== file) continue;
      for (const page of space.pagesIn(Math.max(first, file.pages - sourceOffset), end))
        unmap(kernel, space, page);
    }
  }
  discardPages(kernel, file, file.pages);
  zeroTail(kernel, file);
}

/** Zeroes the last page past the end of the file, in memory and on the disk. */
export function zeroTail({ machine }: Kernel, file: File): void {
  const used = file.size & OFFSET_MASK;
  if (used === 0) return;
  const { frame, block } = findInSource(file, file.pages - 1);
  if (frame) machine.ram.write(frame.number, new Uint8Array(PAGE_SIZE - used), used);
  if (block) machine.disk.store(block, machine.disk.contents(block).subarray(0, used));
}

/** Throws away the pages from `first` on, which nothing maps any more. */
export function discardPages(kernel: Kernel, source: File | SharedMemory, first: number): void {
  for (const frame of source.frames.values()) if (frame.index >= first) forget(kernel, frame);
  for (const [index, block] of source.blocks) {
    if (index < first) continue;
    source.blocks.delete(index);
    if (source.kind === "shared") kernel.swap.dropUser(block);
    else kernel.machine.disk.discard(block);
  }
}

/** A process may be asleep on the frame. If so it is freed when that process lets go. */
function forget({ frames }: Kernel, frame: Frame): void {
  frame.source?.frames.delete(frame.index);
  frame.source = undefined;
  frames.freeIfUnused(frame);
}

/** Starts writing the dirty pages under a shared mapping of a file. Returns the last request to wait for. */
export function writeBackRange(kernel: Kernel, { source, shared, first, end, sourceOffset }: Region): number {
  if (source?.kind !== "file" || !shared) return 0;
  const indexes =
    end - first < source.frames.size
      ? Array.from({ length: end - first }, (_, step) => first + sourceOffset + step)
      : [...source.frames.keys()].sort((a, b) => a - b);
  let last = 0;
  for (const index of indexes) {
    const frame = source.frames.get(index);
    if (!frame || index < first + sourceOffset || index >= end + sourceOffset) continue;
    clean(kernel, frame);
    last = Math.max(last, frame.lastRequest);
  }
  return last;
}

/** At the end of the run: everything goes to the disk, and the cache is emptied. */
export function flushPageCache(kernel: Kernel): void {
  for (const file of kernel.files.all) {
    for (const frame of file.frames.values()) {
      clean(kernel, frame);
      forget(kernel, frame);
    }
  }
}
