import { PAGE_SIZE } from "../../base/page.js";
import { frameOf, LARGE_PAGE, makeEntry, PRESENT, USER, WRITABLE } from "../../hardware/mmu/entry.js";
import {
  addressIn,
  DIRECTORY_SPAN,
  KERNEL_FIRST_PAGE,
  type TreeFormat,
} from "../../hardware/mmu/table-formats.js";
import type { Ram } from "../../hardware/ram.js";
import type { EventDetails, EventLog } from "../records/events.js";
import { type PagedSpace, PageTables, tablesOf } from "./page-tables.js";

/** A second-level table. Only its directory entry says where it is. */
export interface Table {
  readonly space: PagedSpace;
  /** The first page that it maps. */
  readonly first: number;
  /** How many of its entries are not zero. */
  used: number;
}

type Action = EventDetails["table"]["action"];

const MAX_TABLES = 2 ** 15;
/** Under PAE the first three directories are the process's own, and the fourth is the kernel's. */
const USER_DIRECTORIES = [0, 1, 2];

/** IA32's own: a directory for each process, and a table for each 4 MiB in which it has a page. PAE halves that, and has four directories. */
export class TwoLevelTables extends PageTables {
  /** How many pages one entry of a directory spans. */
  readonly span: number;
  /** Each space's, by first page. Its root is its directory, or under PAE the four pointers to directories. */
  private readonly tables = new Map<PagedSpace, Map<number, Table>>();
  /** Every process reaches this one table for the kernel's addresses. */
  private readonly kernelPde = makeEntry(this.takeFrames(1), PRESENT | WRITABLE);
  private readonly kernelDirectory: number;
  private tableCount = 0;

  constructor(
    ram: Ram,
    readonly format: TreeFormat,
    protected readonly log: EventLog,
    /** `invlpg`, which is what makes the MMU forget a directory's entry too. */
    private readonly invalidate: (space: PagedSpace, page: number) => void,
  ) {
    super(ram);
    this.span = 1 << format.tableBits;
    ram.writeWord(addressIn(this.kernelPde), this.kernelEntry);
    this.kernelDirectory = format.isPae ? this.takeFrames(1) : 0;
    if (format.isPae) ram.writeWord(this.kernelDirectory * PAGE_SIZE, this.kernelPde);
  }

  create(space: PagedSpace): void {
    space.root = this.takeFrames(1) * PAGE_SIZE;
    this.tables.set(space, new Map());
    const directories = this.format.isPae
      ? [...USER_DIRECTORIES.map(() => this.takeFrames(1)), this.kernelDirectory]
      : [];
    for (const [index, frame] of directories.entries())
      this.ram.writeWord(space.root + 8 * index, makeEntry(frame, PRESENT));
    if (!this.format.isPae) this.writePde(space, KERNEL_FIRST_PAGE, this.kernelPde);
  }

  destroy(space: PagedSpace): void {
    for (const index of this.format.isPae ? USER_DIRECTORIES : [])
      this.returnFrames(frameOf(this.ram.readWord(space.root + 8 * index)), 1);
    this.returnFrames(frameOf(space.root), 1);
    this.tables.delete(space);
  }

  /** A huge page has no entry at this level. */
  read(space: PagedSpace, page: number): number {
    const pde = this.readPde(space, page);
    return (pde & (PRESENT | LARGE_PAGE)) === PRESENT
      ? this.ram.readWord(addressIn(pde) + this.offsetOf(page))
      : 0;
  }

  /** For a huge page, that of the directory's entry. */
  override readHigh(space: PagedSpace, page: number): number | undefined {
    if (!this.format.isPae) return undefined;
    const pde = this.readPde(space, page);
    if (!(pde & PRESENT)) return 0;
    return this.ram.readWord(
      (pde & LARGE_PAGE ? this.pdeAddress(space, page) : addressIn(pde) + this.offsetOf(page)) + 4,
    );
  }

  readPde(space: PagedSpace, page: number): number {
    return this.ram.readWord(this.pdeAddress(space, page));
  }

  writePde(space: PagedSpace, page: number, pde: number, high = 0): void {
    this.writeEntry(this.pdeAddress(space, page), pde, high);
  }

  entryName(_space: PagedSpace, page: number): string {
    return `PTE[${page % this.span}]`;
  }

  /** Which entry of its directory maps the page, and under PAE which directory. */
  placeOfPde(page: number): { index: number; directory?: number } {
    const index = (page >> this.format.tableBits) % 2 ** this.format.directoryBits;
    return this.format.isPae ? { index, directory: page >> DIRECTORY_SPAN } : { index };
  }

  override reserve(space: PagedSpace, page: number): void {
    if (this.tableOf(space, page)) return;
    const table = { space, first: page - (page % this.span), used: 0 };
    tablesOf(this.tables, space).set(table.first, table);
    this.tableCount++;
    this.note("create", table, this.giveFrame(table), null);
  }

  override hasRoomFor(entries: number, tables: number): boolean {
    return super.hasRoomFor(entries, tables) && this.tableCount + tables <= MAX_TABLES;
  }

  protected store(space: PagedSpace, page: number, entry: number, old: number, high: number): void {
    const table = this.tableOf(space, page);
    if (!table) return;
    this.writeEntry(addressIn(this.readPde(space, page)) + this.offsetOf(page), entry, high);
    table.used += Number(entry !== 0) - Number(old !== 0);
    if (table.used > 0) return;
    tablesOf(this.tables, space).delete(table.first);
    this.tableCount--;
    this.note("free", table, this.removeFrame(table, 0), null);
  }

  /** Gives the table a frame. The PDE allows everything, and leaves the rights to each PTE. */
  protected giveFrame(table: Table): number {
    const frame = this.takeFrames(1);
    this.writePde(table.space, table.first, makeEntry(frame, PRESENT | WRITABLE | USER));
    return frame;
  }

  /** Takes the table's frame away, and leaves `pde` in the directory. */
  protected removeFrame({ space, first }: Table, pde: number): number {
    const frame = frameOf(this.readPde(space, first));
    this.returnFrames(frame, 1);
    this.writePde(space, first, pde);
    this.invalidate(space, first);
    return frame;
  }

  protected tableOf(space: PagedSpace, page: number): Table | undefined {
    return tablesOf(this.tables, space).get(page & -this.span);
  }

  /** Where the page's entry is in its table, in bytes. */
  protected offsetOf(page: number): number {
    return (page & (this.span - 1)) * this.format.entryBytes;
  }

  protected note(action: Action, { space, first }: Table, frame: number, slot: number | null): void {
    this.log.note("table", space.pid, () => ({ action, ...this.placeOfPde(first), frame, slot }));
  }

  private pdeAddress(space: PagedSpace, page: number): number {
    const { isPae, tableBits, entryBytes } = this.format;
    const { root } = space;
    const directory = isPae ? addressIn(this.ram.readWord(root + 8 * (page >> DIRECTORY_SPAN))) : root;
    return directory + (((page >> tableBits) * entryBytes) & (PAGE_SIZE - 1));
  }

  private writeEntry(address: number, low: number, high: number): void {
    this.ram.writeWord(address, low);
    if (this.format.isPae) this.ram.writeWord(address + 4, high);
  }
}
