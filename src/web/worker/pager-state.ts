/** Under a student's pager: where its code is, and what the checker has found. */
import { pageOf } from "../../base/page.js";
import { shown } from "../../explain/shown-entry.js";
import type { MachineEvent } from "../../kernel/records/events.js";
import { pageView, rawEntryOf } from "../../system/inspection/entries.js";
import { hasSpace, spaceOf } from "../../system/inspection/spaces.js";
import { tlbEntriesFor } from "../../system/inspection/tlbs.js";
import type { Debugger } from "../../system/rewind/debugger.js";

const EVENTS_RECALLED = 20;

function latestEvents({ journal, system }: Debugger): MachineEvent[] {
  return journal.since(journal.count - EVENTS_RECALLED).filter(({ cycle }) => cycle <= system.cycle);
}

/** The line that the latest finding blames, or else that of the pager's latest call. */
export function pagersLineOf(debug: Debugger): number | null {
  const events = latestEvents(debug);
  const found = events.findLast((event) => event.type === "finding");
  if (found) return found.finding.line;
  const call = events.filter((event) => event.type === "pager").findLast(({ place }) => place !== null);
  const line = /:(\d+)$/.exec(call?.place ?? "")?.[1];
  return line === undefined ? null : Number(line);
}

/** The page that a finding has stopped the machine at, as the table and the TLB each have it. */
export function findingOf(debug: Debugger) {
  const { system } = debug;
  const { pid, address } = latestEvents(debug).findLast((event) => event.type === "finding")?.finding ?? {};
  if (!pid || !hasSpace(system, pid) || typeof address !== "number") return null;
  const page = pageOf(address);
  const [cached] = tlbEntriesFor(system, pid, page);
  return {
    subject: { pid: spaceOf(system, pid).madeFor, page },
    inTable: shown(system.mode, rawEntryOf(pageView(system, pid, page))),
    inTlb: cached ? shown(system.mode, rawEntryOf(cached)) : null,
  };
}
