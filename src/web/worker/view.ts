/** All that the page shows of one moment. It is small however large the machine is. */
import { activityInWords, activityName } from "../../explain/activity-words.js";
import { joinsPrevious, Narrator, type StoryLine } from "../../explain/narrator.js";
import { summarySentences } from "../../explain/summary.js";
import { StoryFilter, WATCH_FAULTS } from "../../explain/watch.js";
import { isChanged } from "../../system/guest-files.js";
import { statisticsOf } from "../../system/statistics.js";
import { cachesOf } from "./caches.js";
import type { Engine } from "./engine.js";
import { memoryOf } from "./memory.js";
import { presentPc } from "./present-pc.js";
import { transfersOf } from "./transfers.js";
import { translationOf } from "./translation.js";

const EVENTS_RECALLED = 300;
const LINES_SHOWN = 30;
const OUTPUT_SHOWN = 20_000;

export type View = ReturnType<typeof viewOf>;

export function viewOf(engine: Engine, firstFrame: number) {
  const { debug, session, sampler, transcript, playing, busy, halt } = engine;
  const { system, inspect, history } = debug;
  const { machine, kernel, settings, terminal, cycle } = system;
  const statistics = statisticsOf(system);
  const processes = inspect.processes();
  // While everyone sleeps, the process to look at is the one whose tables are loaded.
  const focus = processes.find(
    ({ pid, state }) => state !== "exited" && pid === (kernel.scheduler.pid || kernel.tlb.loaded?.pid),
  );
  const runsOurProgram = focus?.program === system.setup.programs[0]?.program.name;
  return {
    cycle,
    frontier: history.frontier,
    playing,
    busy,
    finished: machine.finished,
    stoppedAt: halt?.reason === "breakpoint" || halt?.reason === "input" ? halt.reason : null,
    activity: {
      title: activityName(system),
      ...machine.activity,
      spent: machine.activity.cycles - machine.remaining,
      inKernel: machine.inKernel,
      words: activityInWords(system),
    },
    focus: focus ?? null,
    line: (focus && runsOurProgram && session.lineAt.get(presentPc(system, engine.comingFault))) || null,
    translation: translationOf(system),
    story: storyOf(engine),
    memory: memoryOf(debug, firstFrame),
    transfers: transfersOf(debug.journal),
    quiz: engine.quiz ?? null,
    caches: cachesOf(debug, statistics),
    files: [...kernel.files.byName.values()]
      .slice(0, 100)
      .map((file) => ({ name: file.name, size: file.size, changed: isChanged(kernel, file) })),
    output: transcript.text().slice(-OUTPUT_SHOWN),
    input: { text: new TextDecoder().decode(terminal.input), ended: terminal.inputEnded },
    statistics: { ...statistics, processes: [] },
    summary: summarySentences(statistics, system.setup),
    samples: sampler.samples.filter((sample) => sample.cycle <= cycle),
    window: settings.workingSet,
    faultMarks: sampler.faultMarks,
  };
}

function storyOf({ debug: { journal, system }, comingFault }: Engine): StoryLine[] {
  const narrator = new Narrator(system.mode);
  const filter = new StoryFilter(WATCH_FAULTS);
  const past = journal.since(journal.count - EVENTS_RECALLED).filter(({ cycle }) => cycle <= system.cycle);
  const lines: StoryLine[] = [];
  for (const event of comingFault ? [...past, comingFault] : past) {
    for (const line of filter.passes(event) ? narrator.tell(event) : []) {
      const previous = lines.at(-1);
      if (previous && joinsPrevious(previous, line))
        lines[lines.length - 1] = { ...previous, text: `${previous.text}, ${line.text}` };
      else lines.push(line);
    }
  }
  return lines.slice(-LINES_SHOWN);
}
