import { counted } from "../../../base/numbers.js";
import { FAULT_KIND_NAMES, hasLine } from "../../../explain/sentences.js";
import type { Style } from "../../../explain/style.js";
import { FAULT_KINDS, type FaultKind, noFaults } from "../../../kernel/records/counters.js";
import type { MachineEvent } from "../../../kernel/records/events.js";
import type { CodeLocation } from "../../../kernel/records/options.js";
import { listen } from "../../../system/inspection/progress.js";
import { locateThread, runningTid } from "../../../system/inspection/threads.js";
import type { System } from "../../../system/system.js";
import { formatTable } from "../../host/tables.js";

const MAX_ROWS = 50;
/** For code that has no line of the program, and none above it. */
const NO_LINE = "(no line)";

interface Row {
  readonly place: string;
  readonly source: string;
  readonly faults: Record<FaultKind, number>;
  total: number;
  misses: number;
}

/** `--by-line`: counts each fault and each TLB miss against a line of the program. */
export class LineCounts {
  private readonly rows = new Map<string, Row>();

  constructor(system: System) {
    const { mmu } = system.machine;
    const countFault = (fault: MachineEvent<"fault">): void => {
      const row = this.rowFor(fault);
      row.faults[fault.kind]++;
      row.total++;
    };
    listen(system, countFault, ["fault"]);
    const lookedUp = (_page: number, isHit: boolean): void => {
      if (isHit) return;
      const tid = runningTid(system);
      if (tid !== 0) this.rowFor(locateThread(system, tid)).misses++;
    };
    for (const tlb of [mmu.tlb, mmu.itlb]) tlb?.watchers.push({ lookedUp });
    system.instruments.attach({ seesWalks: () => true });
  }

  /** The busiest lines, in the order of the source. */
  table(style: Style): string {
    const all = [...this.rows.values()].sort((a, b) => b.total - a.total || b.misses - a.misses);
    const shown = all
      .slice(0, MAX_ROWS)
      .sort((a, b) => a.place.localeCompare(b.place, "en", { numeric: true }));
    const kinds = FAULT_KINDS.filter((kind) => shown.some(({ faults }) => faults[kind] > 0));
    const head = ["line", "faults", ...kinds.map((kind) => FAULT_KIND_NAMES[kind]), "TLB misses", ""];
    const cells = shown.map(({ place, source, faults, total, misses }) => [
      place,
      total,
      ...kinds.map((kind) => faults[kind]),
      misses,
      source,
    ]);
    const more =
      all.length > MAX_ROWS
        ? `\n${style.dim(`… and ${counted(all.length - MAX_ROWS, "quieter line")}`)}`
        : "";
    return formatTable(head, cells, style) + more;
  }

  private rowFor(location: CodeLocation): Row {
    const place = hasLine(location) ? location.place : NO_LINE;
    const source = hasLine(location) ? location.instruction : "";
    const row = this.rows.get(place) ?? { place, source, faults: noFaults(), total: 0, misses: 0 };
    this.rows.set(place, row);
    return row;
  }
}
