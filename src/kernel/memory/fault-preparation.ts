import { pageOf } from "../../base/page.js";
import type { Machine } from "../../hardware/machine.js";
import { PerProcess } from "../process/per-process.js";
import type { Process } from "../process/process.js";
import type { Asleep } from "../process/scheduler.js";
import type { EventLog } from "../records/events.js";
import { type Fault, OutOfMemory } from "../spaces/memory.js";
import { isHuge, type Region } from "../spaces/regions.js";
import type { PageTables, TableWait } from "../tables/page-tables.js";
import { ZeroPage } from "./apart/frames.js";
import type { HugePages } from "./apart/huge-pages.js";
import type { FrameTable } from "./frame-table.js";
import type { Hooks } from "./hooks.js";
import type { PageLocation } from "./page-in.js";
import type { PageOut } from "./page-out.js";
import type { Pins } from "./pins.js";
import type { Swap } from "./swap.js";

/** Under --table-frames the page's table may be in swap. Then a fault only brings the table back, and the page faults again. */
export type Detour = Asleep | typeof FETCHED_TABLE;
export const FETCHED_TABLE = Symbol("fetched the table");

/** What a fault needs beside the lecture's steps: its bookkeeping, and the rare cases that stop it. */
export class FaultPreparation {
  /** The fault that each process is in the middle of. A handler that starts again finds it here. */
  private readonly begun = new PerProcess<TableWait & { readonly fault: Fault }>();

  constructor(
    private readonly machine: Machine,
    private readonly tables: PageTables,
    private readonly frames: FrameTable,
    private readonly swap: Swap,
    private readonly pageOut: PageOut,
    private readonly pins: Pins,
    private readonly hugePages: HugePages | undefined,
    private readonly log: EventLog,
    private readonly hooks: Hooks,
  ) {}

  /** Gives undefined, unless the page's table is in swap. */
  countAndCheckTable(fault: Fault, region: Region, location: PageLocation): Detour | undefined {
    const { space, address, kind } = fault;
    let begun = this.begun.get(space.process);
    if (begun?.fault !== fault) {
      begun = { fault, tableRequest: 0 };
      this.begun.set(space.process, begun);
      this.noteFirstAttempt(fault, location);
    }
    if (isHuge(region)) this.hugePages?.checkFault(fault, region);
    else this.checkRoomForTables();
    if (kind === "table") return this.tables.pageIn(space, pageOf(address), begun) ?? FETCHED_TABLE;
    // The table may have been evicted while the process slept.
    return this.tables.isPagedOut(space, pageOf(address)) ? FETCHED_TABLE : undefined;
  }

  forget(process: Process): void {
    this.begun.delete(process);
  }

  private noteFirstAttempt({ space, address, kind }: Fault, { frame, source, index }: PageLocation): void {
    const { cpu, disk } = this.machine;
    const { process } = space;
    const page = pageOf(address);
    // An instruction needs its own page too, and the first page of an access that straddles two.
    const needed = process.call ? [page] : [page, pageOf(cpu.pc), pageOf(cpu.parts[0].virtual)];
    this.pins.countFaultWithoutProgress(process, needed);
    this.hooks.pageUsed?.({ space, page });

    const wasEvictedFromFile = kind === "file" && source?.kind === "file" && source.evicted.has(index);
    if (kind === "swapIn" || wasEvictedFromFile) this.log.counters.refaults++;
    if (frame instanceof ZeroPage) this.log.note("zero-page", process.pid, () => ({ frame: frame.number }));
    if (kind !== "minor" || !frame || !this.frames.isOrdinary(frame)) return;
    this.hooks.frameUsed?.(frame);
    const inFlight = !disk.isDone(frame.readRequest);
    this.log.note("found", process.pid, () => ({ frame: frame.number, page: frame.identity(), inFlight }));
  }

  private checkRoomForTables(): void {
    if (this.tables.isOverfull) throw new OutOfMemory("the pool of page tables is used up");
    if (this.swap.overfull) this.pageOut.reclaimSlots();
    if (this.swap.overfull) throw new OutOfMemory("swap has no room for the page tables that were evicted");
  }
}
