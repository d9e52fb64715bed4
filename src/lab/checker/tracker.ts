import { keysBetween } from "../../base/intervals.js";
import { PAGE_SIZE } from "../../base/page.js";
import type { Machine } from "../../hardware/machine.js";
import { DIRTY } from "../../hardware/mmu/entry.js";
import type { KernelOptions } from "../../kernel/records/options.js";
import type { AddressSpace } from "../../kernel/spaces/address-space.js";
import type { PageSource } from "../../kernel/spaces/page-source.js";
import type { PageTables } from "../../kernel/tables/page-tables.js";
import { Chronicle } from "./chronicle.js";
import { Pool } from "./pool.js";
import {
  areSameBytes,
  FilePage,
  FrameOrSlot,
  Page,
  type PagerCall,
  setNewest,
  Version,
  ZEROS,
} from "./records.js";
import { Suspicions } from "./suspicions.js";

/** What every frame holds at first. It is no instruction, and is easy to spot. */
const JUNK = new Uint8Array(PAGE_SIZE).fill(0xdd);

/**
 * Follows the contents of every page: what its newest version is, and which frames and slots have a copy.
 * Stores are not watched as they happen. A frame that could be written is searched for them when it next matters.
 */
export class Tracker {
  readonly frames: Pool;
  readonly slots: Pool;
  readonly chronicle: Chronicle;
  readonly suspicions = new Suspicions();
  /** Rises whenever the program may have run since the checker last looked. */
  turn = 0;
  // What this turn has touched, and so what has to be judged when it ends.
  readonly changedPages = new Set<Page>();
  readonly changedPlaces = new Set<FrameOrSlot>();
  readonly versionsAtRisk = new Set<Version>();

  private readonly pages = new Map<AddressSpace, Map<number, Page>>();
  private readonly filePages = new Map<PageSource, Map<number, FilePage>>();

  constructor(
    private readonly machine: Machine,
    private readonly tables: PageTables,
    options: KernelOptions,
  ) {
    this.frames = new Pool(0, options.frames, (number) => {
      machine.ram.write(number, JUNK);
      return new FrameOrSlot("frame", number, new Version(JUNK, "junk"));
    });
    this.slots = new Pool(
      1,
      options.swapPages,
      (number) => new FrameOrSlot("slot", number, new Version(ZEROS, "junk")),
    );
    this.chronicle = new Chronicle(machine, this.frames);
  }

  beginTurn(): void {
    this.turn++;
    this.changedPages.clear();
    this.changedPlaces.clear();
    this.versionsAtRisk.clear();
  }

  /** With all its bits, whatever the pager uses them for. */
  entryOf({ space, number }: Pick<Page, "space" | "number">): number {
    return this.tables.readRaw(space, number).value;
  }

  knownPage(space: AddressSpace, number: number): Page | undefined {
    return this.pages.get(space)?.get(number);
  }

  /** The numbers of the known pages in a range, in order. Every page whose entry is not 0 is known. */
  knownPagesIn(space: AddressSpace, first: number, end: number): number[] {
    return keysBetween(this.pages.get(space) ?? new Map(), first, end);
  }

  page(space: AddressSpace, number: number): Page {
    const known = this.knownPage(space, number);
    if (known) return known;
    const region = space.regions.at(number);
    const filePage = region?.source && this.filePage(region.source, number + region.sourceOffset);
    const page = new Page(space, number, filePage, region?.shared ?? false);
    filePage?.pages.add(page);
    const ofSpace = this.pages.get(space) ?? new Map<number, Page>();
    this.pages.set(space, ofSpace.set(number, page));
    return page;
  }

  /** The page has left its address space. */
  forget(page: Page): void {
    page.newest?.neededBy.delete(page);
    page.frame?.pages.delete(page);
    this.chronicle.forget(page);
    page.filePage?.pages.delete(page);
    const ofSpace = this.pages.get(page.space);
    ofSpace?.delete(page.number);
    if (ofSpace?.size === 0) this.pages.delete(page.space);
  }

