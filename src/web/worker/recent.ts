/** What the latest faults were about. The picture has no room for everything, so it makes room for these. */
import { OFFSET_MASK, pageOf } from "../../base/page.js";
import type { MachineEvent } from "../../kernel/records/events.js";
import type { Debugger } from "../../system/rewind/debugger.js";
import { EVENTS_ALWAYS_KEPT } from "../../system/rewind/journal.js";

export interface Recent {
  /** The page of the latest fault. */
  readonly page: number | undefined;
  /** The slots that have been read or written, the latest first. */
  readonly slots: readonly number[];
  /** For each page that has had a copy-on-write fault: where in it the store was. There the two copies differ. */
  readonly partedAt: ReadonlyMap<number, number>;
}

export function recentlyTouched({ journal }: Debugger, comingFault: MachineEvent | undefined): Recent {
  const events = journal.since(journal.count - EVENTS_ALWAYS_KEPT);
  if (comingFault) events.push(comingFault);
  let page: number | undefined;
  const slots: number[] = [];
  const partedAt = new Map<number, number>();
  for (const event of events) {
    if ("slot" in event && event.slot !== null && event.type !== "disk") slots.push(event.slot);
    if (event.type !== "fault") continue;
    page = pageOf(event.address);
    // What the C library stores for its own ends would mean nothing to the student.
    if (event.kind === "cow" && !event.housekeeping) partedAt.set(page, event.address & OFFSET_MASK);
  }
  return { page, slots: [...new Set(slots.reverse())], partedAt };
}

/** Where the copies differ, of the page that these entries lead to. */
export function partingIn({ partedAt }: Recent, entries: readonly { address: number }[]): number | undefined {
  const [entry] = entries;
  return entry && partedAt.get(pageOf(entry.address));
}
