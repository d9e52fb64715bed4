import { OFFSET_MASK, PAGE_SIZE, pageOf } from "../../base/page.js";
import type { Machine } from "../../hardware/machine.js";
import type { Frame } from "../memory/frame.js";
import type { MemoryParts } from "../memory/memory.js";
import type { File } from "../memory/page-source.js";
import type { Process } from "../process/process.js";
import { fail } from "../records/abi.js";

/** Reads or writes part of one page of a file, through the page cache. Either may sleep. */
export class FilePages {
  constructor(
    private readonly memory: MemoryParts<"files" | "pageIn" | "cache" | "hooks" | "frames" | "pins">,
    private readonly machine: Machine,
  ) {}

  read(process: Process, file: File, offset: number, size: number): Uint8Array {
    const { number } = this.frameOf(process, file, pageOf(offset), false);
    return this.machine.ram.frame(number).slice(offset & OFFSET_MASK, (offset & OFFSET_MASK) + size);
  }

  write(process: Process, file: File, offset: number, bytes: Uint8Array): void {
    if (offset + bytes.length > this.memory.files.roomFor(file)) fail("ENOSPC");
    const frame = this.frameOf(process, file, pageOf(offset), bytes.length === PAGE_SIZE);
    if (offset + bytes.length > file.size) this.memory.cache.setSize(file, offset + bytes.length);
    this.machine.ram.write(frame.number, bytes, offset & OFFSET_MASK);
    frame.dirty = file.changed = true;
  }

  /** A page that is about to be overwritten whole is not read first. */
  private frameOf(process: Process, file: File, index: number, isOverwritten: boolean): Frame {
    const { pageIn, frames, pins, hooks } = this.memory;
    const location = pageIn.locateIn(file, index);
    const frame =
      location.frame ?? pageIn.getFrame(process, isOverwritten ? { ...location, block: 0 } : location);
    if (!location.frame && isOverwritten) pageIn.enterInCache(process, frame, location);
    else if (!location.frame) pageIn.fill(process, frame, location);
    pageIn.waitUntilFilled(process, frame);
    frames.release(process);
    pins.noteProgress(process);
    frame.accessed = true;
    hooks.frameUsed?.(frame);
    this.machine.cpu.counter?.noteAccess(frame.number);
    return frame;
  }
}
