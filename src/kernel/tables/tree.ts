import { PAGE_SIZE, pageOf } from "../../base/page.js";
import { isPresent } from "../../hardware/mmu/entry.js";
import {
  entryName,
  KERNEL_FIRST_PAGE,
  type Level,
  type PagingMode,
  type RawEntry,
  USUAL_CONTROLS,
} from "../../hardware/modes/mode.js";
import { indexAt, type TreeMode } from "../../hardware/modes/tree.js";
import type { Ram } from "../../hardware/ram.js";
import type { EventDetails, EventLog } from "../records/events.js";
import { type PagedSpace, PageTables, recordOf } from "./page-tables.js";
import type { TlbControl } from "./tlb-control.js";

/** A table that is made when it is first needed, and freed when it is empty. Only the entry above says where it is. */
export interface Table {
  readonly space: PagedSpace;
  /** Which level it is of. The top is 0. */
  readonly depth: number;
  /** The first page that it maps. */
  readonly first: number;
  /** How many of its entries are not zero. */
  used: number;
}

interface SpaceRecord {
  /** The tables that come and go: for each depth, by the first page that they map. */
  readonly tables: readonly Map<number, Table>[];
  /** The frames of the tables under the root that last as long as the address space. */
  readonly lasting: readonly number[];
}

/** An entry, and where it is. */
export interface EntryInTable {
  readonly depth: number;
  readonly address: number;
  readonly raw: RawEntry;
}

const PAGE_NUMBER_BITS = 20;
const MAX_TABLES = 2 ** 15;

function framesOfRoot({ levels, format }: PagingMode): number {
  return Math.ceil(((levels[0] as Level).entries * format.bytes) / PAGE_SIZE);
}

/** More than the pool can ever need. Tables may go past their limit until the next fault, and `exec` has two roots for a moment. */
export function mostTableFrames(mode: PagingMode, processes: number): number {
  return 2 * MAX_TABLES + (processes + 1) * framesOfRoot(mode);
}

/** Tables in levels, however many the mode has. With one level there is only the root: a flat table. */
export class TreeTables extends PageTables {
  protected readonly lastDepth: number;
  private readonly records = new Map<PagedSpace, SpaceRecord>();
  private readonly rootFrames: number;
  /** Every address space has this entry at this depth, so all share the kernel's tables below it. */
  private readonly kernelLink: RawEntry;
  private readonly kernelDepth: number;
  private tableCount = 0;

  constructor(
    ram: Ram,
    private readonly mode: TreeMode,
    private readonly tlb: TlbControl,
    protected readonly log: EventLog,
  ) {
    super(ram, mode.format);
    this.lastDepth = mode.levels.length - 1;
    this.rootFrames = framesOfRoot(mode);
    this.kernelDepth = mode.levels.findIndex(({ shift }) => KERNEL_FIRST_PAGE % 2 ** shift === 0);
    this.kernelLink = this.kernelEntry;
    for (let depth = this.lastDepth; depth > this.kernelDepth; depth--) {
      const frame = this.takeFrames(1);
      this.format.store(ram, frame * PAGE_SIZE, this.kernelLink);
      this.kernelLink = this.format.pointerTo(frame, this.levelAt(depth - 1), false);
    }
  }

  create(space: PagedSpace): void {
    space.root = this.takeFrames(this.rootFrames) * PAGE_SIZE;
    const lasting: number[] = [];
    const addLastingTable = (page: number): void => {
      const frame = this.takeFrames(1);
      lasting.push(frame);
      this.pointAt(this.walk(space, page), frame);
    };
    // An entry in a register changes only when CR3 is loaded, so what it points at has to be there from the start.
    const top = this.levelAt(0);
    if (top.isInRegisters)
      for (let page = 0; page < KERNEL_FIRST_PAGE; page += 2 ** top.shift) addLastingTable(page);
    // A table that leads to the kernel's page as well as to the user's is never empty.
    for (let depth = 0; depth < this.kernelDepth; depth++) addLastingTable(KERNEL_FIRST_PAGE);
    this.format.store(this.ram, this.walk(space, KERNEL_FIRST_PAGE).address, this.kernelLink);
    this.records.set(space, { tables: this.mode.levels.map(() => new Map()), lasting });
  }

  destroy(space: PagedSpace): void {
    for (const frame of recordOf(this.records, space).lasting) this.returnFrames(frame, 1);
    this.returnFrames(pageOf(space.root), this.rootFrames);
    this.records.delete(space);
  }

  readRaw(space: PagedSpace, page: number): RawEntry {
    const { depth, raw } = this.walk(space, page);
    return depth === this.lastDepth || isPresent(raw.value) ? raw : this.format.empty;
  }

  rewriteRaw(space: PagedSpace, page: number, raw: RawEntry): void {
    const place = this.walk(space, page);
    this.format.store(this.ram, place.address, raw);
    if (place.depth === this.lastDepth) this.countEntry(space, page, place.raw, raw);
    if (place.raw.value === 0 && raw.value !== 0) this.countUse(space, page, place.depth, +1);
    if (place.raw.value !== 0 && raw.value === 0) this.countUse(space, page, place.depth, -1);
  }

  entryName(space: PagedSpace, page: number): string {
    const { depth, raw } = this.walk(space, page);
    const level = this.levelAt(isPresent(raw.value) ? depth : this.lastDepth);
    return entryName(this.mode, { level: level.name, ...this.indexesOf(level, page) });
  }

