import { followThread, runningTid, type ThreadView } from "../../system/inspection/threads.js";
import type { Debugger, Goal, Halt } from "../../system/rewind/debugger.js";
import type { Direction, Moment, Unit } from "./moves.js";
import { isBetweenInstructions } from "./next-instruction.js";
import { cycleOfNextTrap, lookAhead, type Outlook } from "./outlook.js";
import { presentPc } from "./present-pc.js";
import type { Sampler } from "./sampler.js";

/** Something under way. Each value is how many milliseconds to wait before going on with it. */
export type Task<Result = void> = Generator<number, Result>;

/** Each move through the run, as a task that can be dropped between any two of its slices. */
export class Mover {
  halt: Halt | undefined;
  private lastOutlook: Outlook & { readonly cycle: number } = { cycle: 0 };
  /** The furthest cycle that the sampler has seen. Only so far may the run be replayed, since it hears no replay. */
  private sampledUntil = 0;
  private hasSetOffFromStart = false;
  /** The scenes that have been played, so that a clicker can go back through the very same ones. */
  private readonly scenes: { readonly start: number; readonly end: number }[] = [];

  constructor(
    readonly debug: Debugger,
    private readonly sampler: Sampler,
    /** The line in the editor that each instruction is on. */
    private readonly lineAt: ReadonlyMap<number, number>,
  ) {}

  get hasEnded(): boolean {
    return this.halt?.reason === "finished" || this.halt?.reason === "input";
  }

  /** It is empty while the machine is on its way. */
  get outlook(): Outlook {
    return this.lastOutlook.cycle === this.debug.system.cycle ? this.lastOutlook : {};
  }

  /** Begins a move, which a breakpoint right here does not stop. */
  setOff(): void {
    this.halt = undefined;
    this.hasSetOffFromStart = this.debug.system.cycle === 0;
    this.debug.resume();
  }

  /** Ends a move. From here on, nothing that is shown depends on the way by which it came to this cycle. */
  arrive(): void {
    const { system, history } = this.debug;
    // To stop in front of a fault, the debugger has already looked ahead and come back.
    const outlook =
      this.halt?.reason === "fault" ? { comingFault: this.halt.fault } : lookAhead(system, history);
    this.lastOutlook = { ...outlook, cycle: system.cycle };
    if (isBetweenInstructions(system)) this.debug.noteBoundary();
  }

  *move(unit: Unit, direction: Direction, count = 1): Task {
    if (unit === "scene") yield* direction > 0 ? this.nextScene() : this.previousScene();
    else yield* direction > 0 ? this.forward(unit, count) : this.backward(unit, count);
  }

  *advance(goal: Goal): Task {
    const { debug, sampler } = this;
    const { cpu } = debug.system.machine;
    for (;;) {
      const instruction = Math.min(goal.instruction ?? Infinity, sampler.nextStop);
      const halt = debug.proceed({ ...goal, instruction });
      // The debugger stops in front of the first instruction, but the page was already showing that stop.
      if (halt?.reason === "breakpoint" && debug.system.cycle === 0 && this.hasSetOffFromStart) continue;
      const isSamplers =
        halt?.reason === "arrived" && cpu.retired >= sampler.nextStop && debug.system.cycle !== goal.cycle;
      if (isSamplers) sampler.observe();
      this.sampledUntil = Math.max(this.sampledUntil, debug.system.cycle);
      if (halt && !(isSamplers && instruction !== goal.instruction)) {
        this.halt = halt;
        return;
      }
      yield 0;
    }
  }

  /** Runs every cycle on the way there, and stops at no breakpoint. */
  *runTo(cycle: number): Task {
    while (this.debug.system.cycle < cycle && !this.hasEnded) yield* this.advance({ cycle });
  }

  /** Until the running thread has got past its instruction, whoever else runs meanwhile. */
  *throughInstruction(): Task {
    const { system } = this.debug;
    const tid = runningTid(system);
    if (tid === 0) return;
    const thread = followThread(system, tid);
    const before = thread();
    while (!hasGotPast(before, thread()) && !this.hasEnded) yield* this.forward("instruction");
  }

