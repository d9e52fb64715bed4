import type { Machine } from "../../hardware/machine.js";
import { FAULT_USER, FAULT_WRITE } from "../../hardware/mmu/entry.js";
import { lasting } from "../../hardware/timing.js";
import type { Process } from "../process/process.js";
import type { Scheduler } from "../process/scheduler.js";
import type { EventLog, TranslationDetails } from "../records/events.js";

/** Translations that the kernel makes or finishes itself, and how any translation is reported. */
export class Translations {
  constructor(
    private readonly machine: Machine,
    private readonly scheduler: Scheduler,
    private readonly log: EventLog,
  ) {}

  /** The software walker: the hardware's own steps, charged to the kernel. False if it faults. */
  refillTlb(process: Process): boolean {
    const { mmu, activities } = this.machine;
    this.log.counters.tlbRefills++;
    mmu.beginWalk();
    while (mmu.busy) this.machine.charge(lasting(activities.refill, mmu.step().cycles));
    this.logWalk(process);
    return mmu.phase !== "faulted";
  }

  /** Translates in supervisor mode, through the TLB and the tables. False if it faults. */
  translate(process: Process, address: number, write: boolean): boolean {
    const { machine } = this;
    const { mmu, activities } = machine;
    for (;;) {
      mmu.begin(address, write ? FAULT_WRITE : 0);
      while (mmu.busy) machine.charge(mmu.step());
      machine.probes.onTranslation?.();
      if (mmu.phase === "translated") return true;
      machine.charge(mmu.phase === "faulted" ? activities.fault : activities.trap);
      if (mmu.phase === "faulted" || !this.refillTlb(process)) return false;
    }
  }

  /** Reports the walk that has just ended, if there was one and it succeeded. */
  logWalk(process: Process): void {
    const { walk, phase, physical, options } = this.machine.mmu;
    if (!walk || phase !== "translated") return;
    this.log.note("walk", process.pid, () => ({
      ...this.describe(process),
      physical,
      marked: walk.writes.reduce((marked, { bits }) => marked | bits, 0),
      software: options.softwareWalker,
    }));
  }

  describe(process: Process): TranslationDetails {
    const { mmu, cpu } = this.machine;
    const byUser = (mmu.access & FAULT_USER) !== 0;
    const kernelsAccess = mmu.access & FAULT_WRITE ? "store" : "load";
    const answer = mmu.answer?.raw;
    return {
      ...this.scheduler.locate(process, { address: mmu.virtual, isFetch: byUser && cpu.kind === "fetch" }),
      address: mmu.virtual,
      access: byUser ? cpu.kind : kernelsAccess,
      mode: byUser ? "user" : "kernel",
      tlbEntry: answer?.value ?? null,
      ...(answer?.high !== undefined && { tlbHigh: answer.high }),
      ...(mmu.secondHit && { tlbLevel: 2 }),
      ...(mmu.walk?.cached && { cachedPde: mmu.walk.cached.read }),
      walk: [...mmu.reads],
    };
  }
}
