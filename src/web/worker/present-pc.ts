import type { MachineEvent } from "../../kernel/records/events.js";
import type { System } from "../../system/system.js";

const ECALL = 0x73;

/** The instruction that is under way. The PC is already past an `ecall` while the kernel works on it. */
export function presentPc(
  { machine, kernel }: System,
  comingFault: MachineEvent<"fault"> | undefined,
): number {
  const process = kernel.scheduler.current ?? kernel.processes.get(kernel.tlb.loaded?.pid ?? 0);
  const inCall =
    process?.call !== undefined ||
    (machine.inKernel && machine.cpu.word === ECALL && machine.chargedUntil > machine.clock.now);
  const pc = process ? kernel.scheduler.contextOf(process).pc : 0;
  return comingFault?.pc ?? (inCall ? pc - 4 : pc);
}