  *travel(moment: Moment): Task {
    const { debug } = this;
    this.halt = undefined;
    if ("line" in moment) yield* this.toVisit(moment.line, moment.visit);
    else if ("fault" in moment) debug.goToFault(moment.fault);
    else if ("instruction" in moment) debug.goToInstruction(moment.instruction);
    else {
      debug.goToCycle(Math.min(moment.cycle, this.sampledUntil));
      yield* this.runTo(moment.cycle);
    }
    if (!this.hasEnded) this.halt = undefined;
  }

  private *nextScene(): Task {
    const { system } = this.debug;
    const start = system.cycle;
    yield* this.outlook.comingFault ? this.throughInstruction() : this.toNextFault();
    if (system.cycle > start) this.scenes.push({ start, end: system.cycle });
  }

  /** Once the run has been moved in some other way, there is no scene to undo, and it goes to the fault before. */
  private *previousScene(): Task {
    const last = this.scenes.pop();
    if (last?.end === this.debug.system.cycle) yield* this.travel({ cycle: last.start });
    else yield* this.backward("fault", 1);
  }

  /** Or to the goal, if that comes first. A fault that is already on show is not the next. */
  *toNextFault(goal: Goal = {}): Task {
    if (this.outlook.comingFault) {
      yield* this.runTo(Math.min(cycleOfNextTrap(this.debug.system) + 1, goal.cycle ?? Infinity));
      if (this.hasEnded) return;
    }
    yield* this.advance({ ...goal, fault: true });
  }

  private *forward(unit: Unit, count = 1): Task {
    const { cycle, machine } = this.debug.system;
    if (unit === "fault") yield* this.toNextFault();
    else if (unit === "line") yield* this.toNextLine({});
    else if (unit === "instruction") yield* this.advance({ instruction: machine.cpu.retired + count });
    else yield* this.advance({ cycle: cycle + 1 + (unit === "step" ? machine.remaining : 0) });
  }

  private *backward(unit: Unit, count: number): Task {
    const { debug } = this;
    const { system, history } = debug;
    const startOfActivity = (): number =>
      system.cycle - (system.machine.activity.cycles - system.machine.remaining);
    if (unit === "instruction") debug.stepBack(count);
    else if (unit === "line") yield* this.toPreviousLine();
    else if (unit === "fault" && history.faults > 0) debug.goToFault(history.faults);
    else if (unit === "cycle") debug.goToCycle(system.cycle - 1);
    else debug.goToCycle(unit === "step" ? startOfActivity() : 0);
    if (unit === "step" && system.cycle > 0) debug.goToCycle(startOfActivity() + 1);
    yield 0;
  }

  private *toVisit(line: number, wantedVisit: number): Task {
    const { cpu } = this.debug.system.machine;
    const first = [...this.lineAt].find(([, each]) => each === line)?.[0] ?? -1;
    this.debug.goToCycle(0);
    for (let visit = 1; visit <= wantedVisit && !this.hasEnded; visit++) {
      if (visit > 1) yield* this.throughInstruction();
      do yield* this.advance({ addresses: new Set([first]) });
      while (!this.hasEnded && cpu.pc !== first);
    }
  }

  /** Code with no line, such as the C library's, is passed over. */
  private *toNextLine(goal: Goal): Task {
    const present = this.lineAt.get(presentPc(this.debug.system, this.outlook.comingFault));
    const others = [...this.lineAt].filter(([, line]) => line !== present);
    yield* this.advance({ ...goal, addresses: new Set(others.map(([address]) => address)) });
  }

  /** Only running forward shows where a line began, so it runs up to here again, from further and further back. */
  private *toPreviousLine(): Task {
    const { debug } = this;
    const { cycle, machine } = debug.system;
    const { retired } = machine.cpu;
    for (let span = 64; ; span *= 8) {
      const starts: number[] = [];
      debug.goToInstruction(retired - span);
      this.halt = undefined;
      while (debug.system.cycle < cycle && !this.hasEnded) {
        starts.push(debug.system.cycle);
        yield* this.toNextLine({ cycle });
      }
      // The first is where it set off, and the second may be a return into the middle of a line.
      if (starts.length <= 2 && span < retired) continue;
      debug.goToCycle(starts.at(-1) ?? 0);
      this.halt = undefined;
      return;
    }
  }
}

/** The count of instructions is the whole process's, so another thread may have raised it. */
function hasGotPast(before: ThreadView, now: ThreadView): boolean {
  if (now.state === "exited" || now.state === "thread ended") return true;
  return now.instructions !== before.instructions && (now.pc !== before.pc || now.state === "running");
}
