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
  private readonly samples: Sample[] = [];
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

  /** Those from before the present, as closely spaced as when the run first came here. */
  get pastSamples(): Sample[] {
    const { machine, cycle } = this.system;
    const spacing = spacingAt(machine.cpu.retired);
    return this.samples.filter((sample) => sample.cycle < cycle && sample.instructions % spacing === 0);
  }

  /** The instruction at which it next has to `observe`: where a window of the working set opens, or closes. */
  get nextStop(): number {
    const { workingSet } = this.system.settings;
    const opens = sampleAfter(this.lastStop + workingSet) - workingSet;
    return Math.min(opens, sampleAfter(this.lastStop));
  }

  observe(): void {
    const { machine, settings, cycle } = this.system;
    const instructions = machine.cpu.retired;
    this.lastStop = instructions;
    // Without its shortcut, each page's next access is seen. The rest still run at full speed.
    machine.fastPath.forgetShortcuts();
    for (const [page, time] of this.lastUse)
      if (time < instructions - settings.workingSet) this.lastUse.delete(page);
    if (instructions % spacingAt(instructions) !== 0) return;
    this.samples.push({
      cycle,
      instructions,
      faults: withTotal(countersOf(this.system).faults).total,
      workingSet: this.lastUse.size,
    });
  }
}

/** How many instructions lie between two samples. It doubles as the run grows. */
function spacingAt(instructions: number): number {
  let spacing = 1;
  while (instructions >= MAX_SAMPLES * spacing) spacing *= 2;
  return spacing;
}

function sampleAfter(instructions: number): number {
  const spacing = spacingAt(instructions);
  return (Math.floor(instructions / spacing) + 1) * spacing;
}
