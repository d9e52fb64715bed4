/** Translations that the kernel makes or finishes itself, and how any translation is reported. */
import { FAULT_USER, FAULT_WRITE } from "../hardware/mmu/entry.js";
import type { TranslationDetails } from "./events.js";
import type { Kernel } from "./kernel.js";
import type { CodeLocation } from "./options.js";
import type { Process } from "./process.js";

/** The software walker: the steps that the hardware would have taken, at the kernel's expense. */
export function refillTlb(kernel: Kernel, process: Process): void {
  const { machine } = kernel;
  kernel.counters.tlbRefills++;
  machine.mmu.beginWalk();
  while (machine.mmu.busy) {
    if (machine.mmu.step() !== machine.activities.fill) machine.charge(machine.activities.refill);
  }
  noteWalk(kernel, process);
}

/** Translates in supervisor mode, through the TLB and the tables. A fault is left in the MMU's registers. */
export function translateForKernel(
  kernel: Kernel,
  process: Process,
  address: number,
  write: boolean,
): boolean {
  const { machine } = kernel;
  const { mmu, activities } = machine;
  for (;;) {
    mmu.begin(address, write ? FAULT_WRITE : 0);
    while (mmu.busy) machine.charge(mmu.step());
    machine.probes.onTranslation?.();
    if (mmu.phase === "translated") return true;
    if (mmu.phase === "faulted") {
      machine.charge(activities.fault);
      return false;
    }
    machine.charge(activities.trap);
    refillTlb(kernel, process);
    if (kernel.machine.mmu.phase === "faulted") return false;
  }
}

/** Reports the walk that has just ended, if there was one and it succeeded. */
export function noteWalk(kernel: Kernel, process: Process): void {
  const { walk, phase, physical, options } = kernel.machine.mmu;
  if (!walk || phase !== "translated") return;
  kernel.log.note("walk", process.pid, () => ({
    ...describeTranslation(kernel, process),
    physical,
    marked: walk.writes.reduce((marked, { bits }) => marked | bits, 0),
    software: options.softwareWalker,
  }));
}

export function describeTranslation(kernel: Kernel, process: Process): TranslationDetails {
  const { mmu, cpu } = kernel.machine;
  const byUser = (mmu.access & FAULT_USER) !== 0;
  return {
    ...locate(kernel, process),
    address: mmu.virtual,
    access: byUser ? cpu.kind : mmu.access & FAULT_WRITE ? "store" : "load",
    mode: byUser ? "user" : "kernel",
    tlbEntry: mmu.hit ? mmu.tlbEntry : null,
    walk: [...(mmu.walk?.reads ?? [])],
  };
}

/** The instruction that the process is at. During a system call, that is the `ecall` behind its PC. */
export function locate({ machine, scheduler }: Kernel, process: Process): CodeLocation & { pc: number } {
  const { cpu } = machine;
  const onCpu = process === scheduler.current;
  const pc = ((onCpu ? cpu.pc : process.pc) - (process.call ? 4 : 0)) >>> 0;
  const isFetched = onCpu && !process.restarting && cpu.fetchedFrom === pc;
  return { pc, ...process.space.program.locate(pc, isFetched ? cpu.word : undefined) };
}

export function warn(kernel: Kernel, process: Process, message: string): void {
  kernel.log.note("warning", process.pid, () => ({
    message: `${locate(kernel, process).place}: ${message}`,
  }));
}
