import { listen } from "../../system/inspection/progress.js";
import { Debugger } from "../../system/rewind/debugger.js";
import { Transcript } from "../../system/rewind/transcript.js";
import type { System } from "../../system/system.js";
import type { QuestionName } from "../lessons/questions.js";
import { FaultMarks } from "./fault-marks.js";
import { Mover, type Task } from "./mover.js";
import type { Direction, Moment, Unit } from "./moves.js";
import { play } from "./player.js";
import { type Quiz, setQuiz } from "./quiz.js";
import { Sampler } from "./sampler.js";
import { Scout } from "./scout.js";

const SLICE_MS = 15;
const PIECES_OF_OUTPUT_KEPT = 2000;

/** Drives the debugger in slices, so that the worker can always hear Pause. */
export class Engine {
  readonly debug: Debugger;
  readonly mover: Mover;
  readonly sampler: Sampler;
  readonly transcript: Transcript;
  readonly faultMarks = new FaultMarks();
  /** There is none under a student's pager, whose code runs no more often than it has to. */
  readonly scout: Scout | undefined;
  playing: Direction | 0 = 0;
  hasSeenEnd = false;
  /** The step of a lesson that was last set, once the machine has answered its question. */
  quiz: Quiz | undefined;
  private task: Task | undefined;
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
    this.transcript = new Transcript(system, PIECES_OF_OUTPUT_KEPT);
    this.faultMarks.listenTo(system);
    this.scout = system.setup.foreignMemory ? undefined : new Scout(system, this.faultMarks);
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
      this.hasSeenEnd ||= this.debug.system.machine.finished;
      if (done) this.pause();
      else if (value > 0 || performance.now() > this.sliceEnds) return value;
    }
    return undefined;
  }

  pause(): void {
    this.task = undefined;
    this.playing = 0;
  }

  move(unit: Unit, direction: Direction): void {
    this.begin(this.mover.move(unit, direction));
  }

  go(moment: Moment): void {
    this.begin(this.mover.travel(moment));
  }

  /** Goes there. If there is a question, it runs ahead to see what will happen, and comes back. */
  ask(moment: Moment, question: QuestionName | undefined, id: number): void {
    this.begin(this.keepQuiz(setQuiz(this.mover, moment, question, id)));
  }

  play(direction: Direction, until?: number): void {
    this.begin(play(this.mover, direction, () => this.speed, until));
    this.playing = direction;
  }

  /** Null ends the input. If the machine was waiting for it, it plays on. */
  type(bytes: Uint8Array | null): void {
    const { terminal } = this.debug.system;
    if (terminal.inputEnded) return;
    if (bytes) terminal.type(bytes);
    else terminal.inputEnded = true;
    if (this.mover.halt?.reason === "input") this.play(1);
  }

  /** A line with no instruction stands for the next one that has. */
  setBreakpoints(lines: readonly number[]): void {
    const program = this.debug.system.setup.programs[0]?.program.name ?? "";
    const instructions = [...this.lineAt].sort(([a, first], [b, second]) => first - second || a - b);
    this.debug.points.clear();
    for (const line of lines) {
      const [address] = instructions.find(([, each]) => each >= line) ?? [];
      if (address !== undefined) this.debug.add({ kind: "break", address, program });
    }
  }

  private begin(task: Task): void {
    this.pause();
    this.task = task;
    this.mover.halt = undefined;
    this.debug.resume();
  }

  private *keepQuiz(setting: Task<Quiz>): Task {
    this.quiz = yield* setting;
  }
}
