import { pageOf } from "../../base/page.js";
import { countersOf } from "../../system/inspection/progress.js";
import { runningPid } from "../../system/inspection/threads.js";
import { withTotal } from "../../system/statistics.js";
import type { System } from "../../system/system.js";

export interface Sample {
  readonly cycle: number;
  readonly instructions: number;
  readonly faults: number;
  readonly workingSet: number;
}

const MAX_SAMPLES = 160;

/** Gathers what the charts show, the first time that the run passes through. */
export class Sampler {
  samples: Sample[] = [];
  /** In instructions. It doubles as the run grows. */
  private step = 1;
  private lastStop = 0;
  private readonly lastUse = new Map<number, number>();

  constructor(private readonly system: System) {
    const { machine, instruments } = system;
    const noteUse = (page: number): void => {
      if (machine.cpu.retired >= this.lastStop)
        this.lastUse.set(runningPid(system) * 2 ** 20 + page, machine.cpu.retired);
    };
    instruments.attach({ onTranslation: () => noteUse(pageOf(machine.mmu.virtual)), onShortcut: noteUse });
  }

  /** The instruction at which it next has to `observe`: where a window of the working set opens, or closes. */
  get nextStop(): number {
    const closes = (Math.floor(this.lastStop / this.step) + 1) * this.step;
    const opens = closes - this.system.settings.workingSet;
    return opens > this.lastStop ? opens : closes;
  }

  observe(): void {
    const { machine, settings, cycle } = this.system;
    const instructions = machine.cpu.retired;
    this.lastStop = instructions;
    // Without its shortcut, each page's next access is seen. The rest still run at full speed.
    machine.fastPath.forgetShortcuts();
    for (const [page, time] of this.lastUse)
      if (time < instructions - settings.workingSet) this.lastUse.delete(page);
    if (instructions % this.step !== 0) return;
    this.samples.push({
      cycle,
      instructions,
      faults: withTotal(countersOf(this.system).faults).total,
      workingSet: this.lastUse.size,
    });
    if (this.samples.length < MAX_SAMPLES) return;
    this.step *= 2;
    this.samples = this.samples.filter((sample) => sample.instructions % this.step === 0);
  }
}
