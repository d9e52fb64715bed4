import { PAGE_SIZE } from "../../base/page.js";
import { ENTRY_BYTES, frameOf, makeEntry, PRESENT, USER, WRITABLE } from "../../hardware/mmu/entry.js";
import { ENTRIES_PER_TABLE, KERNEL_FIRST_PAGE } from "../../hardware/mmu/table-formats.js";
import type { Ram } from "../../hardware/ram.js";
import type { EventDetails, EventLog } from "../records/events.js";
import { type PagedSpace, PageTables, tablesOf } from "./page-tables.js";

/** A second-level table. Only its directory entry says where it is. */
export interface Table {
  readonly space: PagedSpace;
  /** Its place in the directory. */
  readonly index: number;
  /** How many of its entries are not zero. */
  used: number;
}

interface Directory {
  readonly address: number;
  readonly tables: Map<number, Table>;
}

type Action = EventDetails["table"]["action"];

const MAX_TABLES = 2 ** 15;

/** IA32's own: a directory for each process, and a table for each 4 MiB in which it has a page. */
export class TwoLevelTables extends PageTables {
  private readonly directories = new Map<PagedSpace, Directory>();
  /** Every directory points at this one table for the kernel's addresses. */
  private readonly kernelTable = this.takeFrames(1);
  private tableCount = 0;

  constructor(
    ram: Ram,
    protected readonly log: EventLog,
  ) {
    super(ram);
    ram.writeWord(this.kernelTable * PAGE_SIZE, this.kernelEntry);
  }

  create(space: PagedSpace): void {
    this.directories.set(space, { address: this.takeFrames(1) * PAGE_SIZE, tables: new Map() });
    this.writePde(space, KERNEL_FIRST_PAGE >> 10, makeEntry(this.kernelTable, PRESENT | WRITABLE));
  }

  destroy(space: PagedSpace): void {
    this.returnFrames(frameOf(this.root(space)), 1);
    this.directories.delete(space);
  }

  root(space: PagedSpace): number {
    return tablesOf(this.directories, space).address;
  }

  read(space: PagedSpace, page: number): number {
    const pde = this.readPde(space, page >> 10);
    return pde & PRESENT ? this.ram.readWord(entryAddress(pde, page)) : 0;
  }

  entryName(_space: PagedSpace, page: number): string {
    return `PTE[${page % ENTRIES_PER_TABLE}]`;
  }

  override reserve(space: PagedSpace, page: number): void {
    if (this.tableOf(space, page)) return;
    const table = { space, index: page >> 10, used: 0 };
    tablesOf(this.directories, space).tables.set(table.index, table);
    this.tableCount++;
    this.note("create", table, this.giveFrame(table), null);
  }

  override hasRoomFor(entries: number, tables: number): boolean {
    return super.hasRoomFor(entries, tables) && this.tableCount + tables <= MAX_TABLES;
  }

  protected store(space: PagedSpace, page: number, entry: number, old: number): void {
    const table = this.tableOf(space, page);
    if (!table) return;
    this.ram.writeWord(entryAddress(this.readPde(space, table.index), page), entry);
    table.used += Number(entry !== 0) - Number(old !== 0);
    if (table.used > 0) return;
    tablesOf(this.directories, space).tables.delete(table.index);
    this.tableCount--;
    this.note("free", table, this.removeFrame(table, 0), null);
  }

  /** Gives the table a frame. The PDE allows everything, and leaves the rights to each PTE. */
  protected giveFrame(table: Table): number {
    const frame = this.takeFrames(1);
    this.writePde(table.space, table.index, makeEntry(frame, PRESENT | WRITABLE | USER));
    return frame;
  }

  /** Takes the table's frame away, and leaves `pde` in the directory. */
  protected removeFrame(table: Table, pde: number): number {
    const frame = frameOf(this.readPde(table.space, table.index));
    this.returnFrames(frame, 1);
    this.writePde(table.space, table.index, pde);
    return frame;
  }

  protected tableOf(space: PagedSpace, page: number): Table | undefined {
    return tablesOf(this.directories, space).tables.get(page >> 10);
  }

  protected readPde(space: PagedSpace, index: number): number {
    return this.ram.readWord(this.root(space) + index * ENTRY_BYTES);
  }

  protected note(action: Action, table: Table, frame: number, slot: number | null): void {
    this.log.note("table", table.space.pid, () => ({ action, index: table.index, frame, slot }));
  }

  private writePde(space: PagedSpace, index: number, pde: number): void {
    this.ram.writeWord(this.root(space) + index * ENTRY_BYTES, pde);
  }
}

function entryAddress(pde: number, page: number): number {
  return frameOf(pde) * PAGE_SIZE + (page % ENTRIES_PER_TABLE) * ENTRY_BYTES;
}
