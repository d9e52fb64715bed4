import { BUCKETS } from "../../../hardware/timing.js";
import type { SleepReason } from "../../../kernel/records/events.js";
import { memoryUsage } from "../../../system/inspection/frames.js";
import { countersOf } from "../../../system/inspection/progress.js";
import { livingThreads } from "../../../system/inspection/threads.js";
import { named, wholeNumber } from "../../../system/settings/values.js";
import type { System } from "../../../system/system.js";
import type { Screen } from "../../host/screen.js";
import { isTerminal, STDERR } from "../../host/terminal.js";

const HEADINGS = ["r", "b", "swpd", "free", "si", "so", "us", "sy", "wa"];
/** In a file or a pipe, a column is only as wide as its heading, unless its number needs more. */
const WIDTH_ON_SCREEN = 6;

/** Linux counts a thread as blocked only while it waits for the disk, which a wait for a frame does too. */
const BLOCKED_ON: readonly (SleepReason | null)[] = ["read", "write", "frame"];

export const parseInterval = named("--vmstat", wholeNumber(1, 1e15));

/** The counts that only rise. A row shows by how much. */
function totalsOf(system: System) {
  const { ledger } = system.machine.clock;
  const { swappedIn, swappedOut } = countersOf(system);
  return {
    cycles: system.cycle,
    inKernel: ledger[BUCKETS.indexOf("kernel")] as number,
    idle: ledger[BUCKETS.indexOf("idle")] as number,
    swappedIn,
    swappedOut,
  };
}

type Totals = ReturnType<typeof totalsOf>;

/** `run --vmstat`: a row for each interval, with the columns of Linux's `vmstat` that this machine has. */
export class Vmstat {
  /** As they were at the last row. */
  private last: Totals;

  constructor(
    private readonly system: System,
    private readonly screen: Screen,
    private readonly interval: number,
  ) {
    this.last = totalsOf(system);
    this.print(HEADINGS);
  }

  /** The cycle at which the next row is due. */
  get due(): number {
    return this.last.cycles + this.interval;
  }

  /** Prints the row for the cycles since the last one, if there have been any. */
  endInterval(): void {
    const { system, last } = this;
    const now = totalsOf(system);
    const gained = (key: keyof Totals): number => now[key] - last[key];
    if (gained("cycles") === 0) return;
    this.last = now;

    const threads = livingThreads(system);
    const runnable = threads.filter(({ state }) => state === "running" || state === "ready");
    const blocked = threads.filter(({ waitingFor }) => BLOCKED_ON.includes(waitingFor));
    const { usedSlots, freeFrames } = memoryUsage(system);
    const counts = [
      runnable.length,
      blocked.length,
      usedSlots,
      freeFrames,
      gained("swappedIn"),
      gained("swappedOut"),
    ];
    const inUserMode = gained("cycles") - gained("inKernel") - gained("idle");
    const shares = [inUserMode, gained("inKernel"), gained("idle")].map((cycles) =>
      Math.round((100 * cycles) / gained("cycles")),
    );
    this.print([...counts, ...shares]);
  }

  private print(cells: readonly (number | string)[]): void {
    const widths = HEADINGS.map(({ length }) => (isTerminal(STDERR) ? WIDTH_ON_SCREEN : length));
    this.screen.say(cells.map((cell, column) => String(cell).padStart(widths[column] ?? 0)).join(" "));
  }
}
