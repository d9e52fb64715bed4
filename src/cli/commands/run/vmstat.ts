import { BUCKETS } from "../../../hardware/timing.js";
import type { SleepReason } from "../../../kernel/records/events.js";
import { memoryUsage } from "../../../system/inspection/frames.js";
import { listen } from "../../../system/inspection/progress.js";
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

/** `run --vmstat`: a row for each interval, with the columns of Linux's `vmstat` that this machine has. */
export class Vmstat {
  /** The cycle of the last row, and what had been spent by then in the kernel and on waiting. */
  private last = { cycle: 0, inKernel: 0, idle: 0 };
  /** Pages since the last row. */
  private swappedIn = 0;
  private swappedOut = 0;

  constructor(
    private readonly system: System,
    private readonly screen: Screen,
    private readonly interval: number,
  ) {
    listen(
      system,
      ({ write, slot }) => {
        if (slot === null) return;
        if (write) this.swappedOut++;
        else this.swappedIn++;
      },
      ["disk"],
    );
    this.print(HEADINGS);
  }

  /** The cycle at which the next row is due. */
  get due(): number {
    return this.last.cycle + this.interval;
  }

  /** Prints the row for the cycles since the last one, if there have been any. */
  endInterval(): void {
    const { system, last } = this;
    const { ledger } = system.machine.clock;
    const now = {
      cycle: system.cycle,
      inKernel: ledger[BUCKETS.indexOf("kernel")] as number,
      idle: ledger[BUCKETS.indexOf("idle")] as number,
    };
    const cycles = now.cycle - last.cycle;
    if (cycles === 0) return;
    const inKernel = now.inKernel - last.inKernel;
    const idle = now.idle - last.idle;
    const shares = [cycles - inKernel - idle, inKernel, idle].map((part) =>
      Math.round((100 * part) / cycles),
    );

    const threads = livingThreads(system);
    const runnable = threads.filter(({ state }) => state === "running" || state === "ready");
    const blocked = threads.filter(({ waitingFor }) => BLOCKED_ON.includes(waitingFor));
    const { usedSlots, freeFrames } = memoryUsage(system);
    this.print([
      runnable.length,
      blocked.length,
      usedSlots,
      freeFrames,
      this.swappedIn,
      this.swappedOut,
      ...shares,
    ]);
    this.last = now;
    this.swappedIn = 0;
    this.swappedOut = 0;
  }

  private print(cells: readonly (number | string)[]): void {
    const widths = HEADINGS.map(({ length }) => (isTerminal(STDERR) ? WIDTH_ON_SCREEN : length));
    this.screen.say(cells.map((cell, column) => String(cell).padStart(widths[column] ?? 0)).join(" "));
  }
}
