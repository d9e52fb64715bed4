/** Sets one step of a lesson: takes the machine there, and finds the answer to its question by running ahead. */
import { pageOf } from "../../base/page.js";
import { regionsOf, spaceOf } from "../../system/inspection/spaces.js";
import { livingPid } from "../../system/inspection/threads.js";
import { statisticsOf } from "../../system/statistics.js";
import { outcomeOf } from "../lessons/outcome.js";
import { type Aftermath, QUESTIONS, type QuestionName, type Verdict } from "../lessons/questions.js";
import type { Mover, Task } from "./mover.js";
import type { Moment } from "./moves.js";
import { entrysPage } from "./spaces.js";

const FRAMES_OFFERED = 12;

export interface QuizAnswer extends Omit<Verdict, "evidence"> {
  readonly choices: readonly string[];
  /** The moment that the reason is true of, and its cycle. */
  readonly moment: Moment;
  readonly seenAt: number;
  /** The cycle by which the kernel has dealt with the fault, if the moment is in front of one. */
  readonly handledAt: number | null;
  /** What the kernel has done by then. */
  readonly outcome: string;
}

export interface Quiz {
  /** The page's own number for this asking. */
  readonly id: number;
  readonly askedAt: number;
  /** Null if nothing is asked, or if the run never gets to the question. */
  readonly answer: QuizAnswer | null;
}

export function* setQuiz(
  mover: Mover,
  moment: Moment,
  name: QuestionName | undefined,
  id: number,
): Task<Quiz> {
  yield* mover.travel(moment);
  const askedAt = mover.debug.system.cycle;
  if (name === undefined || mover.hasEnded) return { id, askedAt, answer: null };
  const answer = yield* findAnswer(mover, name);
  yield* mover.travel({ cycle: askedAt });
  return { id, askedAt, answer };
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
  return { ...verdict, choices, moment, seenAt: system.cycle, handledAt, outcome };
}

function* runAhead(mover: Mover, toTheEnd: boolean): Task<Aftermath> {
  const { system, journal } = mover.debug;
  const space = spaceOf(system, livingPid(system));
  const eventsBefore = journal.count;
  const before = statisticsOf(system).walks;
  if (toTheEnd) yield* mover.travel({ cycle: Number.MAX_SAFE_INTEGER });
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
