import { OFFSET_MASK, PAGE_SIZE, pageOf } from "../../../base/page.js";
import type { Frame } from "../../memory/frame.js";
import type { PageSource } from "../../memory/page-source.js";
import type { Process } from "../../process/process.js";
import { SWITCH_AWAY } from "../../process/scheduler.js";
import { fail } from "../../records/abi.js";
import type { Parts } from "../handler.js";

/** Reads or writes part of one page of a file, through the page cache. Either may sleep. */
export class FilePages {
  constructor(
    private readonly parts: Pick<
      Parts,
      "machine" | "files" | "pageIn" | "cache" | "hooks" | "frames" | "pins"
    >,
  ) {}

  /** Gives less at the end of the file. */
  read(process: Process, file: PageSource, offset: number, size: number): Uint8Array {
    if (offset >= file.size) return new Uint8Array(0);
    const [{ number }, start] = [this.frameOf(process, file, pageOf(offset), false), offset & OFFSET_MASK];
    return this.parts.machine.ram.frame(number).slice(start, start + Math.min(size, file.size - offset));
  }

  write(process: Process, file: PageSource, offset: number, bytes: Uint8Array): void {
    const { files, frames, cache, machine } = this.parts;
    if (offset + bytes.length > files.roomFor(file)) fail("ENOSPC");
    const frame = this.frameOf(process, file, pageOf(offset), bytes.length === PAGE_SIZE);
    if (offset + bytes.length > file.size) cache.setSize(file, offset + bytes.length);
    machine.ram.overwrite(frame.number, bytes, offset & OFFSET_MASK);
    frames.mark(frame, "dirty");
    file.changed = true;
  }

  /** A page that is about to be overwritten whole is not read first. */
  private frameOf(process: Process, file: PageSource, index: number, isOverwritten: boolean): Frame {
    const { pageIn, frames, pins, hooks, machine } = this.parts;
    const location = pageIn.locateIn(file, index);
    const frame =
      location.frame ?? pageIn.getFrame(process, isOverwritten ? { ...location, block: 0 } : location);
    if (!location.frame && isOverwritten) pageIn.enterInCache(process, frame, location);
    else if (!location.frame) pageIn.fill(process, frame, location);
    if (pageIn.sleepIfUnfilled(process, frame)) throw SWITCH_AWAY;
    frames.release(process);
    pins.noteProgress(process);
    frames.mark(frame, "accessed");
    hooks.frameUsed?.(frame);
    machine.cpu.counter?.noteAccess(frame.number);
    return frame;
  }
}
