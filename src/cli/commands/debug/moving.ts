/** The commands that move through time. */
import { match } from "ts-pattern";
import { InputError } from "../../../base/input-error.js";
import { counted, grouped, hex } from "../../../base/numbers.js";
import { activityInWords, activityName } from "../../../explain/activity-words.js";
import { Narrator } from "../../../explain/narrator.js";
import { locationInWords, whoInWords } from "../../../explain/sentences.js";
import { shown } from "../../../explain/shown-entry.js";
import { entryInWords } from "../../../explain/walk-words.js";
import { StoryFilter, WATCH_FAULTS } from "../../../explain/watch.js";
import { type MachineEvent, threadOf } from "../../../kernel/records/events.js";
import { haltReasonOf } from "../../../system/inspection/progress.js";
import { followThread, runningThread, stackOf } from "../../../system/inspection/threads.js";
import type { Goal, Halt } from "../../../system/rewind/debugger.js";
import { statisticsOf } from "../../../system/statistics.js";
import type { Context, DebugCommand } from "./context.js";

const STORIES_PER_COMMAND = 20;
const ACTIVITIES_PER_COMMAND = 40;

/** Narrates the journal, as far as the present cycle. */
class Teller {
  private readonly narrator: Narrator;
  private readonly filter = new StoryFilter({ ...WATCH_FAULTS, budget: STORIES_PER_COMMAND });
  private untoldFaults = 0;

  /** A fault that the last command stopped in has its heading told already, and its ending still to tell. */
  constructor(private readonly context: Context) {
    this.narrator = new Narrator(context.debug.system.mode);
    const { journal } = context.debug;
    const recent = journal.since(Math.max(0, context.told - 200)).slice(0, Math.min(200, context.told));
    const ended = (fault: MachineEvent, from: number): boolean =>
      recent
        .slice(from)
        .some(
          (event) =>
            threadOf(event) === threadOf(fault) && ["restart", "exit", "syscall"].includes(event.type),
        );
    for (const [index, event] of recent.entries()) {
      if (event.type === "fault" && !ended(event, index) && this.filter.passes(event))
        this.narrator.tell(event);
    }
  }

  catchUp(): void {
    const { debug, screen, told } = this.context;
    const due = debug.journal.countAt(debug.system.cycle);
    const events = debug.journal.since(told);
    for (const event of events.slice(0, Math.max(0, events.length - (debug.journal.count - due)))) {
      this.context.showOutput(event.cycle);
      const isTold = event.type === "fault" && event.cycle === this.context.announcedFault;
      if (!this.filter.passes(event)) this.untoldFaults += Number(event.type === "fault");
      else for (const line of this.narrator.tell(event)) if (!isTold) screen.tell(line);
    }
    this.context.showOutput();
    this.context.told = Math.max(told, due);
  }

  finish(): void {
    this.catchUp();
    this.context.screen.flush();
    if (this.untoldFaults > 0)
      this.context.say(this.context.style.dim(`… and at least ${counted(this.untoldFaults, "more fault")}`));
  }
}

function sayActivity(context: Context): void {
  const { system } = context.debug;
  const { activity, remaining } = system.machine;
  const progress =
    activity.cycles > 1 ? ` ${grouped(activity.cycles - remaining)}/${grouped(activity.cycles)}` : "";
  context.say(
    `${context.style.dim(`cycle ${grouped(system.cycle)}`)}  ${context.style.cyan(activityName(system) + progress)}  ${activityInWords(system)}`,
  );
}

export function sayWhere(context: Context): void {
  const { system } = context.debug;
  const { machine } = system;
  const when = context.style.dim(`cycle ${grouped(system.cycle)}`);
  const thread = runningThread(system);
  const haltReason = haltReasonOf(system);
  if (machine.finished && haltReason !== undefined) {
    context.say(`${when}  the run has stopped, since ${haltReason}; back and goto still work`);
  } else if (machine.finished) {
    context.say(
      `${when}  the run is over, with exit status ${statisticsOf(system).exitStatus}; back and goto still work`,
    );
  } else if (!thread || machine.chargedUntil > system.cycle || machine.cpu.stage !== "between") {
    sayActivity(context);
  } else {
    const { pid, tid, program } = thread;
    const location = program.locate(machine.cpu.pc);
    const who = whoInWords({ pid, tid: tid === pid ? undefined : tid });
    context.say(`${when}  ${who}  next: ${context.style.bold(locationInWords(location))}`);
  }
}

