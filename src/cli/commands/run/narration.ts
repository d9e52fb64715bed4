import { grouped } from "../../../base/numbers.js";
import { activityInWords, activityName } from "../../../explain/activity-words.js";
import { Narrator, type StoryLine } from "../../../explain/narrator.js";
import type { Recorder } from "../../../explain/recorder.js";
import { StoryFilter } from "../../../explain/watch.js";
import type { MachineEvent } from "../../../kernel/records/events.js";
import { listen } from "../../../system/inspection/progress.js";
import { runningPid } from "../../../system/inspection/threads.js";
import type { System } from "../../../system/system.js";
import type { Screen } from "../../host/screen.js";
import { Housekeeping } from "./housekeeping.js";
import { Repeats } from "./repeats.js";
import { StartUps } from "./start-up.js";
import type { WatchFlag } from "./watch-flag.js";

/** Deaths and warnings are told even while the rest is silent, up to this many of each. */
const MAX_ALARMS = 20;
/** After so many repeats, nothing new is waited for. */
const MAX_FOLDED = 5000;

/** Tells a run as it happens, and passes on what the program prints. */
export class Narration implements Recorder {
  private readonly narrator: Narrator;
  private readonly filter: StoryFilter;
  private detachers: (() => void)[] = [];
  /** When every cycle is told, the kernel's events wait here for their cycle to come. */
  private readonly early: MachineEvent[] = [];
  private readonly alarms = { signal: 0, warning: 0 };
  private hasSkipped = false;
  private startUps: StartUps | undefined;
  private housekeeping: Housekeeping | undefined;
  private readonly repeats: Repeats | undefined;

  constructor(
    private readonly system: System,
    private readonly screen: Screen,
    private readonly watch: WatchFlag,
    isQuiet: boolean,
  ) {
    this.narrator = new Narrator(system.mode);
    this.filter = new StoryFilter(watch);
    this.repeats = watch.isBrief ? new Repeats(system) : undefined;
    const hearAlarm = (event: MachineEvent): void => {
      const isWanted = !isQuiet || event.type === "warning" || event.pid === 1;
      if (this.detachers.length > 0 || !isWanted || this.isOneAlarmTooMany(event)) return;
      this.narrator.reset();
      this.tell(event);
    };
    listen(system, hearAlarm, ["signal", "warning"]);
    system.terminal.onOutput = (bytes, stream) => {
      // The faults inside `printf` came before what it prints.
      this.housekeeping?.flush();
      screen.guest(bytes, stream);
    };
  }

  start(): void {
    const { instruments } = this.system;
    const hear = (event: MachineEvent): void => this.hear(event);
    this.detachers.push(listen(this.system, hear));
    if (this.watch.foldsLibrary) {
      this.startUps = new StartUps(this.system, (line) => this.tellFolded(line));
      this.housekeeping = new Housekeeping((line) => this.tellFolded(line));
    }
    if (this.watch.walks) this.detachers.push(listen(this.system, hear, ["walk"]));
    if (this.watch.cycles)
      this.detachers.push(instruments.attach({ everyStep: true, onActivity: () => this.tellActivity() }));
  }

  stop(): void {
    this.startUps?.stop();
    const remark = this.housekeeping?.stop();
    if (remark && !this.hasSkipped) this.screen.say(this.screen.style.dim(remark));
    for (const detach of this.detachers.splice(0)) detach();
    for (const event of this.early.splice(0)) this.tell(event);
  }

  private hear(event: MachineEvent): void {
    // A finding is told when the run is over.
    if (event.type === "finding" || this.isOneAlarmTooMany(event)) return;
    const isFolded =
      this.startUps?.folds(event) || this.housekeeping?.folds(event) || this.repeats?.folds(event);
    if (!this.filter.passes(event, isFolded)) this.skip(event);
    else if (this.watch.cycles) this.early.push(event);
    else this.tell(event);
  }

  private isOneAlarmTooMany({ type, pid }: MachineEvent): boolean {
    if ((type !== "signal" && type !== "warning") || (type === "signal" && pid === 1)) return false;
    if (this.watch.budget === Infinity || ++this.alarms[type] <= MAX_ALARMS) return false;
    if (this.alarms[type] === MAX_ALARMS + 1)
      this.screen.say(this.screen.style.dim(`… later ${type}s are left out; --watch faults tells them all`));
    return true;
  }

  private skip({ type }: MachineEvent): void {
    const folded = this.repeats?.folded ?? 0;
    const isOver = this.filter.exhausted || folded > MAX_FOLDED;
    if (type !== "fault" || !(isOver || folded > 0)) return;
    const which = isOver ? "later faults" : "from here on, faults that keep repeating";
    if (this.watch.budget > 0 && !this.hasSkipped)
      this.screen.say(this.screen.style.dim(`… ${which} are only counted; --watch faults tells them all`));
    this.hasSkipped = true;
    if (!isOver || this.watch.cycles || this.watch.walks || this.watch.kernelWork) return;
    // Unheard events are never built, so the rest of the run goes at full speed.
    this.stop();
  }

  private tellFolded(line: StoryLine): void {
    if (!this.filter.concerns(line.pid) || this.filter.exhausted) return;
    this.narrator.interrupt();
    this.screen.tell(line);
  }

  private tell(event: MachineEvent): void {
    for (const line of this.narrator.tell(event))
      if (this.repeats?.keeps(line) ?? true) this.screen.tell(line);
  }

  private tellActivity(): void {
    const { cycle, machine } = this.system;
    while (this.early[0] && this.early[0].cycle <= cycle) this.tell(this.early.shift() as MachineEvent);
    if (!this.filter.concerns(runningPid(this.system), machine.signals.virtual)) return;
    const { cycles } = machine.activity;
    const when = `${grouped(cycle).padStart(11)} +${grouped(cycles).padEnd(6)}`;
    this.screen.say(
      `${this.screen.style.dim(when)} ${activityName(this.system).padEnd(11)} ${activityInWords(this.system)}`,
    );
  }
}
