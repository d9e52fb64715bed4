import { keysBetween } from "../../base/intervals.js";
import { OFFSET_MASK, PAGE_SIZE, pageOf } from "../../base/page.js";
import type { Machine } from "../../hardware/machine.js";
import type { Process } from "../process/process.js";
import { unlessAsleep } from "../process/scheduler.js";
import { fail } from "../records/abi.js";
import type { AddressSpaces } from "../spaces/address-space.js";
import type { FileStore } from "../spaces/file-store.js";
import type { FilePages } from "../spaces/memory.js";
import type { File, PageSource } from "../spaces/page-source.js";
import type { Allocator } from "./allocator.js";
import type { Frame } from "./frame.js";
import type { FrameTable } from "./frame-table.js";
import type { Hooks } from "./hooks.js";
import type { Mappings } from "./mappings.js";
import type { PageIn, PageLocation } from "./page-in.js";
import type { PageOut } from "./page-out.js";
import type { Pins } from "./pins.js";
import type { Swap } from "./swap.js";

/** `read`, `write`, mappings and executables all use the same frame for a file's page, so they always agree. */
export class PageCache implements FilePages {
  constructor(
    private readonly machine: Machine,
    private readonly spaces: AddressSpaces,
    private readonly files: FileStore,
    private readonly frames: FrameTable,
    private readonly swap: Swap,
    private readonly mappings: Mappings,
    private readonly allocator: Allocator,
    private readonly pageIn: PageIn,
    private readonly pageOut: PageOut,
    private readonly pins: Pins,
    private readonly hooks: Hooks,
  ) {}

  read(process: Process, file: PageSource, offset: number, size: number): Uint8Array {
    if (offset >= file.size) return new Uint8Array(0);
    const frame = this.useFrame(process, file, pageOf(offset), false);
    const start = offset & OFFSET_MASK;
    return this.machine.ram.frame(frame.number).slice(start, start + Math.min(size, file.size - offset));
  }

  write(process: Process, file: PageSource, offset: number, bytes: Uint8Array): void {
    if (offset + bytes.length > this.files.roomFor(file)) fail("ENOSPC");
    const frame = this.useFrame(process, file, pageOf(offset), bytes.length === PAGE_SIZE);
    if (offset + bytes.length > file.size) this.setSize(file, offset + bytes.length);
    this.machine.ram.overwrite(frame.number, bytes, offset & OFFSET_MASK);
    this.frames.mark(frame, "dirty");
    file.changed = true;
  }

  hasDirtyPages(file: File): boolean {
    return this.framesOf(file).some((frame) => this.mappings.isDirty(frame));
  }

  framesOf(source: PageSource): Frame[] {
    return Array.from(source.frames.values(), (number) => this.frames.at(number));
  }

  /** What is on the disk, and over that what is in memory. */
  contentsOf(file: File): Uint8Array {
    const { disk, ram } = this.machine;
    const bytes = new Uint8Array(file.pages * PAGE_SIZE);
    for (const [index, block] of file.blocks) bytes.set(disk.contents(block), index * PAGE_SIZE);
    for (const { number, index, readRequest } of this.framesOf(file))
      if (disk.isDone(readRequest)) bytes.set(ram.frame(number), index * PAGE_SIZE);
    return bytes.subarray(0, file.size);
  }

  setSize(file: PageSource, size: number): void {
    const before = file.size;
    // What was stored past the old end was never part of the file.
    if (size > before) this.pageOut.zeroTail(file);
    this.files.resize(file, size);
    file.changed = true;
    if (size >= before) return;
    // As on Linux, even a private copy of a page that is cut off is lost.
    for (const { space, page } of this.spaces.pagesPastEndOf(file)) this.mappings.unmap(space, page);
    this.discardPages(file, file.pages);
    this.pageOut.zeroTail(file);
  }

  freeIfUnused(source: PageSource): void {
    if (source.references > 0 || source.mappedBy.size > 0) return;
    this.discardPages(source, 0);
    this.files.resize(source, 0);
  }

  discardPages(source: PageSource, first: number): void {
    for (const frame of this.framesOf(source)) if (frame.index >= first) this.remove(frame);
    for (const [index, block] of source.blocks) {
      if (index < first) continue;
      source.blocks.delete(index);
      if (source.kind === "shared") this.swap.dropUser(block);
      else this.machine.disk.discard(block);
    }
  }

  writePages(source: PageSource, first = 0, end = Infinity): number {
    if (source.kind !== "file") return 0;
    let last = 0;
    for (const index of keysBetween(source.frames, first, end)) {
      const frame = this.frames.at(source.frames.get(index) as number);
      this.pageOut.clean(frame);
      last = Math.max(last, frame.lastRequest);
    }
    return last;
  }

  flush(): void {
    for (const frame of this.files.all.flatMap((file) => this.framesOf(file))) {
      this.pageOut.clean(frame);
      this.remove(frame);
    }
    for (const memory of this.files.sharedByName.values()) this.discardPages(memory, 0);
  }

  /** The frame of a page that a system call is about to use. It may sleep. */
  private useFrame(process: Process, file: PageSource, index: number, isOverwritten: boolean): Frame {
    const location = this.pageIn.locateIn(file, index);
    const frame = location.frame ?? this.bringIn(process, location, isOverwritten);
    unlessAsleep(this.pageIn.waitUntilFilled(process, frame));
    this.frames.release(process);
    this.pins.noteProgress(process);
    this.frames.mark(frame, "accessed");
    this.hooks.frameUsed?.(frame);
    this.machine.cpu.counter?.noteAccess(frame.number);
    return frame;
  }

  /** A page that is about to be overwritten whole is neither read nor zeroed first. */
  private bringIn(process: Process, location: PageLocation, isOverwritten: boolean): Frame {
    const { pageIn } = this;
    if (location.block !== 0 && !isOverwritten) return unlessAsleep(pageIn.readFromDisk(process, location));
    this.frames.endHold(process);
    const frame = unlessAsleep(this.allocator.frameForCpu(process));
    if (isOverwritten) pageIn.enterInCache(process, frame, location);
    else pageIn.fillWithZeros(process, frame, location);
    return frame;
  }

  /** If a sleeping process holds the frame, the frame is freed when that process releases it. */
  private remove(frame: Frame): void {
    frame.source?.frames.delete(frame.index);
    frame.source = undefined;
    this.frames.freeIfUnused(frame);
  }
}