function announce(context: Context, fault: MachineEvent<"fault">): void {
  for (const line of new Narrator(context.debug.system.mode).tell(fault)) context.screen.tell(line);
  context.announcedFault = fault.cycle;
  context.screen.flush();
}

function sayHalt(context: Context, halt: Halt): void {
  const { debug } = context;
  match(halt)
    .with({ reason: "fault" }, ({ fault }) => announce(context, fault))
    .with({ reason: "input" }, () =>
      context.say("the program is waiting for input: give it `input TEXT`, or `eof`"),
    )
    .with({ reason: "breakpoint" }, ({ id }) => context.say(`breakpoint ${id}`))
    .with({ reason: "watchpoint" }, ({ id, before, after }) => {
      const show =
        debug.points.get(id)?.kind === "entry"
          ? (value: number) => entryInWords(shown(debug.system.mode, { value }))
          : (word: number) => `${hex(word)}  ${word | 0}`;
      context.say(`watchpoint ${id}`, `  was ${show(before)}`, `  now ${show(after)}`);
    })
    .with({ reason: "arrived" }, { reason: "finished" }, () => {})
    .exhaustive();
}

async function pursue(context: Context, goal: Goal, teller: Teller): Promise<Halt | undefined> {
  for (;;) {
    const halt = context.debug.proceed(goal);
    teller.catchUp();
    if (halt) return halt;
    context.screen.flush();
    if (await context.interrupt.check()) return undefined;
  }
}

/** Goes to one goal after another, unless something else stops it. Each is worked out when its turn comes. */
async function go(context: Context, goal: Goal | (() => Goal), times = 1): Promise<void> {
  const teller = new Teller(context);
  let halt: Halt | undefined = { reason: "arrived" };
  for (let count = 0; count < times && halt?.reason === "arrived"; count++) {
    context.debug.resume();
    halt = await pursue(context, typeof goal === "function" ? goal() : goal, teller);
  }
  teller.finish();
  if (halt) sayHalt(context, halt);
  else context.say("interrupted");
  if (halt?.reason !== "fault") sayWhere(context);
}

function stepLines(context: Context, count: number): Promise<void> {
  if (context.program.lines.size === 0)
    throw new InputError(
      "this ELF has no line table (a compiler makes one with -g); `step` runs an instruction",
    );
  const nextLine = (): Goal => {
    const { program, thread } = context;
    const { system } = context.debug;
    const stack = stackOf(system, thread.tid);
    const pc = program.ownPc(stack.pc, stack);
    const here = pc === undefined ? undefined : program.lines.get(pc);
    const elsewhere = [...program.lines].filter(
      ([, { file, line }]) => line !== here?.line || file !== here.file,
    );
    return {
      addresses: new Set(elsewhere.map(([address]) => address)),
      thread: followThread(system, thread.tid),
    };
  };
  return go(context, nextLine, count);
}

/** Shows each activity that it passes through, as it stands in its last cycle. */
async function tick(context: Context, count: number): Promise<void> {
  const { debug } = context;
  const { system } = debug;
  const last = system.cycle + count;
  const teller = new Teller(context);
  debug.resume();
  for (let shown = 0; system.cycle < last && shown < ACTIVITIES_PER_COMMAND; shown++) {
    let halt = await pursue(context, { cycle: system.cycle + 1 }, teller);
    const { remaining } = system.machine;
    // The teller hears nothing of these cycles yet, so that what follows the activity is told after it.
    while (halt?.reason === "arrived" && system.cycle < last && system.machine.remaining > 0) {
      halt = debug.proceed({ cycle: Math.min(last, system.cycle + remaining) }) ?? halt;
    }
    if (halt?.reason !== "arrived") {
      teller.finish();
      if (halt) sayHalt(context, halt);
      sayWhere(context);
      return;
    }
    sayActivity(context);
  }
  teller.finish();
  if (system.cycle < last) await go(context, { cycle: last });
}

/** After a jump, what lies behind is not told again. */
function land(context: Context, fault?: MachineEvent<"fault">): void {
  context.told = context.debug.journal.countAt(context.debug.system.cycle);
  context.announcedFault = undefined;
  context.showOutput();
  tellFinding(context);
  context.screen.flush();
  if (fault) announce(context, fault);
  else sayWhere(context);
}

