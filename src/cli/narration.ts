import { grouped } from "../base/numbers.js";
import { activityInWords } from "../explain/activity-words.js";
import { Narrator } from "../explain/narrator.js";
import type { Recorder } from "../explain/recorder.js";
import { StoryFilter } from "../explain/watch.js";
import type { EventType, MachineEvent } from "../kernel/events.js";
import type { System } from "../system/system.js";
import type { Screen } from "./screen.js";
import type { WatchFlag } from "./watch-flag.js";

/** Deaths and warnings are told even after the rest has fallen silent, up to this many. */
const MAX_ALARMS = 20;
const ALARMS: readonly EventType[] = ["signal", "warning"];

/** Tells a run as it happens. */
export class Narration implements Recorder {
  private readonly narrator = new Narrator();
  private readonly filter: StoryFilter;
  private detachers: (() => void)[] = [];
  /** When every cycle is told, the kernel's events wait here for their cycle to come. */
  private readonly early: MachineEvent[] = [];
  private alarms = 0;
  private hasSkipped = false;

  constructor(
    private readonly system: System,
    private readonly screen: Screen,
    private readonly watch: WatchFlag,
  ) {
    this.filter = new StoryFilter(watch);
  }

  start(): void {
    const { kernel, instruments } = this.system;
    const hear = (event: MachineEvent): void => this.hear(event);
    this.detachers.push(kernel.log.subscribe(hear));
    if (this.watch.walks) this.detachers.push(kernel.log.subscribe(hear, ["walk"]));
    if (this.watch.cycles)
      this.detachers.push(instruments.attach({ everyStep: true, onActivity: () => this.tellActivity() }));
  }

  stop(): void {
    for (const detach of this.detachers.splice(0)) detach();
    for (const event of this.early.splice(0)) this.tell(event);
  }

  private hear(event: MachineEvent): void {
    if (ALARMS.includes(event.type) && ++this.alarms > MAX_ALARMS && this.watch.budget < Infinity) return;
    if (!this.filter.passes(event)) this.skip(event);
    else if (this.watch.cycles) this.early.push(event);
    else this.tell(event);
  }

  private skip({ type }: MachineEvent): void {
    if (type !== "fault" || this.hasSkipped || !this.filter.exhausted) return;
    this.hasSkipped = true;
    if (this.watch.budget > 0)
      this.screen.say(
        this.screen.style.dim("… later faults are only counted; --watch faults tells them all"),
      );
    if (this.watch.cycles || this.watch.walks || this.watch.kernel) return;
    // Unheard events are never built, so the rest of the run goes at full speed.
    this.stop();
    this.narrator.reset();
    this.detachers.push(this.system.kernel.log.subscribe((event) => this.hear(event), ALARMS));
  }

  private tell(event: MachineEvent): void {
    for (const line of this.narrator.tell(event)) this.screen.tell(line);
  }

  private tellActivity(): void {
    const { cycle, machine, kernel } = this.system;
    while (this.early[0] && this.early[0].cycle <= cycle) this.tell(this.early.shift() as MachineEvent);
    if (!this.filter.concerns(kernel.pid, machine.signals.virtual)) return;
    const { name, cycles } = machine.activity;
    const when = `${grouped(cycle).padStart(11)} +${grouped(cycles).padEnd(6)}`;
    this.screen.say(`${this.screen.style.dim(when)} ${name.padEnd(11)} ${activityInWords(this.system)}`);
  }
}
