import { listen } from "../../system/inspection/progress.js";
import type { System } from "../../system/system.js";

const MAX_MARKS = 600;

/** The cycles of a run's faults, for the timeline. In a long run, those too close to tell apart are left out. */
export class FaultMarks {
  cycles: number[] = [];

  /** Several machines may make the same run. Whichever is ahead adds the marks. */
  listenTo(system: System): void {
    listen(system, ({ cycle }) => this.add(cycle), ["fault"]);
  }

  private add(cycle: number): void {
    if (cycle <= (this.cycles.at(-1) ?? -1)) return;
    this.cycles.push(cycle);
    if (this.cycles.length < 2 * MAX_MARKS) return;
    const slotOf = (mark = -cycle): number => Math.floor((mark * MAX_MARKS) / cycle);
    this.cycles = this.cycles.filter((mark, index, all) => slotOf(mark) !== slotOf(all[index - 1]));
  }
}
