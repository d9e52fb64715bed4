/** All that the page shows of one moment. It is small however large the machine is. */

import { pageOf } from "../../base/page.js";
import { activityInWords } from "../../explain/activity-words.js";
import { summarySentences } from "../../explain/summary.js";
import { firstFiles } from "../../system/inspection/guest-files.js";
import { haltReasonOf } from "../../system/inspection/progress.js";
import { loadedPid } from "../../system/inspection/spaces.js";
import { runningPid } from "../../system/inspection/threads.js";
import { statisticsOf } from "../../system/statistics.js";
import { cachesOf } from "./caches.js";
import type { Engine } from "./engine.js";
import { memoryOf } from "./memory.js";
import { nextInstructionOf } from "./next-instruction.js";
import { findingOf, pagersLineOf } from "./pager-state.js";
import { presentPc } from "./present-pc.js";
import { recentlyTouched } from "./recent.js";
import { storiesOf } from "./stories.js";
import { transfersOf } from "./transfers.js";
import { translationOf } from "./translation.js";

const FILES_LISTED = 100;

export type View = ReturnType<typeof viewOf>;

export function viewOf(engine: Engine, firstFrame: number, askingId: number) {
  const { debug, lineAt, sampler, output, playing, busy } = engine;
  const { comingFault, needsInput } = engine.mover.outlook;
  const { system, inspect } = debug;
  const { machine, settings, terminal, cycle } = system;
  const statistics = statisticsOf(system);
  const processes = inspect.processes();
  // While everyone sleeps, the process to look at is the one whose tables are loaded.
  const focusPid = runningPid(system) || loadedPid(system);
  const focus = processes.find(({ pid, state }) => state !== "exited" && pid === focusPid);
  const runsOurProgram = focus?.program === system.setup.programs[0]?.program.name;
  const isAtFault = comingFault !== undefined;
  const finding = findingOf(debug);
  const wanted = comingFault && { pid: loadedPid(system), page: pageOf(comingFault.address) };
  const nextInstruction = isAtFault ? null : nextInstructionOf(system);
  let stoppedAt: "input" | "breakpoint" | null = null;
  if (needsInput) stoppedAt = "input";
  else if (nextInstruction && runsOurProgram && engine.breakpoints.has(machine.cpu.pc))
    stoppedAt = "breakpoint";
  return {
    cycle,
    timeline: timelineOf(engine),
    isAtFault,
    /** The kernel counts a fault when it takes the trap, which is after the page has shown it. */
    faults: statistics.faults.total + (isAtFault ? 1 : 0),
    playing,
    busy,
    finished: machine.finished,
    haltReason: haltReasonOf(system) ?? null,
    stoppedAt,
    activity: {
      ...machine.activity,
      spent: machine.activity.cycles - machine.remaining,
      inKernel: machine.inKernel,
      words: activityInWords(system),
    },
    nextInstruction,
    focus: focus ?? null,
    line: (focus && runsOurProgram && lineAt.get(presentPc(system, comingFault))) || null,
    translation: translationOf(system, nextInstruction !== null),
    stories: storiesOf(debug, comingFault),
    finding,
    pagersLine: pagersLineOf(debug),
    memory: memoryOf(debug, firstFrame, finding?.subject ?? wanted, recentlyTouched(debug, comingFault)),
    transfers: transfersOf(debug.journal),
    /** The step of a lesson that `quiz` is about, or will be. */
    askingId,
    quiz: engine.quiz ?? null,
    caches: cachesOf(debug, statistics),
    files: firstFiles(system, FILES_LISTED),
    output: output.text,
    input: { text: new TextDecoder().decode(terminal.input), ended: terminal.inputEnded },
    statistics: { ...statistics, processes: [] },
    summary: summarySentences(statistics, system.setup),
    samples: sampler.pastSamples,
    window: settings.workingSet,
  };
}

function timelineOf({ debug, scout, faultMarks, hasSeenEnd }: Engine) {
  const knownCycles = Math.max(debug.history.frontier, scout?.cycle ?? 0);
  const isWhole = hasSeenEnd || scout?.hasSeenEnd === true;
  return { knownCycles, isWhole, faultMarks: faultMarks.cycles };
}
