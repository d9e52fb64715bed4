import type { MachineEvent } from "../../kernel/records/events.js";
import { Debugger, type Goal, type Halt } from "../../system/debugger.js";
import type { System } from "../../system/system.js";
import { Transcript } from "../../system/transcript.js";
import { QUESTIONS, type QuestionName } from "../lessons/questions.js";
import type { Direction, Place, Unit } from "../moves.js";
import { presentPc } from "./present-pc.js";
import { type Quiz, setQuiz } from "./quiz.js";
import { Sampler } from "./sampler.js";

interface Session {
  readonly system: System;
  /** The line in the editor that each instruction is on. */
  readonly lineAt: ReadonlyMap<number, number>;
}

/** Something under way. Each value is how many milliseconds to wait before going on with it. */
type Task = Generator<number, void>;

/** For each speed: how long a step is shown, or else how many instructions go by in a frame. */
const PACES = [
  { ms: 1600 },
  { ms: 800 },
  { ms: 400 },
  { ms: 120 },
  { instructions: 4 },
  { instructions: 400 },
  { instructions: Infinity },
] as const;
const FRAME_MS = 40;
const SLICE_MS = 15;
const SCOUTING_MS = 150;

/** Drives the debugger in slices, so that the worker can always hear Pause. */
export class Engine {
  readonly debug: Debugger;
  readonly sampler: Sampler;
  readonly transcript: Transcript;
  playing: Direction | 0 = 0;
  halt: Halt | undefined;
  /** The fault that it stands in front of. The kernel has not met it yet, so it is in no journal. */
  comingFault: MachineEvent<"fault"> | undefined;
  /** The question that was last asked, once the machine has answered it. */
  quiz: Quiz | undefined;
  private task: Task | undefined;
  private speed = 0;

  constructor(readonly session: Session) {
    this.debug = new Debugger(session.system);
    this.sampler = new Sampler(session.system);
    this.transcript = new Transcript(session.system, 2000);
    // A look ahead, so that a short run's timeline shows all its faults from the start.
    const deadline = performance.now() + SCOUTING_MS;
    for (const _ of this.advance({})) if (performance.now() > deadline) break;
    this.debug.goToCycle(0);
    this.halt = undefined;
  }

  get busy(): boolean {
    return this.task !== undefined;
  }

  private get hasEnded(): boolean {
    return this.halt?.reason === "finished" || this.halt?.reason === "input";
  }

  /** Returns how long to wait before calling it again, or undefined if there is nothing left to do. */
  work(speed: number): number | undefined {
    this.speed = speed;
    for (const deadline = performance.now() + SLICE_MS; this.task; ) {
      const { done, value } = this.task.next();
      if (done) this.pause();
      else if (value > 0 || performance.now() > deadline) return value;
    }
    return undefined;
  }

  pause(): void {
    this.task = undefined;
    this.playing = 0;
  }

  move(unit: Unit, direction: Direction): void {
    this.begin(direction > 0 ? this.forward(unit) : this.backward(unit));
  }

  go(place: Place): void {
    this.begin(this.travel(place));
  }

  /** Goes there, runs ahead to see what will happen, and comes back. */
  ask(place: Place, question: QuestionName, id: number): void {
    this.begin(this.lookAhead(place, question, id));
  }

  play(direction: Direction): void {
    this.begin(this.keepMoving(direction));
    this.playing = direction;
  }

  /** Null ends the input. If the machine was waiting for it, it plays on. */
  type(bytes: Uint8Array | null): void {
    const { terminal } = this.session.system;
    if (terminal.inputEnded) return;
    if (bytes) terminal.type(bytes);
    else terminal.inputEnded = true;
    if (this.halt?.reason === "input") this.play(1);
  }

  /** A line with no instruction stands for the next one that has. */
  setBreakpoints(lines: readonly number[]): void {
    const { lineAt, system } = this.session;
    const instructions = [...lineAt].sort(([a, first], [b, second]) => first - second || a - b);
    this.debug.points.clear();
    for (const line of lines) {
      const [address] = instructions.find(([, each]) => each >= line) ?? [];
      if (address !== undefined)
        this.debug.add({ kind: "break", address, program: system.setup.programs[0]?.program.name ?? "" });
    }
  }

  private begin(task: Task): void {
    this.pause();
    this.task = task;
    this.halt = undefined;
    this.debug.resume();
  }

  private *advance(goal: Goal): Task {
    const { debug, sampler } = this;
    const { cpu } = debug.system.machine;
    this.comingFault = undefined;
    for (;;) {
      const instruction = Math.min(goal.instruction ?? Infinity, sampler.nextStop);
      const halt = debug.proceed({ ...goal, instruction });
      const isSamplers =
        halt?.reason === "arrived" && cpu.retired >= sampler.nextStop && debug.system.cycle !== goal.cycle;
      if (isSamplers) sampler.observe();
      if (halt && !(isSamplers && instruction !== goal.instruction)) {
        this.halt = halt;
        if (halt.reason === "fault") this.comingFault = halt.fault;
        return;
      }
      yield 0;
    }
  }

