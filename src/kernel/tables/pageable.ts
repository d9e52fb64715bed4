import { panic } from "../../base/panic.js";
import { ENTRY_BYTES, frameOf, PRESENT, slotOf, swapEntry } from "../../hardware/mmu/entry.js";
import { ENTRIES_PER_TABLE } from "../../hardware/mmu/table-formats.js";
import type { AddressSpace } from "../memory/address-space.js";
import { detach } from "../memory/mappings.js";
import { PAGES_PER_INSTRUCTION } from "../memory/pins.js";
import type { Fault, Process } from "../process.js";
import { type Table, TwoLevelTables } from "./two-level.js";

/**
 * Two-level tables of which only `--table-frames` are in memory. The others are in swap, with the
 * slot in their PDE. A table in swap has no present entry, so the reverse map never leads into one.
 */
export class PageableTables extends TwoLevelTables {
  /** The one that the kernel worked on longest ago is first. */
  private readonly resident = new Set<Table>();

  override isPagedOut(space: AddressSpace, page: number): boolean {
    return this.slotOfTable(space, page) !== 0;
  }

  override read(space: AddressSpace, page: number): number {
    const slot = this.slotOfTable(space, page);
    if (!slot) return super.read(space, page);
    const { buffer } = this.kernel.machine.disk.contents(slot);
    return new DataView(buffer).getUint32((page % ENTRIES_PER_TABLE) * ENTRY_BYTES, true);
  }

  override pageIn(process: Process, page: number, fault: Fault): void {
    const { machine, scheduler } = this.kernel;
    const slot = this.slotOfTable(process.space, page);
    if (!slot) return;
    fault.tableRequest ||= machine.disk.read(slot, null, machine.horizon).id;
    scheduler.awaitDisk(process, fault.tableRequest, "read");
    this.bringBack(process.space, page, slot);
  }

  /** A system call goes ahead at once, and waits for the read before it returns. */
  override reserve(space: AddressSpace, page: number): void {
    const { machine, scheduler } = this.kernel;
    const slot = this.slotOfTable(space, page);
    if (slot) {
      const request = machine.disk.read(slot, null, machine.horizon);
      if (scheduler.current) scheduler.current.awaitedRequest = request.id;
      this.bringBack(space, page, slot);
    }
    super.reserve(space, page);
    const table = this.tableOf(space, page);
    if (table && this.resident.delete(table)) this.resident.add(table);
  }

  override canLock(space: AddressSpace, first: number, end: number): boolean {
    const tables = new Set<string>();
    for (let page = first; page < end; page++) tables.add(`${space.pid} ${page >> 10}`);
    for (const { pid, space } of this.kernel.processes.living()) {
      for (const page of space.locked) tables.add(`${pid} ${page >> 10}`);
    }
    return tables.size + PAGES_PER_INSTRUCTION <= this.kernel.options.tableFrames;
  }

  protected override place(table: Table): number {
    if (this.resident.size >= this.kernel.options.tableFrames) this.pageOut(this.victim());
    this.resident.add(table);
    return super.place(table);
  }

  protected override displace(table: Table, pde: number): number {
    this.resident.delete(table);
    return super.displace(table, pde);
  }

  private slotOfTable(space: AddressSpace, page: number): number {
    return slotOf(this.readPde(space, page >> 10));
  }

  private bringBack(space: AddressSpace, page: number, slot: number): void {
    const table = this.tableOf(space, page) ?? panic("a directory names a table that does not exist");
    const frame = this.place(table);
    this.ram.write(frame, this.kernel.machine.disk.contents(slot));
    this.kernel.swap.dropUser(slot);
    this.note("page-in", table, frame, slot);
  }

  /** Never the newest, since `fork` works on two at once. A pinned page's table only as a last resort. */
  private victim(): Table {
    const { pinner } = this.kernel.pins;
    const covers = (table: Table, pages: Iterable<number>): boolean =>
      [...pages].some((page) => page >> 10 === table.index);
    let pinned: Table | undefined;
    let left = this.resident.size;
    for (const table of this.resident) {
      if (--left === 0 || covers(table, table.space.locked)) continue;
      if (table.space !== pinner?.space || !covers(table, pinner.needs)) return table;
      pinned ??= table;
    }
    return pinned ?? panic("every page table is locked");
  }

  private pageOut(table: Table): void {
    const { frames, swap, machine, counters } = this.kernel;
    const { space, index } = table;
    const frame = frameOf(this.readPde(space, index));
    for (const page of space.pagesIn(index * ENTRIES_PER_TABLE, (index + 1) * ENTRIES_PER_TABLE)) {
      const entry = this.read(space, page);
      if (entry & PRESENT) detach(this.kernel, { space, page }, frames.at(frameOf(entry)));
    }
    counters.tableEvictions++;
    // With nothing left to remember, it has already been freed like any empty table.
    const slot = table.used === 0 ? null : swap.allocate();
    this.note("page-out", table, frame, slot);
    if (slot === null) return;
    machine.disk.store(slot, this.ram.frame(frame));
    machine.disk.write(slot, null, machine.horizon);
    this.displace(table, swapEntry(slot));
  }
}