  override hasRoomFor(entries: number, pages: Iterable<number>): boolean {
    const tables = new Set<number>();
    for (const page of pages) tables.add(this.firstPageOfTable(page, this.lastDepth));
    return super.hasRoomFor(entries, pages) && this.tableCount + tables.size <= MAX_TABLES;
  }

  override get isOverfull(): boolean {
    return super.isOverfull || this.tableCount > MAX_TABLES;
  }

  /** As on Linux, the top table is left out, unless it is the only one. */
  override bytesOf(space: PagedSpace): number {
    const { tables, lasting } = recordOf(this.records, space);
    const count = tables.reduce((sum, { size }) => sum + size, lasting.length);
    return (this.lastDepth === 0 ? this.rootFrames : count) * PAGE_SIZE;
  }

  override spansInUse(space: PagedSpace): number[] {
    const { directory } = this.mode;
    const spans: number[] = [];
    for (let page = 0; directory && page < 2 ** PAGE_NUMBER_BITS; page += 2 ** directory.shift) {
      const { depth, raw } = this.walk(space, page);
      if (depth === this.lastDepth || raw.value !== 0) spans.push(page);
    }
    return spans;
  }

  /** Follows pointers toward the page, as the MMU does. It stops at the first entry that is no pointer, or at `deepest`. */
  protected walk(space: PagedSpace, page: number, deepest = this.lastDepth): EntryInTable {
    const { format, ram } = this;
    let table = space.root;
    for (let depth = 0; ; depth++) {
      const level = this.levelAt(depth);
      const address = table + indexAt(level, page) * format.bytes;
      const raw = format.load(ram, address);
      const isPointer = depth < deepest && isPresent(raw.value) && !format.isPage(raw, level, USUAL_CONTROLS);
      if (!isPointer) return { depth, address, raw };
      table = format.frameIn(raw, 0) * PAGE_SIZE;
    }
  }

  /** A huge page's entry is one level up, so it needs one table less. */
  protected override openTable(space: PagedSpace, page: number, isHuge: boolean): void {
    const wanted = isHuge ? this.lastDepth - 1 : this.lastDepth;
    for (;;) {
      const { depth, raw } = this.walk(space, page);
      if (depth >= wanted || raw.value !== 0) return;
      this.makeTable(space, page, depth + 1);
    }
  }

  protected tableOf(space: PagedSpace, page: number, depth = this.lastDepth): Table | undefined {
    return recordOf(this.records, space).tables[depth]?.get(this.firstPageOfTable(page, depth));
  }

  protected firstPageOfTable(page: number, depth: number): number {
    const { shift, bits } = this.levelAt(depth);
    const spanBits = Math.min(shift + bits, PAGE_NUMBER_BITS);
    return (page >> spanBits) << spanBits;
  }

  /** The entry that points at the table. */
  protected placeAbove({ space, first, depth }: Table): EntryInTable {
    return this.walk(space, first, depth - 1);
  }

  /** Gives the table a frame, and points the entry above at it. */
  protected giveFrame(table: Table): number {
    const frame = this.takeFrames(1);
    this.pointAt(this.placeAbove(table), frame);
    return frame;
  }

  /** Takes the table's frame away, and leaves `raw` in the entry above. */
  protected removeFrame(table: Table, raw: RawEntry): number {
    const above = this.placeAbove(table);
    const frame = this.format.frameIn(above.raw, 0);
    this.returnFrames(frame, 1);
    this.format.store(this.ram, above.address, raw);
    // The walk cache may have the old entry, and `invlpg` empties it.
    this.tlb.invalidate(table.space, table.first);
    return frame;
  }

  protected note(
    action: EventDetails["table"]["action"],
    table: Table,
    frame: number,
    slot: number | null,
  ): void {
    const above = this.levelAt(table.depth - 1);
    const level = above === this.mode.directory ? {} : { level: above.name };
    this.log.note("table", table.space.pid, () => ({
      action,
      ...level,
      ...this.indexesOf(above, table.first),
      frame,
      slot,
    }));
  }

  protected levelAt(depth: number): Level {
    return this.mode.levels[depth] as Level;
  }

  private pointAt({ depth, address }: EntryInTable, frame: number): void {
    this.format.store(this.ram, address, this.format.pointerTo(frame, this.levelAt(depth), true));
  }

  private makeTable(space: PagedSpace, page: number, depth: number): void {
    const table = { space, depth, first: this.firstPageOfTable(page, depth), used: 0 };
    recordOf(this.records, space).tables[depth]?.set(table.first, table);
    this.tableCount++;
    // This comes first, since getting a frame may evict a table, and that must not free the one above ours.
    this.countUse(space, page, depth - 1, +1);
    this.note("create", table, this.giveFrame(table), null);
  }

  /** An entry of the page's table at that depth has been filled or emptied. An empty table is freed. */
  private countUse(space: PagedSpace, page: number, depth: number, change: number): void {
    const table = this.tableOf(space, page, depth);
    if (!table) return;
    table.used += change;
    if (table.used > 0) return;
    recordOf(this.records, space).tables[depth]?.delete(table.first);
    this.tableCount--;
    this.note("free", table, this.removeFrame(table, this.format.empty), null);
    this.countUse(space, page, depth - 1, -1);
  }

  private indexesOf(level: Level, page: number): { index: number; directory?: number } {
    const index = indexAt(level, page);
    const directory = this.mode.directoryAt(level, page);
    return directory === undefined ? { index } : { index, directory };
  }
}
