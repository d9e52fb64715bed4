/** The pages that have lately moved, for the picture to show in motion. */
import type { MachineEvent } from "../../kernel/records/events.js";
import type { Journal } from "../../system/rewind/journal.js";
import { PLACES } from "../picture/places.js";

const EVENTS_RECALLED = 24;

export interface Transfer {
  readonly label: string;
  readonly from: string;
  /** Null if it is just dropped. */
  readonly to: string | null;
}

/** Each has its number among all the run's events, by which the page knows those that it has not shown. */
export function transfersOf(journal: Journal): { count: number; latest: (Transfer & { number: number })[] } {
  const events = journal.since(journal.count - EVENTS_RECALLED);
  const latest = events.flatMap((event, index) => {
    const transfer = transferOf(event);
    return transfer ? { ...transfer, number: journal.count - events.length + index } : [];
  });
  return { count: journal.count, latest };
}

function transferOf(event: MachineEvent): Transfer | undefined {
  const onDisk = (
    slot: number | null,
    { file, index }: { file: string | null; index: number | null },
  ): string => (slot === null ? PLACES.filePage(file ?? "", index ?? 0) : PLACES.slot(slot));
  if (event.type === "read")
    return { label: "read in", from: onDisk(event.slot, event), to: PLACES.frame(event.frame) };
  if (event.type === "copy")
    return { label: "copied", from: PLACES.frame(event.from), to: PLACES.frame(event.to) };
  if (event.type !== "evict" && event.type !== "clean") return undefined;
  const from = PLACES.frame(event.frame);
  if (event.type === "evict" && !event.dirty) return { label: "dropped", from, to: null };
  return {
    label: event.type === "clean" ? "written back" : "evicted",
    from,
    to: onDisk(event.slot, event.page),
  };
}
