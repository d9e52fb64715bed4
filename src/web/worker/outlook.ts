/**
 * The page names a moment by its cycle. But some things take no time, such as entering the kernel, so the machine
 * passes through several states in one cycle, and a move may stop in any of them. This file chooses the one to show.
 */
import type { MachineEvent } from "../../kernel/records/events.js";
import type { History } from "../../system/rewind/history.js";
import type { System } from "../../system/system.js";

/** What is about to happen, which the machine's state does not say yet. */
export interface Outlook {
  /** The kernel has not met this fault, so it is in no count and no journal. */
  readonly comingFault?: MachineEvent<"fault"> | undefined;
  readonly needsInput?: boolean;
}

/**
 * Tries what comes next, and goes back. It leaves the machine in front of the next fetch, or at the end of the run,
 * if that is no time away. Otherwise it leaves it as it was when the clock came to this cycle.
 */
export function lookAhead(system: System, history: History): Outlook {
  if (isUneventful(system)) return {};
  const { machine, cycle } = system;
  let comingFault: MachineEvent<"fault"> | undefined;
  const noteFault = (event: MachineEvent): void => {
    if (event.type === "fault") comingFault ??= event;
  };

  history.goToCycle(cycle);
  const pastTrap = { cycle: cycleOfNextTrap(system) + 1 };
  const toNextFetch = { ...pastTrap, instruction: machine.cpu.retired };
  let outcome = history.replay(toNextFetch, noteFault);
  const tookNoTime = machine.chargedUntil === cycle;
  if (outcome === "limit") outcome = history.replay(pastTrap, noteFault);
  const needsInput = outcome === "input";

  history.goToCycle(cycle);
  if (tookNoTime && !comingFault && !needsInput) history.replay(toNextFetch);
  return { comingFault, needsInput };
}

/** The soonest that the kernel can be entered. After a refusal, the cycles of that lookup or read pass first. */
export function cycleOfNextTrap(system: System): number {
  return isRefused(system) ? system.machine.chargedUntil : system.cycle;
}

/** The MMU has stopped the program's access, and the CPU has not been told yet. */
function isRefused({ machine: { cpu, mmu } }: System): boolean {
  return cpu.stage === "translate" && mmu.phase === "faulted";
}

/** Only for speed, since going back is slow on a large machine. True if this cycle surely has just one state. */
function isUneventful(system: System): boolean {
  const { machine, settings, cycle } = system;
  const { cpu, mmu } = machine;
  if (isRefused(system)) return false;
  if (machine.remaining > 0) return true;
  // `track` is only added to the cost of another step.
  const { track, ...costs } = settings.timing;
  const hasFreeSteps = Object.values(costs).includes(0);
  const hasLeftKernel = cycle > 0 && !machine.inKernel && machine.chargedUntil === cycle;
  const mayTrap =
    cpu.exception !== undefined || mmu.phase === "missed" || machine.trapAfterRetiring !== undefined;
  return hasLeftKernel && machine.next === "user" && !mayTrap && !hasFreeSteps;
}