  private *forward(unit: Unit, count = 1): Task {
    const { cycle, machine } = this.debug.system;
    if (unit === "fault") yield* this.advance({ fault: true });
    else if (unit === "line") yield* this.toNextLine({});
    else if (unit === "instruction") yield* this.advance({ instruction: machine.cpu.retired + count });
    else yield* this.advance({ cycle: cycle + 1 + (unit === "step" ? machine.remaining : 0) });
  }

  private *backward(unit: Unit, count = 1): Task {
    const { debug } = this;
    const { system, history } = debug;
    const startOfActivity = (): number =>
      system.cycle - (system.machine.activity.cycles - system.machine.remaining);
    this.comingFault = undefined;
    if (unit === "instruction") debug.stepBack(count);
    else if (unit === "line") yield* this.toPreviousLine();
    else if (unit === "fault" && history.faults > 0) this.comingFault = debug.goToFault(history.faults);
    else if (unit === "cycle") debug.goToCycle(system.cycle - 1);
    else debug.goToCycle(unit === "step" ? startOfActivity() : 0);
    if (unit === "step" && system.cycle > 0) debug.goToCycle(startOfActivity() + 1);
    yield 0;
  }

  /** Code with no line, such as the C library's, is passed over. */
  private *toNextLine(goal: Goal): Task {
    const { lineAt } = this.session;
    const present = lineAt.get(presentPc(this.debug.system, this.comingFault));
    const others = [...lineAt].filter(([, line]) => line !== present);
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

  /** Until the running process has got past its instruction, whoever else runs meanwhile. */
  private *throughInstruction(): Task {
    const { scheduler } = this.debug.system.kernel;
    const process = scheduler.current;
    const before = process && scheduler.instructionsOf(process);
    while (
      process &&
      process.state !== "exited" &&
      scheduler.instructionsOf(process) === before &&
      !this.hasEnded
    )
      yield* this.forward("instruction");
  }

  private *lookAhead(place: Place, question: QuestionName, id: number): Task {
    const { debug } = this;
    yield* this.travel(place);
    if (this.hasEnded) {
      const { cycle } = debug.system;
      this.quiz = { id, choices: [], answer: "", reason: "", askedAt: cycle, shownAt: cycle };
      return;
    }
    const start = debug.system.cycle;
    const finishQuiz = setQuiz(debug, question, id);
    if (QUESTIONS[question].isAboutTheRest) yield* this.travel({ cycle: Number.MAX_SAFE_INTEGER });
    else yield* this.throughInstruction();
    this.quiz = finishQuiz();
    debug.goToCycle(start);
    this.halt = undefined;
  }

  private *travel(place: Place): Task {
    const { debug } = this;
    const { system, history } = debug;
    this.comingFault = undefined;
    if ("line" in place) {
      const first = [...this.session.lineAt].find(([, line]) => line === place.line)?.[0] ?? -1;
      debug.goToCycle(0);
      for (let visit = 1; visit <= place.visit && !this.hasEnded; visit++) {
        if (visit > 1) yield* this.throughInstruction();
        do yield* this.advance({ addresses: new Set([first]) });
        while (!this.hasEnded && system.machine.cpu.pc !== first);
      }
    } else {
      debug.goToCycle(Math.min(place.cycle, history.frontier));
      while (system.cycle < place.cycle && !this.hasEnded) yield* this.advance(place);
    }
    if (!this.hasEnded) this.halt = undefined;
  }

  private *keepMoving(direction: Direction): Task {
    const { system } = this.debug;
    if (direction > 0 && system.machine.finished) this.debug.goToCycle(0);
    for (;;) {
      const pace = PACES[this.speed] ?? PACES[2];
      const unit = "ms" in pace ? "step" : "instruction";
      const count = "ms" in pace ? 1 : Math.min(pace.instructions, 2_000_000);
      yield* direction > 0 ? this.forward(unit, count) : this.backward(unit, count);
      if (direction > 0 ? this.halt?.reason !== "arrived" : system.cycle === 0) return;
      // There is little to see in an access that hits, so it is hurried past.
      const isRoutine =
        ["lookup", "access", "execute"].includes(system.machine.activity.name) && !system.machine.mmu.walk;
      if ("ms" in pace) yield isRoutine ? pace.ms / 6 : pace.ms;
      else yield pace.instructions === Infinity ? 0 : FRAME_MS;
    }
  }
}
