/** How the run is going: its events, its counters, and why it has halted. */
import type { Counters } from "../../kernel/records/counters.js";
import type { EventType, MachineEvent } from "../../kernel/records/events.js";
import type { System } from "../system.js";

/** With no `types`, the listener hears every event but "walk". Returns the way to stop listening. */
export function listen<Type extends EventType = EventType>(
  { kernel }: System,
  listener: (event: MachineEvent<Type>) => void,
  types?: readonly Type[],
): () => void {
  return kernel.log.listeners.subscribe(listener as (event: unknown) => void, types);
}

/** A copy of the counts so far. It is much quicker than `statisticsOf`. */
export function countersOf({
  kernel,
}: System): Pick<Counters, "faults" | "clockReads" | "swappedIn" | "swappedOut"> {
  const { faults, clockReads, swappedIn, swappedOut } = kernel.log.counters;
  return { faults: { ...faults }, clockReads, swappedIn, swappedOut };
}

/** How many bytes the programs have printed. */
export function countPrinted({ kernel }: System): number {
  return kernel.console.written;
}

/** Why the machine was stopped before its processes had ended, if it was. */
export function haltReasonOf({ kernel }: System): string | undefined {
  return kernel.haltReason;
}