  /** The child's page starts with what the parent's holds now. */
  inherit(inParent: Page, child: AddressSpace): void {
    if (inParent.frame) this.noticeStores(inParent.frame);
    const inChild = this.page(child, inParent.number);
    inChild.showsFile = inParent.showsFile;
    this.chronicle.forked(inParent, inChild);
    if (!inParent.newest) return;
    setNewest(inChild, inParent.newest);
    this.versionsAtRisk.add(inParent.newest);
  }

  knownFilePages(source: PageSource): ReadonlyMap<number, FilePage> {
    return this.filePages.get(source) ?? new Map();
  }

  allFilePages(): FilePage[] {
    return [...this.filePages.values()].flatMap((ofFile) => [...ofFile.values()]);
  }

  filePage(source: PageSource, index: number): FilePage {
    const ofFile = this.filePages.get(source) ?? new Map<number, FilePage>();
    const filePage = ofFile.get(index) ?? new FilePage(source, index, this.bytesOnDisk(source, index));
    this.filePages.set(source, ofFile.set(index, filePage));
    return filePage;
  }

  forgetFilePage(filePage: FilePage): void {
    filePage.newest.neededBy.delete(filePage);
    const ofFile = this.filePages.get(filePage.source);
    ofFile?.delete(filePage.index);
    if (ofFile?.size === 0) this.filePages.delete(filePage.source);
  }

  /** The kernel has changed the page on the disk, as `write` does. */
  noticeFileChange(source: PageSource, index: number): void {
    const filePage = this.knownFilePages(source).get(index);
    if (!filePage) return;
    filePage.onDisk = new Version(this.bytesOnDisk(source, index), filePage);
    setNewest(filePage, filePage.onDisk);
  }

  /** If the program has changed the frame, its writer has a new version, of which this is the only copy. */
  noticeStores(frame: FrameOrSlot): void {
    if (frame.searchedInTurn === this.turn) return;
    frame.searchedInTurn = this.turn;
    const writer = [...frame.pages].find(({ isWritable }) => isWritable);
    if (!writer) return;
    const bytes = this.machine.ram.frame(frame.number);
    const hasChanged = !areSameBytes(bytes, frame.bytes);
    if (!writer.isShared && (hasChanged || this.entryOf(writer) & DIRTY)) writer.showsFile = false;
    if (!hasChanged) return;
    const version = new Version(bytes.slice(), writer.holder);
    this.replace(frame, version, version.bytes);
    setNewest(writer.holder, version);
    writer.cleanedBy = undefined;
    this.chronicle.stored(writer, frame);
  }

  noticeStoresTo({ pages }: FilePage): void {
    for (const { isShared, isWritable, frame } of pages)
      if (isShared && isWritable && frame) this.noticeStores(frame);
  }

  /** The call is about to overwrite the place, whose stores have been noticed. */
  fill(place: FrameOrSlot, version: Version, bytes: Uint8Array, call: PagerCall): void {
    const old = place.version;
    if (old !== version && place.isTaken) this.noteLoss(old, place, call);
    this.replace(place, version, bytes);
    place.filledBy = call;
    this.changedPlaces.add(place);
  }

  noteLoss(version: Version, copy: FrameOrSlot | FilePage, call: PagerCall): void {
    version.lastLoss = { copy, call };
    this.versionsAtRisk.add(version);
  }

  /** A slot that is free when the pager returns keeps nothing. */
  emptyFreedSlots(): void {
    for (const place of this.changedPlaces) {
      if (place.kind !== "slot" || place.isTaken) continue;
      this.machine.disk.discard(place.number);
      this.replace(place, new Version(ZEROS, "junk"), ZEROS);
    }
  }

  private replace(place: FrameOrSlot, version: Version, bytes: Uint8Array): void {
    place.version.copies.delete(place);
    place.version = version;
    place.bytes = bytes;
    version.copies.add(place);
  }

  private bytesOnDisk({ blocks }: PageSource, index: number): Uint8Array {
    const block = blocks.get(index);
    return block === undefined ? ZEROS : this.machine.disk.contents(block).slice();
  }
}
