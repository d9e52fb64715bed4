import { match } from "ts-pattern";
import type { MachineEvent } from "../../kernel/records/events.js";

/** What the kernel did about a process's fault, in a sentence or two. `events` run from the fault on. */
export function outcomeOf(events: readonly MachineEvent[], pid: number): string {
  const own = events.filter((event) => event.pid === pid);
  if (own.some(({ type }) => type === "signal"))
    return "The kernel could not mend that, and killed the process.";
  const deeds = own.flatMap((event) => deedOf(event) ?? []);
  const ending = own.some(({ type }) => type === "restart") ? " The instruction then ran again." : "";
  return deeds.length === 0
    ? "The kernel has dealt with the fault."
    : `The kernel ${deeds.join(", then ")}.${ending}`;
}

function deedOf(event: MachineEvent): string | undefined {
  return match(event)
    .with({ type: "evict", dirty: false }, ({ frame }) => `dropped the page in frame ${frame}`)
    .with({ type: "evict", slot: null }, ({ frame }) => `wrote frame ${frame} to its file`)
    .with({ type: "evict" }, ({ frame, slot }) => `wrote frame ${frame} to slot ${slot}`)
    .with({ type: "zero" }, ({ frame }) => `filled frame ${frame} with zeros`)
    .with(
      { type: "read", ahead: false, slot: null },
      ({ frame }) => `read the file's page into frame ${frame}`,
    )
    .with({ type: "read", ahead: false }, ({ frame, slot }) => `read slot ${slot} into frame ${frame}`)
    .with({ type: "copy" }, ({ from, to }) => `copied frame ${from} to frame ${to}`)
    .with({ type: "reuse" }, ({ frame }) => `found that frame ${frame} needed no copy`)
    .with({ type: "map" }, () => "wrote the entry")
    .otherwise(() => undefined);
}
