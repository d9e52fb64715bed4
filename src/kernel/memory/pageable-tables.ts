import { panic } from "../../base/panic.js";
import type { Machine } from "../../hardware/machine.js";
import { frameOf, PRESENT, slotOf, swapEntry } from "../../hardware/mmu/entry.js";
import type { TreeFormat } from "../../hardware/mmu/table-formats.js";
import type { Scheduler } from "../process/scheduler.js";
import type { EventLog } from "../records/events.js";
import type { PagedSpace } from "../tables/page-tables.js";
import { type Table, TwoLevelTables } from "../tables/two-level.js";
import type { AddressSpace, AddressSpaces } from "./address-space.js";
import type { Mapping } from "./frame.js";
import { PAGES_PER_INSTRUCTION, type Pins } from "./pins.js";
import type { Swap } from "./swap.js";

/**
 * Two-level tables of which only `--table-frames` are in memory. The others are in swap, with the
 * slot in their PDE. A table in swap has no present entry, so the reverse map never leads into one.
 */
export class PageableTables extends TwoLevelTables {
  /** The one that the kernel worked on longest ago is first. */
  private readonly resident = new Set<Table>();

  constructor(
    private readonly capacity: number,
    private readonly machine: Machine,
    private readonly scheduler: Scheduler,
    private readonly spaces: AddressSpaces,
    private readonly swap: Swap,
    private readonly pins: Pins,
    format: TreeFormat,
    log: EventLog,
    invalidate: (space: PagedSpace, page: number) => void,
    /** Makes a present entry not present, since its table is about to leave. */
    private readonly detach: (mapping: Mapping, frame: number) => void,
  ) {
    super(machine.ram, format, log, invalidate);
  }

  override isPagedOut(space: PagedSpace, page: number): boolean {
    return this.slotOfTable(space, page) !== 0;
  }

  override read(space: PagedSpace, page: number): number {
    const slot = this.slotOfTable(space, page);
    if (!slot) return super.read(space, page);
    const { buffer } = this.machine.disk.contents(slot);
    return new DataView(buffer).getUint32(this.offsetOf(page), true);
  }

  /** Asks the disk for the page's table, which is in swap. Returns the request. */
  startRead(space: PagedSpace, page: number): number {
    return this.machine.disk.read(this.slotOfTable(space, page), null, this.machine.chargedUntil).id;
  }

  finishRead(space: PagedSpace, page: number): void {
    const table = this.tableOf(space, page) ?? panic("a directory names a table that does not exist");
    const slot = this.slotOfTable(space, page);
    const frame = this.giveFrame(table);
    this.ram.overwrite(frame, this.machine.disk.contents(slot));
    this.swap.dropUser(slot);
    this.note("page-in", table, frame, slot);
  }

  /** A system call goes ahead at once, and waits for the read before it returns. */
  override reserve(space: PagedSpace, page: number): void {
    if (this.isPagedOut(space, page)) {
      const request = this.startRead(space, page);
      if (this.scheduler.current) this.scheduler.current.awaitedRequest = request;
      this.finishRead(space, page);
    }
    super.reserve(space, page);
    const table = this.tableOf(space, page);
    if (table && this.resident.delete(table)) this.resident.add(table);
  }

  /** Whether locking these pages too would leave enough tables that can be evicted. */
  canLock(space: AddressSpace, first: number, end: number): boolean {
    const tables = new Set<string>();
    for (let page = first; page < end; page++) tables.add(`${space.pid} ${page & -this.span}`);
    for (const { pid, locked } of this.spaces.all)
      for (const page of locked) tables.add(`${pid} ${page & -this.span}`);
    return tables.size + PAGES_PER_INSTRUCTION <= this.capacity;
  }

  protected override giveFrame(table: Table): number {
    if (this.resident.size >= this.capacity) this.pageOut(this.victim());
    this.resident.add(table);
    return super.giveFrame(table);
  }

  protected override removeFrame(table: Table, pde: number): number {
    this.resident.delete(table);
    return super.removeFrame(table, pde);
  }

  private slotOfTable(space: PagedSpace, page: number): number {
    return slotOf(this.readPde(space, page));
  }

  /** Never the newest, since `fork` works on two at once. A pinned page's table goes only if no other can. */
  private victim(): Table {
    const { holder } = this.pins;
    const covers = (table: Table, pages: Iterable<number>): boolean =>
      [...pages].some((page) => (page & -this.span) === table.first);
    let pinned: Table | undefined;
    let left = this.resident.size;
    for (const table of this.resident) {
      if (--left === 0 || covers(table, this.spaces.of(table.space).locked)) continue;
      if (table.space.pid !== holder?.pid || !covers(table, this.pins.pagesNeededBy(holder))) return table;
      pinned ??= table;
    }
    return pinned ?? panic("every page table is locked");
  }

  private pageOut(table: Table): void {
    const { swap, machine } = this;
    const [space, { first }] = [this.spaces.of(table.space), table];
    const frame = frameOf(this.readPde(space, first));
    for (const page of space.pagesIn(first, first + this.span)) {
      const entry = this.read(space, page);
      if (entry & PRESENT) this.detach({ space, page }, frameOf(entry));
    }
    this.log.counters.tableEvictions++;
    // If no entry names a slot, the table is now empty, and has been freed like any empty table.
    const slot = table.used === 0 ? null : swap.allocate();
    this.note("page-out", table, frame, slot);
    if (slot === null) return;
    machine.disk.store(slot, this.ram.frame(frame));
    machine.disk.write(slot, null, machine.chargedUntil);
    this.removeFrame(table, swapEntry(slot));
  }
}