/** At a finding, what the pager has just done is the first thing to look at. */
function tellFinding({ debug: { system, journal }, screen }: Context): void {
  const events = system.machine.finished ? journal.since(0) : [];
  const start = events.findLastIndex((event) => event.type === "pager" && event.kind === "callback");
  if (haltReasonOf(system) === undefined || start < 0) return;
  const narrator = new Narrator(system.mode);
  for (const event of events.slice(start)) for (const line of narrator.tell(event)) screen.tell(line);
}

function previousFault(context: Context): void {
  const { debug } = context;
  if (debug.history.faults === 0) throw new InputError("there is no earlier fault");
  land(context, debug.goToFault(debug.history.faults));
}

async function goTo(context: Context, kind = "", text?: string): Promise<void> {
  const { debug } = context;
  const { system, history } = debug;
  const unit = kind && ["cycle", "instruction", "fault"].find((name) => name.startsWith(kind));
  if (!unit || text === undefined)
    throw new InputError("say goto cycle N, goto instruction N or goto fault N");
  const number = context.count(text);
  if (unit === "fault" && number === 0) throw new InputError("faults count from 1");
  const limits = unit === "fault" ? {} : { [unit]: number };
  const isAhead = (): boolean => {
    if (unit === "cycle") return number > system.cycle;
    return number > (unit === "fault" ? history.faults : system.machine.cpu.retired);
  };
  // The way forward may be endless, so it is taken in stretches that Ctrl-C can stop.
  while (isAhead() && history.runBriefly(limits) === "pause" && !(await context.interrupt.check()));
  if (isAhead()) land(context);
  else if (unit === "fault") land(context, debug.goToFault(number));
  else {
    if (unit === "cycle") debug.goToCycle(number);
    else debug.goToInstruction(number);
    land(context);
  }
}

export const MOVING: readonly DebugCommand[] = [
  {
    names: ["tick", "t"],
    operands: "[N]",
    help: "run N cycles, showing what each is spent on",
    repeats: true,
    run: (context, count) => tick(context, context.count(count)),
  },
  {
    names: ["step", "s", "si", "stepi", "n", "next"],
    operands: "[N]",
    help: "run N instructions",
    repeats: true,
    wordsRead: ([first]) => (first === "line" ? 2 : 1),
    run(context, count, lines) {
      if (count === "fault") return go(context, { fault: true });
      if (count === "line") return stepLines(context, context.count(lines));
      return go(context, { instruction: context.debug.system.machine.cpu.retired + context.count(count) });
    },
  },
  {
    names: ["step-line", "sl"],
    operands: "[N]",
    help: "run N lines of the source, passing over the library's code",
    repeats: true,
    run: (context, count) => stepLines(context, context.count(count)),
  },
  {
    names: ["continue", "c", "run"],
    operands: "",
    help: "run to a breakpoint, a watchpoint or the end",
    repeats: true,
    run: (context) => go(context, {}),
  },
  {
    names: ["fault", "f", "nf", "next-fault"],
    operands: "",
    help: "run to the next page fault, and stop before the kernel mends it",
    repeats: true,
    run: (context) => go(context, { fault: true }),
  },
  {
    names: ["back", "rs", "reverse-step"],
    operands: "[N]",
    help: "go back N instructions",
    repeats: true,
    run(context, count) {
      if (count === "fault") return previousFault(context);
      context.debug.stepBack(context.count(count));
      return land(context);
    },
  },
  {
    names: ["untick", "ut"],
    operands: "[N]",
    help: "go back N cycles",
    repeats: true,
    run(context, count) {
      context.debug.goToCycle(context.debug.system.cycle - context.count(count));
      land(context);
    },
  },
  {
    names: ["previous-fault", "pf", "prev", "previous", "prev-fault"],
    operands: "",
    help: "go back to the last page fault",
    repeats: true,
    wordsRead: ([first]) => (first === "fault" ? 1 : 0),
    run: previousFault,
  },
  {
    names: ["goto"],
    operands: "cycle|instruction|fault N",
    help: "go to that moment, earlier or later",
    run: goTo,
  },
];

export const WHERE: DebugCommand = {
  names: ["where"],
  operands: "",
  help: "say where the machine stands",
  run: sayWhere,
};
