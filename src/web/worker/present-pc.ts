import type { MachineEvent } from "../../kernel/records/events.js";
import { loadedPid } from "../../system/inspection/spaces.js";
import { runningThread, threadView } from "../../system/inspection/threads.js";
import type { System } from "../../system/system.js";

const ECALL = 0x73;

/** The instruction that is under way. The PC is already past an `ecall` while the kernel works on it. */
export function presentPc(system: System, comingFault: MachineEvent<"fault"> | undefined): number {
  const { machine } = system;
  const thread = runningThread(system) ?? threadView(system, loadedPid(system));
  const inCall =
    machine.cpu.exception === "system-call" ||
    thread?.isInCall ||
    (machine.inKernel && machine.cpu.word === ECALL && machine.chargedUntil > machine.clock.now);
  const pc = thread?.pc ?? 0;
  return comingFault?.pc ?? (inCall ? pc - 4 : pc);
}
