import { listen } from "../../system/inspection/progress.js";
import { Debugger } from "../../system/rewind/debugger.js";
import type { System } from "../../system/system.js";
import { entrancesOf } from "./breakpoints.js";
import { FaultMarks } from "./fault-marks.js";
import { Mover, type Task } from "./mover.js";
import type { Direction, Moment, Unit } from "./moves.js";
import { Output } from "./output.js";
import { play } from "./player.js";
import { type Asking, type Quiz, setQuiz } from "./quiz.js";
import { Sampler } from "./sampler.js";
import { Scout } from "./scout.js";

const SLICE_MS = 15;

/** Drives the debugger in slices, so that the worker can always hear Pause. */
export class Engine {
  readonly debug: Debugger;
  readonly mover: Mover;
  readonly sampler: Sampler;
  readonly output: Output;
  readonly faultMarks = new FaultMarks();
  /** There is none under a student's pager, whose code runs no more often than it has to. */
  scout: Scout | undefined;
  /** The addresses at which it stops. */
  breakpoints: ReadonlySet<number> = new Set();
  playing: Direction | 0 = 0;
  hasSeenEnd = false;
  /** The step of a lesson that was last asked for, once the machine has answered its question. */
  quiz: Quiz | undefined;
  private task: Task | undefined;
  /** Whether that task has a place to get to. A move from there has to wait for it. */
  private isTravelling = false;
  private waiting: (() => void) | undefined;
  private speed = 0;
  private sliceEnds = Infinity;

  constructor(
    system: System,
    /** The line in the editor that each instruction is on. */
    readonly lineAt: ReadonlyMap<number, number>,
  ) {
    this.debug = new Debugger(system);
    this.sampler = new Sampler(system);
    this.mover = new Mover(this.debug, this.sampler, lineAt);
    this.output = new Output(system);
    this.faultMarks.listenTo(system);
    this.sendScout();
    // A fault can take the host thousands of times as long as an instruction, so the clock is read at each.
    listen(system, () => {
      if (performance.now() > this.sliceEnds) system.machine.probes.stopRequested = true;
    }, ["fault"]);
    this.debug.goToCycle(0);
  }

  get busy(): boolean {
    return this.task !== undefined;
  }

  /** Returns how long to wait before calling it again, or undefined if there is nothing left to do. */
  work(speed: number): number | undefined {
    this.speed = speed;
    this.sliceEnds = performance.now() + SLICE_MS;
    while (this.task) {
      const { done, value } = this.task.next();
      if (done) this.finish();
      else if (value > 0 || performance.now() > this.sliceEnds) return value;
    }
    return undefined;
  }

  pause(): void {
    if (!this.task) return;
    this.waiting = undefined;
    this.finish();
  }

  /** Drops what is under way, and does not even look ahead. The machine may have failed. */
  abandon(): void {
    this.task = undefined;
    this.isTravelling = false;
    this.waiting = undefined;
    this.playing = 0;
  }

  move(unit: Unit, direction: Direction): void {
    this.fromRest(() => this.begin(this.mover.move(unit, direction)));
  }

  go(moment: Moment): void {
    this.travel(this.mover.travel(moment));
  }

  /** Goes there. If there is a question, it runs ahead to see what will happen, and comes back. */
  ask(asking: Asking): void {
    this.quiz = undefined;
    this.travel(this.keepQuiz(setQuiz(this.mover, asking)));
  }

  play(direction: Direction, until?: number): void {
    this.fromRest(() => {
      this.begin(play(this.mover, direction, () => this.speed, until));
      this.playing = direction;
    });
  }

  /** Null ends the input. If the machine was waiting for it, it plays on. */
  type(bytes: Uint8Array | null): void {
    const { terminal } = this.debug.system;
    if (terminal.inputEnded) return;
    if (bytes) terminal.type(bytes);
    else terminal.inputEnded = true;
    this.sendScout();
    if (this.mover.outlook.needsInput) this.play(1);
  }

  setBreakpoints(lines: readonly number[]): void {
    const { debug } = this;
    const program = debug.system.setup.programs[0]?.program;
    if (!program) return;
    this.breakpoints = entrancesOf(lines, this.lineAt, program);
    debug.points.clear();
    for (const address of this.breakpoints) debug.add({ kind: "break", address, program: program.name });
  }

  private sendScout(): void {
    const { system } = this.debug;
    if (!system.setup.foreignMemory) this.scout = new Scout(system, this.faultMarks);
  }

  /** For a move that starts from wherever the machine is. */
  private fromRest(setOff: () => void): void {
    if (this.isTravelling) {
      this.waiting = setOff;
      return;
    }
    this.pause();
    setOff();
  }

  private travel(task: Task): void {
    this.abandon();
    this.begin(task);
    this.isTravelling = true;
  }

  private begin(task: Task): void {
    this.task = task;
    this.mover.setOff();
  }

  private finish(): void {
    const { waiting } = this;
    this.abandon();
    this.mover.arrive();
    this.hasSeenEnd ||= this.debug.system.machine.finished;
    waiting?.();
  }

  private *keepQuiz(setting: Task<Quiz>): Task {
    this.quiz = yield* setting;
  }
}
