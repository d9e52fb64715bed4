import { keysBetween } from "../../base/intervals.js";
import { PAGE_SIZE } from "../../base/page.js";
import type { Machine } from "../../hardware/machine.js";
import type { AddressSpaces } from "./address-space.js";
import type { FileStore } from "./file-store.js";
import type { Frame } from "./frame.js";
import type { FrameTable } from "./frame-table.js";
import type { Mappings } from "./mappings.js";
import type { PageOut } from "./page-out.js";
import type { File, PageSource } from "./page-source.js";
import type { Region } from "./regions.js";
import type { Swap } from "./swap.js";

/** `read`, `write`, mappings and executables all use the same frame for a file's page, so they always agree. */
export class PageCache {
  constructor(
    private readonly machine: Machine,
    private readonly spaces: AddressSpaces,
    private readonly frames: FrameTable,
    private readonly swap: Swap,
    private readonly files: FileStore,
    private readonly mappings: Mappings,
    private readonly pageOut: PageOut,
  ) {}

  framesOf(source: PageSource): Frame[] {
    return Array.from(source.frames.values(), (number) => this.frames.at(number));
  }

  /** The file as it is now: what is on the disk, and over that what is in memory. It costs nothing. */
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
    for (const space of Array.from(file.mappedBy, (pid) => this.spaces.of({ pid }))) {
      for (const { sourceOffset, first, end } of space.regions.all.filter(({ source }) => source === file))
        for (const page of space.pagesIn(Math.max(first, file.pages - sourceOffset), end))
          this.mappings.unmap(space, page);
    }
    this.discardPages(file, file.pages);
    this.pageOut.zeroTail(file);
  }

  /** Called when a name, an open file or a mapping of it has gone. */
  freeIfUnused(source: PageSource): void {
    if (source.references > 0 || source.mappedBy.size > 0) return;
    this.discardPages(source, 0);
    this.files.resize(source, 0);
  }

  /** Throws away the pages from `first` on, which nothing maps any more. */
  discardPages(source: PageSource, first: number): void {
    for (const frame of this.framesOf(source)) if (frame.index >= first) this.remove(frame);
    for (const [index, block] of source.blocks) {
      if (index < first) continue;
      source.blocks.delete(index);
      if (source.kind === "shared") this.swap.dropUser(block);
      else this.machine.disk.discard(block);
    }
  }

  /** Starts writing the dirty pages under a shared mapping of a file. Returns the last request to wait for. */
  writeBack({ source, shared, first, end, sourceOffset }: Region): number {
    return source && shared ? this.writePages(source, first + sourceOffset, end + sourceOffset) : 0;
  }

  writePages(source: PageSource, first = 0, end = Infinity): number {
    if (source.kind !== "file") return 0;
    let last = 0;
    for (const index of keysBetween(source.frames, first, end)) {
      const frame = this.frames.at(source.frames.get(index) ?? -1);
      this.pageOut.clean(frame);
      last = Math.max(last, frame.lastRequest);
    }
    return last;
  }

  /** At the end of the run: everything goes to the disk, and the cache is emptied. */
  flush(): void {
    for (const frame of this.files.all.flatMap((file) => this.framesOf(file))) {
      this.pageOut.clean(frame);
      this.remove(frame);
    }
    for (const memory of this.files.sharedByName.values()) this.discardPages(memory, 0);
  }

  /** If a sleeping process holds the frame, the frame is freed when that process releases it. */
  private remove(frame: Frame): void {
    frame.source?.frames.delete(frame.index);
    frame.source = undefined;
    this.frames.freeIfUnused(frame);
  }
}
