import { panic } from "../../base/panic.js";
import type { Machine } from "../../hardware/machine.js";
import { frameOf, isPresent, slotOf, swapEntry } from "../../hardware/mmu/entry.js";
import type { RawEntry } from "../../hardware/modes/mode.js";
import { indexAt, type TreeMode } from "../../hardware/modes/tree.js";
import { ASLEEP, type Asleep, type Scheduler } from "../process/scheduler.js";
import type { EventLog } from "../records/events.js";
import { type AddressSpaces, wholeSpace } from "../spaces/address-space.js";
import type { PagedSpace, TableWait } from "../tables/page-tables.js";
import type { TlbControl } from "../tables/tlb-control.js";
import { type Table, TreeTables } from "../tables/tree.js";
import type { Mapping } from "./frame.js";
import { PAGES_PER_INSTRUCTION, type Pins } from "./pins.js";
import type { Swap } from "./swap.js";

export interface PageableParts {
  readonly machine: Machine;
  readonly scheduler: Scheduler;
  readonly spaces: AddressSpaces;
  readonly swap: Swap;
  readonly pins: Pins;
  /** Makes a present entry not present, since its table is about to leave. */
  detach(mapping: Mapping, frame: number): void;
}

/**
 * Tables of whose last level only `--table-frames` are in memory. The others are in swap, with the slot
 * in the entry above. A table in swap has no present entry, so the reverse map never leads into one.
 */
export class PageableTables extends TreeTables {
  /** The tables of the last level that are in memory. The one that the kernel worked on longest ago is first. */
  private readonly resident = new Set<Table>();

  constructor(
    private readonly capacity: number,
    mode: TreeMode,
    tlb: TlbControl,
    log: EventLog,
    private readonly parts: PageableParts,
  ) {
    super(parts.machine.ram, mode, tlb, log);
  }

  override isPagedOut(space: PagedSpace, page: number): boolean {
    return this.slotOfTable(space, page) !== 0;
  }

  override readRaw(space: PagedSpace, page: number): RawEntry {
    const slot = this.slotOfTable(space, page);
    if (slot === 0) return super.readRaw(space, page);
    const table = new DataView(this.parts.machine.disk.contents(slot).buffer);
    const offset = indexAt(this.levelAt(this.lastDepth), page) * this.format.bytes;
    return this.format.load({ readWord: (at) => table.getUint32(at, true) }, offset);
  }

  override pageIn(space: PagedSpace, page: number, wait: TableWait): Asleep | undefined {
    if (!this.isPagedOut(space, page)) return undefined;
    if (wait.tableRequest === 0) wait.tableRequest = this.startRead(space, page);
    const { process } = wholeSpace(space);
    if (this.parts.scheduler.awaitDisk(process, wait.tableRequest, "read") === ASLEEP) return ASLEEP;
    this.finishRead(space, page);
    return undefined;
  }

  override canLock(space: PagedSpace, first: number, end: number): boolean {
    const tables = new Set<string>();
    const add = (pid: number, page: number): void => {
      tables.add(`${pid} ${this.firstPageOfTable(page, this.lastDepth)}`);
    };
    for (let page = first; page < end; page++) add(space.pid, page);
    for (const { pid, locked } of this.parts.spaces.all) for (const page of locked) add(pid, page);
    return tables.size + PAGES_PER_INSTRUCTION <= this.capacity;
  }

  /** A system call that needs a table from swap goes ahead at once, and waits for the read before it returns. */
  protected override openTable(space: PagedSpace, page: number, isHuge: boolean): void {
    if (this.isPagedOut(space, page)) {
      const request = this.startRead(space, page);
      const { current } = this.parts.scheduler;
      if (current) current.awaitedRequest = request;
      this.finishRead(space, page);
    }
    super.openTable(space, page, isHuge);
    const table = this.tableOf(space, page);
    if (!table) return;
    this.resident.delete(table);
    this.resident.add(table);
  }

  protected override giveFrame(table: Table): number {
    if (table.depth < this.lastDepth) return super.giveFrame(table);
    if (this.resident.size >= this.capacity) this.pageOut(this.victim());
    this.resident.add(table);
    return super.giveFrame(table);
  }

  protected override removeFrame(table: Table, raw: RawEntry): number {
    this.resident.delete(table);
    return super.removeFrame(table, raw);
  }

  /** 0 unless the page's table is in swap. */
  private slotOfTable(space: PagedSpace, page: number): number {
    return slotOf(this.walk(space, page, this.lastDepth - 1).raw.value);
  }

  /** Returns the disk's request. */
  private startRead(space: PagedSpace, page: number): number {
    const { disk, chargedUntil } = this.parts.machine;
    return disk.read(this.slotOfTable(space, page), null, chargedUntil).id;
  }

  private finishRead(space: PagedSpace, page: number): void {
    const table = this.tableOf(space, page) ?? panic("a directory names a table that does not exist");
    const slot = this.slotOfTable(space, page);
    const frame = this.giveFrame(table);
    this.ram.overwrite(frame, this.parts.machine.disk.contents(slot));
    this.parts.swap.dropUser(slot);
    this.note("page-in", table, frame, slot);
  }

  /** Never the newest, since `fork` works on two at once. A pinned page's table goes only if no other can. */
  private victim(): Table {
    const { pins } = this.parts;
    const mapsAny = (table: Table, pages: Iterable<number>): boolean =>
      [...pages].some((page) => this.firstPageOfTable(page, table.depth) === table.first);
    const isPinned = (table: Table): boolean => mapsAny(table, pins.pagesPinnedIn(table.space));
    let firstPinned: Table | undefined;
    let newer = this.resident.size;
    for (const table of this.resident) {
      newer--;
      if (newer === 0 || mapsAny(table, wholeSpace(table.space).locked)) continue;
      if (!isPinned(table)) return table;
      firstPinned ??= table;
    }
    return firstPinned ?? panic("every page table is locked");
  }

  private pageOut(table: Table): void {
    const { swap, machine } = this.parts;
    const space = wholeSpace(table.space);
    const frame = this.format.frameIn(this.placeAbove(table).raw, 0);
    for (const page of space.pagesIn(table.first, table.first + this.levelAt(table.depth).entries)) {
      const entry = this.read(space, page);
      if (isPresent(entry)) this.parts.detach({ space, page }, frameOf(entry));
    }
    this.log.counters.tableEvictions++;
    // If no entry names a slot, the table is now empty, and has been freed like any empty table.
    const slot = table.used === 0 ? null : swap.allocate();
    this.note("page-out", table, frame, slot);
    if (slot === null) return;
    machine.disk.store(slot, this.ram.frame(frame));
    machine.disk.write(slot, null, machine.chargedUntil);
    this.removeFrame(table, this.format.encode(swapEntry(slot)));
  }
}
