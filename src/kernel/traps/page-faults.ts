import { pageOf } from "../../base/page.js";
import { ShortMap } from "../../base/short-lists.js";
import type { Fault, FaultHandler } from "../fault.js";
import { regionAllowing } from "../memory/access-check.js";
import type { AddressSpace } from "../memory/address-space.js";
import { OutOfMemory } from "../memory/allocator.js";
import type { MemoryParts } from "../memory/memory.js";
import { PageableTables } from "../memory/pageable-tables.js";
import type { Process } from "../process/process.js";
import type { Scheduler } from "../process/scheduler.js";
import type { EventLog } from "../records/events.js";
import type { FaultRecords } from "./fault-records.js";

/** `tableRequest` is the disk request that brings the page's table back, if there is one. */
type PendingFault = { readonly fault: Fault; tableRequest: number };

/** The way into the fault handler and out of it. It remembers a fault while its process sleeps. */
export class PageFaults {
  readonly pending = new ShortMap<Process, PendingFault>();

  constructor(
    private readonly memory: MemoryParts<
      "swap" | "frames" | "tables" | "pageOut" | "replacement" | "hugePages"
    >,
    private readonly handler: FaultHandler,
    private readonly records: FaultRecords,
    private readonly scheduler: Scheduler,
    private readonly log: EventLog,
  ) {}

  begin(space: AddressSpace): boolean {
    this.pending.set(space.process, { fault: this.records.open(space), tableRequest: 0 });
    return this.resume(space.process);
  }

  /** Runs the handler for the process's fault, if it has one. False if it is left asleep until its page is read. */
  resume(process: Process): boolean {
    const pending = this.pending.get(process);
    if (!pending) return true;
    const { space, address, access } = pending.fault;
    const region = regionAllowing(space, address, access);
    if (region?.isHuge) this.memory.hugePages?.handleFault(space, region, address, access === "write");
    // The handler refuses a bad access whatever state the tables are in.
    else if (!region || this.prepareTable(pending)) {
      const frame = this.handler.handle(pending.fault);
      if (frame === "asleep") return false;
      this.memory.replacement.noteLoaded(process, frame);
    }

    this.pending.delete(process);
    this.memory.frames.release(process);
    if (!process.call) process.isRestarting = true;
    else this.log.note("restart", process.pid, () => ({ ...this.scheduler.locate(process), mode: "kernel" }));
    return true;
  }

  /** False if the page's table was in swap. Then this fault is only for the table, and the page faults again. */
  private prepareTable(pending: PendingFault): boolean {
    const { tables, swap, pageOut } = this.memory;
    const [{ space, kind }, page] = [pending.fault, pageOf(pending.fault.address)];
    if (!tables.hasRoomFor(0, 0)) throw new OutOfMemory("the pool of page tables is used up");
    if (swap.overfull) pageOut.reclaimSlots();
    if (swap.overfull) throw new OutOfMemory("swap has no room for the page tables that were evicted");

    if (kind === "table" && tables instanceof PageableTables && tables.isPagedOut(space, page)) {
      pending.tableRequest ||= tables.startRead(space, page);
      this.scheduler.awaitDisk(space.process, pending.tableRequest, "read");
      tables.finishRead(space, page);
    }
    return kind !== "table" && !tables.isPagedOut(space, page);
  }
}
