import { InputError } from "../../base/input-error.js";
import { System } from "../../system/system.js";
import type { FaultMarks } from "./fault-marks.js";

const SLICE_MS = 15;
const EFFORT_BETWEEN_CLOCK_CHECKS = 20_000;
const MAX_MS = 4000;

/** Runs a second machine ahead of the one on show, so that the timeline knows the run's length and its faults. */
export class Scout {
  cycle = 0;
  hasSeenEnd = false;
  /** It is let go when the scouting is over, since it may hold a lot of memory. */
  private system: System | undefined;
  private spentMs = 0;

  constructor({ setup, terminal }: System, faultMarks: FaultMarks) {
    this.system = new System(setup);
    const { input, inputEnded, interactive, isScreen } = terminal;
    Object.assign(this.system.terminal, { input, inputEnded, interactive, isScreen });
    faultMarks.listenTo(this.system);
  }

  /** Does a slice of the work, and says whether there is more. */
  advance(): boolean {
    const start = performance.now();
    while (this.system && performance.now() - start < SLICE_MS) this.runBriefly(this.system);
    this.spentMs += performance.now() - start;
    if (this.spentMs > MAX_MS) this.system = undefined;
    return this.system !== undefined;
  }

  private runBriefly(system: System): void {
    try {
      const outcome = system.runBriefly({}, EFFORT_BETWEEN_CLOCK_CHECKS);
      this.cycle = system.cycle;
      this.hasSeenEnd = outcome === "finished";
      if (outcome !== "pause") this.system = undefined;
    } catch (error) {
      // The machine on show will meet the same mistake, and tell of it then.
      if (!(error instanceof InputError)) throw error;
      this.system = undefined;
    }
  }
}
