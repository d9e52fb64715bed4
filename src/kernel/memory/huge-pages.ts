import { hex } from "../../base/numbers.js";
import { alignUp, PAGE_SIZE, pageOf } from "../../base/page.js";
import type { Machine } from "../../hardware/machine.js";
import { ACCESSED, DIRTY, frameOf, LARGE_PAGE, makeEntry, PRESENT } from "../../hardware/mmu/entry.js";
import { lasting } from "../../hardware/timing.js";
import { fail, faultSignal } from "../records/abi.js";
import type { FaultKind } from "../records/counters.js";
import type { EventLog } from "../records/events.js";
import type { KernelOptions } from "../records/options.js";
import type { TlbControl } from "../tables/tlb-control.js";
import type { TwoLevelTables } from "../tables/two-level.js";
import { BadAccess, BUS_ADRERR } from "./access-check.js";
import type { AddressSpace } from "./address-space.js";
import { entryRights, type Region } from "./regions.js";

export class HugePage {
  readonly users = new Set<AddressSpace>();
  /** The address space that reserved it with `mmap`, and so must never be left without it. */
  owner: AddressSpace | undefined;
  /** A page that is only reserved has not been zeroed yet. */
  isFilled = false;

  constructor(readonly frame: number) {}
}

/** The pool behind MAP_HUGETLB. A huge page is mapped by one entry of the directory, and is never evicted. */
export class HugePages {
  /** In pages. */
  readonly size: number;
  readonly pool: readonly HugePage[];
  /** What each address space has, by first virtual page. Null is one that its owner has taken away. */
  private readonly held = new Map<AddressSpace, Map<number, HugePage | null>>();

  constructor(
    { frames, hugePages }: Pick<KernelOptions, "frames" | "hugePages">,
    readonly machine: Machine,
    readonly tables: TwoLevelTables,
    private readonly tlb: TlbControl,
    private readonly log: EventLog,
  ) {
    this.size = tables.span;
    this.pool = Array.from(
      { length: hugePages },
      (_, index) => new HugePage(alignUp(frames, this.size) + index * this.size),
    );
  }

  get free(): number {
    return this.pool.filter(({ users }) => users.size === 0).length;
  }

  at(space: AddressSpace, page: number): HugePage | null | undefined {
    return this.held.get(space)?.get(page & -this.size);
  }

  /** The first pages of those that the space has in the range. */
  startsIn(space: AddressSpace, first: number, end: number): number[] {
    return [...(this.held.get(space)?.keys() ?? [])].filter((start) => start >= first && start < end);
  }

  /** The caller has seen that enough are free. */
  reserve(space: AddressSpace, { first, end }: Region): void {
    for (let start = first; start < end; start += this.size) this.take(space, start).owner = space;
  }

  /** EINVAL if the range would cut a huge page in two. */
  checkEnds(space: AddressSpace, first: number, end: number): void {
    if ([first, end].some((page) => page % this.size !== 0 && space.regions.at(page)?.isHuge)) fail("EINVAL");
  }

  unmap(space: AddressSpace, first: number, end: number): void {
    for (const start of this.startsIn(space, first, end)) this.release(space, start);
  }

  /** Gives the entries that are present the region's rights. */
  protect(space: AddressSpace, region: Region): void {
    for (const start of this.startsIn(space, region.first, region.end))
      if (this.tables.readPde(space, start) & PRESENT) this.map(space, start, region);
  }

  /** For `fork`. A private page that is only reserved stays the parent's alone. Returns how many are now copy-on-write. */
  share(parent: AddressSpace, child: AddressSpace, region: Region): number {
    const starts = this.startsIn(parent, region.first, region.end).filter(
      (start) => region.shared || this.at(parent, start)?.isFilled,
    );
    for (const start of starts) {
      this.give(child, start, this.at(parent, start) ?? null);
      if (this.tables.readPde(parent, start) & PRESENT)
        for (const space of [parent, child]) this.map(space, start, region);
    }
    return region.writable && !region.shared ? starts.length : 0;
  }

  kindOfFault(space: AddressSpace, region: Region, page: number, write: boolean): FaultKind {
    const huge = this.at(space, page);
    const needsCopy = write && !region.shared && (huge?.users.size ?? 0) > 1;
    if (huge === null || (this.free === 0 && (!huge || (needsCopy && huge.owner !== space)))) return "fatal";
    return !huge?.isFilled
      ? "zeroFill"
      : write && this.tables.readPde(space, page) & PRESENT
        ? "cow"
        : "minor";
  }

