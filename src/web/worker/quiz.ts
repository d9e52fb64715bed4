/** Sets one step of a lesson: takes the machine there, and finds the answer to its question by running ahead. */
import { pageOf } from "../../base/page.js";
import { regionsOf, spaceOf } from "../../system/inspection/spaces.js";
import { livingPid } from "../../system/inspection/threads.js";
import { statisticsOf } from "../../system/statistics.js";
import type { LessonPlace } from "../lessons/lessons.js";
import { outcomeOf } from "../lessons/outcome.js";
import { type Aftermath, QUESTIONS, type QuestionName, type Verdict } from "../lessons/questions.js";
import type { Work } from "../work/work.js";
import { type Cost, costOfLesson, costSoFar } from "./cost.js";
import type { Mover, Task } from "./mover.js";
import type { Moment } from "./moves.js";
import { entrysPage } from "./spaces.js";

const FRAMES_OFFERED = 12;

export interface QuizAnswer extends Omit<Verdict, "evidence"> {
  readonly choices: readonly string[];
  /** The cycle that the reason is true of. */
  readonly seenAt: number;
  /** The cycle by which the kernel has dealt with the fault, if the moment is in front of one. */
  readonly handledAt: number | null;
  /** What the kernel has done by then. */
  readonly outcome: string;
}

/** What the page asks for, to show a step. */
export interface Asking {
  /** The page's own number for it. */
  readonly id: number;
  readonly moment: Moment;
  readonly question: QuestionName | undefined;
  /** Where to leave the machine. */
  readonly cycle: LessonPlace["cycle"];
  /** The lesson's own program, if this run is to be compared with that one. */
  readonly original: Work | undefined;
}

export interface Quiz {
  readonly askedAt: number;
  /** Null if nothing is asked, or if the run never gets to the question. */
  readonly answer: QuizAnswer | null;
  readonly costs: { readonly yours: Cost; readonly lessons: Cost } | null;
}

export function* setQuiz(mover: Mover, { moment, question, cycle, original }: Asking): Task<Quiz> {
  const { system } = mover.debug;
  yield* mover.travel(moment);
  const askedAt = system.cycle;
  const isCompared = original !== undefined && system.machine.finished;
  const costs = isCompared ? { yours: costSoFar(system), lessons: yield* costOfLesson(original) } : null;
  const answer = question && !mover.hasEnded ? yield* findAnswer(mover, question) : null;
  const wanted = cycle === "last" ? (answer?.handledAt ?? answer?.seenAt) : cycle;
  const destination = wanted ?? askedAt;
  if (destination !== system.cycle) yield* mover.travel({ cycle: destination });
  return { askedAt, answer, costs };
}

function* findAnswer(mover: Mover, name: QuestionName): Task<QuizAnswer> {
  const { system, history, inspect } = mover.debug;
  const question = QUESTIONS[name];
  const askedAt = system.cycle;
  const frames = inspect.frames(0, FRAMES_OFFERED).map(({ frame }) => frame);
  const aftermath = yield* runAhead(mover, question.isAboutTheRest === true);
  const endedAt = system.cycle;
  const { evidence, ...verdict } = question.judge(aftermath);

  let moment: Moment;
  if (evidence === "end") moment = { cycle: endedAt };
  else if (evidence === "last instruction") moment = { instruction: system.machine.cpu.retired - 1 };
  else if (evidence === "access")
    moment = { cycle: Math.max(askedAt, endedAt - system.settings.timing.execute) };
  else if (evidence === "walk") moment = { cycle: yield* findLastRead(mover, askedAt, endedAt) };
  else {
    const faults = aftermath.events.filter(({ type }) => type === "fault");
    const laterFaults = faults.length - 1 - faults.indexOf(evidence);
    moment = { fault: history.faults - laterFaults };
  }
  yield* mover.travel(moment);
  const choices = [...new Set([...question.choices(frames), verdict.choice])];
  const handledAt = "fault" in moment ? endedAt : null;
  const { events, pid } = aftermath;
  const outcome = typeof evidence === "string" ? "" : outcomeOf(events.slice(events.indexOf(evidence)), pid);
  return { ...verdict, choices, seenAt: system.cycle, handledAt, outcome };
}

function* runAhead(mover: Mover, toTheEnd: boolean): Task<Aftermath> {
  const { system, journal } = mover.debug;
  const space = spaceOf(system, livingPid(system));
  const eventsBefore = journal.count;
  const before = statisticsOf(system).walks;
  if (toTheEnd) yield* mover.runTo(Infinity);
  else yield* mover.throughInstruction();
  const after = statisticsOf(system).walks;
  const { mmu } = system.machine;
  return {
    pid: space.madeFor,
    events: journal.since(eventsBefore),
    walks: after.total - before.total,
    reads: after.reads - before.reads,
    lastAddress: mmu.virtual,
    presentBit: system.mode.format.bits[0]?.name ?? "P",
    pageAt: (address) => entrysPage(regionsOf(system, space.pid), pageOf(address)),
    tlbSetAt: (address) => (mmu.tlb.shape.ways > 0 ? mmu.tlb.setOf(pageOf(address)) : undefined),
  };
}

/** The cycle at which the last read of a table begins. The walk is then whole, and the TLB is not yet filled. */
function* findLastRead(mover: Mover, from: number, to: number): Task<number> {
  const { system } = mover.debug;
  let lastRead = to;
  yield* mover.travel({ cycle: from });
  while (system.cycle < to && !mover.hasEnded) {
    if (/^(read-|refill)/.test(system.machine.activity.name)) lastRead = system.cycle;
    yield* mover.move("step", 1);
  }
  return lastRead;
}
