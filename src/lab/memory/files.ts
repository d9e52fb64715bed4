import { keysBetween } from "../../base/intervals.js";
import { OFFSET_MASK, PAGE_SIZE, pageOf, pagesFor } from "../../base/page.js";
import type { Process } from "../../kernel/process/process.js";
import { fail } from "../../kernel/records/abi.js";
import type { FilePages, KernelParts } from "../../kernel/spaces/memory.js";
import type { File, PageSource } from "../../kernel/spaces/page-source.js";
import { leakIn } from "../checker/leaks.js";
import { checkIsInFile } from "../checker/losses.js";
import { filePageName } from "../checker/mistake.js";
import { areSameBytes, canBeRemade, type FilePage, type Page } from "../checker/records.js";
import type { Tracker } from "../checker/tracker.js";
import type { PagerSource } from "../source.js";
import type { DirectDisk } from "./direct-disk.js";
import type { Turns } from "./turns.js";
import type { Unmapping } from "./unmapping.js";

/**
 * Files, when the frames are the pager's. There is no page cache: `read` and `write` go to the disk.
 * If a mapping has the page, they first have the pager unmap it, which writes it back.
 */
export class PagerFiles implements FilePages {
  constructor(
    private readonly kernel: KernelParts,
    private readonly source: PagerSource,
    private readonly tracker: Tracker,
    private readonly turns: Turns,
    private readonly unmapping: Unmapping,
    private readonly disk: DirectDisk,
  ) {}

  read(_process: Process, file: PageSource, offset: number, size: number): Uint8Array {
    if (offset >= file.size) return new Uint8Array(0);
    const index = pageOf(offset);
    const start = offset & OFFSET_MASK;
    this.recall(file, index, "if dirty");
    const bytes = this.disk.read(file.blocks.get(index) ?? 0);
    return bytes.slice(start, start + Math.min(size, file.size - offset));
  }

  write(_process: Process, file: PageSource, offset: number, bytes: Uint8Array): void {
    const { files, machine } = this.kernel;
    const index = pageOf(offset);
    if (offset + bytes.length > files.roomFor(file)) fail("ENOSPC");
    this.recall(file, index, "always");
    if (offset + bytes.length > file.size) this.setSize(file, offset + bytes.length);
    const page = machine.disk.contents(file.blocks.get(index) ?? 0).slice();
    page.set(bytes, offset & OFFSET_MASK);
    this.disk.writeFilePage(file, index, page);
    this.tracker.noticeFileChange(file, index);
  }

  setSize(file: PageSource, size: number): void {
    const { files } = this.kernel;
    if (size > files.roomFor(file)) fail("ENOSPC");
    // This page is about to lose its end, or to get one of zeros.
    const boundary = Math.min(size, file.size);
    const isInsidePage = boundary % PAGE_SIZE !== 0;
    if (isInsidePage) this.recall(file, pageOf(boundary), "always");
    if (size < file.size) this.discardPages(file, pagesFor(size));
    files.resize(file, size);
    files.zeroTail(file);
    file.changed = true;
    if (isInsidePage) this.tracker.noticeFileChange(file, pageOf(boundary));
  }

  writePages(file: PageSource, first = 0, end = Infinity): number {
    const indexes = keysBetween(this.tracker.knownFilePages(file), first, end);
    if (file.kind !== "file" || indexes.length === 0 || !this.turns.has("unmap")) return 0;
    for (const index of indexes) this.recall(file, index, "if dirty");
    return 0;
  }

  discardPages(file: PageSource, first: number): void {
    const { tracker, turns } = this;
    for (const index of keysBetween(tracker.knownFilePages(file), first, Infinity)) {
      const filePage = tracker.filePage(file, index);
      // As on Linux, even a private copy of a page that is cut off is lost.
      turns.checking(() =>
        this.unmapAll([...filePage.pages], `The program has cut off ${filePageName(filePage)}`),
      );
      tracker.forgetFilePage(filePage);
    }
    for (const [index, block] of file.blocks) {
      if (index < first) continue;
      file.blocks.delete(index);
      this.kernel.machine.disk.discard(block);
    }
  }

  freeIfUnused(file: PageSource): void {
    if (file.references > 0 || file.mappedBy.size > 0) return;
    this.discardPages(file, 0);
    this.kernel.files.resize(file, 0);
  }

  /** Before a private page is read from its file. It then shows what shared mappings have stored, as on Linux. */
  bringUpToDate(file: PageSource, index: number): void {
    if (this.turns.has("unmap")) this.recall(file, index, "if dirty");
  }

  flush(): void {
    const { tracker, turns } = this;
    tracker.beginTurn();
    turns.checking(() => {
      for (const filePage of tracker.allFilePages())
        if (filePage.source.kind === "file") checkIsInFile(filePage, tracker.turn);
    });
    const missingUnmap = turns.has("unmap") ? undefined : this.source.spell("unmap");
    for (const pool of [tracker.frames, tracker.slots]) {
      const leak = leakIn(pool, missingUnmap);
      if (leak) turns.report(leak);
    }
  }

  contentsOf(file: File): Uint8Array {
    const bytes = new Uint8Array(file.pages * PAGE_SIZE);
    for (const [index, block] of file.blocks)
      bytes.set(this.kernel.machine.disk.contents(block), index * PAGE_SIZE);
    for (const [index, filePage] of this.tracker.knownFilePages(file))
      if (index < file.pages) bytes.set(this.newestBytes(filePage), index * PAGE_SIZE);
    return bytes.subarray(0, file.size);
  }

  hasDirtyPages(file: File): boolean {
    const filePages = [...this.tracker.knownFilePages(file).values()];
    return filePages.some((filePage) => !areSameBytes(this.newestBytes(filePage), filePage.onDisk.bytes));
  }

  private newestBytes({ pages, newest }: FilePage): Uint8Array {
    const frame = [...pages].find(({ isShared, isWritable }) => isShared && isWritable)?.frame;
    return frame ? this.kernel.machine.ram.frame(frame.number) : newest.bytes;
  }

  /** Has the pager unmap every page that shows this page of the file. Then the disk must have its newest bytes. */
  private recall(file: PageSource, index: number, when: "always" | "if dirty"): void {
    const { tracker, turns } = this;
    const filePage = tracker.knownFilePages(file).get(index);
    if (!filePage) return;
    tracker.beginTurn();
    tracker.noticeStoresTo(filePage);
    if (when === "if dirty" && canBeRemade(filePage)) return;
    for (const { frame } of filePage.pages) if (frame) tracker.noticeStores(frame);
    // A private mapping need not see a change to its file, so it is left alone if the pager has no `unmap`.
    const pages = [...filePage.pages].filter(
      ({ showsFile, isShared }) => showsFile && (isShared || turns.has("unmap")),
    );
    turns.checking(() => {
      this.unmapAll(pages, `A system call needs ${filePageName(filePage)}, which has to be unmapped first`);
      checkIsInFile(filePage, tracker.turn);
    });
  }

  private unmapAll(pages: readonly Page[], why: string): void {
    for (const page of pages) this.unmapping.unmap(page, why);
  }
}
