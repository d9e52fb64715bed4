import { pageOf } from "../../base/page.js";
import type { Machine } from "../../hardware/machine.js";
import { FAULT_FETCH, FAULT_WRITE } from "../../hardware/mmu/entry.js";
import { PerProcess } from "../process/per-process.js";
import type { Process } from "../process/process.js";
import { ASLEEP, type Asleep, type Scheduler } from "../process/scheduler.js";
import type { FaultKind } from "../records/counters.js";
import type { EventLog } from "../records/events.js";
import { type Access, regionAllowing } from "../spaces/access-check.js";
import type { AddressSpace } from "../spaces/address-space.js";
import type { Fault, Memory } from "../spaces/memory.js";
import type { Region } from "../spaces/regions.js";
import type { Translations } from "./translation.js";

/** The way into the fault handler and out of it. It counts each fault once, and remembers it while its process sleeps. */
export class PageFaults {
  readonly pending = new PerProcess<Fault>();

  constructor(
    private readonly machine: Machine,
    private readonly memory: Memory,
    private readonly translations: Translations,
    private readonly scheduler: Scheduler,
    private readonly log: EventLog,
  ) {}

  /** Reads the fault from the MMU's registers, and handles it. */
  begin(space: AddressSpace): Asleep | undefined {
    const { mmu, activities } = this.machine;
    const { process } = space;
    const { cr2: address, errorCode } = mmu;
    const access = accessOf(mmu.mode.format.accessIn(errorCode));
    const region = regionAllowing(space, address, access);
    const kind = region ? this.memory.kindOfFault(space, region, pageOf(address), access) : "fatal";
    this.count(process, kind);

    if (region) this.lockGrowth(space, region);

    const name = (region ?? space.regions.at(pageOf(address)))?.name ?? null;
    // The fault's trap has just been charged, unless the software walker found the fault.
    const cyclesAgo = mmu.walk && mmu.options.softwareWalker ? 0 : activities.fault.cycles;
    const details = () => ({ kind, errorCode, region: name, ...this.translations.describe(process) });
    this.log.note("fault", process.pid, details, cyclesAgo);

    this.pending.set(process, { space, address, access, kind });
    return this.resume(process);
  }

  /** Runs the handler for the process's fault, if it has one. */
  resume(process: Process): Asleep | undefined {
    const fault = this.pending.get(process);
    if (!fault) return undefined;
    if (this.memory.handleFault(fault) === ASLEEP) return ASLEEP;
    this.pending.delete(process);
    if (!process.call) process.isRestarting = true;
    else this.log.note("restart", process.pid, () => ({ ...this.scheduler.locate(process), mode: "kernel" }));
    return undefined;
  }

  /** A stack that is locked stays so as it grows, while there are frames enough. */
  private lockGrowth(space: AddressSpace, { first, end }: Region): void {
    if (space.locked.size === 0 || space.regions.at(first)) return;
    const [before] = space.regions.within(first, end);
    if (before && space.locked.has(before.first))
      this.memory.extras.lock(space, [{ first, end: before.first }]);
  }

  private count(process: Process, kind: FaultKind): void {
    this.log.counters.faults[kind]++;
    process.record.faults[kind]++;
    if (kind === "file" || kind === "swapIn" || kind === "table") process.usage.majorFaults++;
    else if (kind !== "fatal") process.usage.minorFaults++;
  }
}

function accessOf(bits: number): Access {
  if (bits & FAULT_WRITE) return "write";
  return bits & FAULT_FETCH ? "execute" : "read";
}
