import { PAGE_SIZE, pageOf } from "../../base/page.js";
import type { Machine } from "../../hardware/machine.js";
import { COPY_ON_WRITE, FAULT_FETCH, FAULT_WRITE, PRESENT } from "../../hardware/mmu/entry.js";
import type { Fault } from "../fault.js";
import { regionAllowing } from "../memory/access-check.js";
import type { AddressSpace } from "../memory/address-space.js";
import type { MemoryParts } from "../memory/memory.js";
import type { PageLocation } from "../memory/page-in.js";
import type { FaultKind } from "../records/counters.js";
import type { EventLog } from "../records/events.js";
import type { Translations } from "./translation.js";

/** What is done once for each fault, however often its handler has to start again. */
export class FaultRecords {
  constructor(
    private readonly memory: MemoryParts<"pins" | "tables" | "pageIn" | "hooks" | "hugePages">,
    private readonly machine: Machine,
    private readonly translations: Translations,
    private readonly log: EventLog,
  ) {}

  /** Reads the fault from the MMU's registers, counts it and reports it. The stack grows here. */
  open(space: AddressSpace): Fault {
    const { machine, memory, log } = this;
    const [{ mmu, cpu, activities, disk }, { pins, hooks, pageIn }] = [machine, memory];
    const { cr2: address, errorCode } = mmu;
    const [{ process }, page, write] = [space, pageOf(address), (errorCode & FAULT_WRITE) !== 0];
    const access = write ? "write" : errorCode & FAULT_FETCH ? "execute" : "read";
    const region = regionAllowing(space, address, access);
    const location = region && pageIn.locate(space, region, page);
    const hugeKind = region?.isHuge ? memory.hugePages?.kindOfFault(space, region, page, write) : undefined;
    const kind = hugeKind ?? (location ? this.classify(space, page, write, location) : "fatal");

    log.counters.faults[kind]++;
    process.record.faults[kind]++;
    if (kind === "file" || kind === "swapIn" || kind === "table") process.usage.majorFaults++;
    else if (kind !== "fatal") process.usage.minorFaults++;
    const name = (region ?? space.regions.at(page))?.name ?? null;
    // The fault's trap has just been charged, unless the software walker found the fault.
    const cyclesAgo = mmu.walk && mmu.options.softwareWalker ? 0 : activities.fault.cycles;
    const details = () => ({ kind, errorCode, region: name, ...this.translations.describe(process) });
    log.note("fault", process.pid, details, cyclesAgo);
    if (!region || !location) return { space, address, access, kind };

    if (!space.regions.at(page)) {
      space.regions.put(region);
      log.note("grow-stack", process.pid, () => ({
        address: page * PAGE_SIZE,
        pages: region.end - region.first,
      }));
    }
    const needed = process.call ? [page] : [page, pageOf(cpu.pc), pageOf(cpu.parts[0].virtual)];
    pins.countFaultWithoutProgress(process, needed);
    hooks.pageUsed?.({ space, page });

    const { frame, source, index } = location;
    if (kind === "swapIn" || (kind === "file" && source?.kind === "file" && source.evicted.has(index)))
      log.counters.refaults++;
    if (kind === "minor" && frame) {
      hooks.frameUsed?.(frame);
      const inFlight = !disk.isDone(frame.readRequest);
      log.note("found", process.pid, () => ({ frame: frame.number, page: frame.identity(), inFlight }));
    }
    return { space, address, access, kind };
  }

  private classify(space: AddressSpace, page: number, write: boolean, location: PageLocation): FaultKind {
    if (this.memory.tables.isPagedOut(space, page)) return "table";
    const entry = this.memory.tables.read(space, page);
    if (write && entry & PRESENT && entry & COPY_ON_WRITE) return "cow";
    if (location.frame) return "minor";
    if (location.source?.kind === "file") return "file";
    return location.block ? "swapIn" : "zeroFill";
  }
}