  /** The fault handler's steps 3 to 6. Nothing here waits for the disk. */
  handleFault(space: AddressSpace, region: Region, address: number, write: boolean): void {
    const [machine, { log, size }] = [this.machine, this];
    const [start, { pid }] = [pageOf(address) & -this.size, space.process];
    const kind = this.kindOfFault(space, region, start, write);
    if (kind === "fatal")
      throw new BadAccess(
        faultSignal(
          "SIGBUS",
          address,
          `${hex(address)} needs a huge page, and none is reserved for it or free`,
          BUS_ADRERR,
        ),
      );
    const huge = this.at(space, start) ?? this.take(space, start);
    if (!huge.isFilled) {
      for (let step = 0; step < size; step++) machine.ram.zero(huge.frame + step);
      huge.isFilled = true;
      log.note("zero", pid, () => ({ frame: huge.frame, withArguments: false, frames: size }));
      machine.charge(lasting(machine.activities.zero, size * machine.activities.zero.cycles));
    } else if (write && !region.shared && huge.users.size > 1) this.makePrivate(space, start, huge);
    else if (kind === "cow") log.note("reuse", pid, () => ({ frame: huge.frame }));

    const entry = this.map(space, start, region);
    log.note("map", pid, () => {
      const { index, directory } = this.tables.placeOfPde(start);
      const [high, entryName] = [
        this.tables.readHigh(space, start),
        `PDE${directory === undefined ? "" : `[${directory}]`}[${index}]`,
      ];
      return {
        address: start * PAGE_SIZE,
        frame: frameOf(entry),
        entry,
        ...(high !== undefined && { high }),
        entryName,
        invalidated: kind === "cow",
      };
    });
  }

  /** As on Linux, when there is no page to copy into, the owner keeps this one and the others lose it. */
  private makePrivate(space: AddressSpace, start: number, from: HugePage): void {
    const [machine, size, others] = [
      this.machine,
      this.size,
      [...from.users].filter((user) => user !== space),
    ];
    let to = from;
    if (this.free === 0) {
      for (const other of others) {
        this.release(other, start);
        this.give(other, start, null);
      }
    } else {
      const isOwner = from.owner === space;
      this.release(space, start);
      to = Object.assign(this.take(space, start), { isFilled: true, owner: isOwner ? space : undefined });
      for (let step = 0; step < size; step++)
        machine.ram.overwrite(to.frame + step, machine.ram.frame(from.frame + step));
      this.log.counters.pageCopies++;
    }
    this.log.note("copy", space.process.pid, () => ({
      from: from.frame,
      to: to.frame,
      sharedWith: others.map(({ pid }) => pid),
      file: null,
      frames: size,
    }));
    if (to !== from) machine.charge(lasting(machine.activities.copy, size * machine.activities.copy.cycles));
  }

  private map(space: AddressSpace, start: number, region: Region): number {
    const [huge, old] = [this.at(space, start) as HugePage, this.tables.readPde(space, start)];
    const [rights, high] = entryRights(region, huge.users.size > 1);
    const entry = makeEntry(huge.frame, PRESENT | LARGE_PAGE | rights | (old & (ACCESSED | DIRTY)));
    this.tables.writePde(space, start, entry, high);
    if (old & PRESENT) this.tlb.invalidate(space, start);
    return entry;
  }

  private take(space: AddressSpace, start: number): HugePage {
    const huge = this.pool.find(({ users }) => users.size === 0) as HugePage;
    huge.isFilled = false;
    this.give(space, start, huge);
    return huge;
  }

  private give(space: AddressSpace, start: number, huge: HugePage | null): void {
    huge?.users.add(space);
    this.held.set(space, (this.held.get(space) ?? new Map()).set(start, huge));
  }

  private release(space: AddressSpace, start: number): void {
    const [huge, pages] = [this.at(space, start), this.held.get(space)];
    huge?.users.delete(space);
    if (huge?.owner === space) huge.owner = undefined;
    if (pages?.delete(start) && pages.size === 0) this.held.delete(space);
    this.tables.writePde(space, start, 0);
    this.tlb.invalidate(space, start);
  }
}
