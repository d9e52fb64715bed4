/** Runs a pager through one stage. */
import { counted, grouped } from "../../base/numbers.js";
import { panic } from "../../base/panic.js";
import type { Finding, FindingCode } from "../../system/foreign-memory.js";
import { shippedProgram } from "../../system/programs/program.js";
import { resolveSettings } from "../../system/settings/settings.js";
import { statisticsOf } from "../../system/statistics.js";
import { type Setup, System } from "../../system/system.js";
import { memoryOfPager } from "../memory/pager-memory.js";
import type { PagerSource } from "../source.js";
import type { Stage, Trial } from "./stages.js";

export interface StageResult {
  readonly stage: number;
  /** Each with the number of the stage's trial that it was found in, counting from 0. */
  readonly findings: readonly { readonly finding: Finding; readonly trial: number }[];
  /** What the pager scored against the stage's par, if it got that far. */
  readonly score: string | undefined;
  /** The most lines that it printed in one run. */
  readonly printedLines: number;
}

/** No program of the lab comes near this, unless its pages hold the wrong bytes. */
const MAX_INSTRUCTIONS = 2_000_000;

export function setupOf({ programs: names, settings }: Trial, pager: PagerSource, seed: number): Setup {
  const programs = names.map((name) => ({
    program: shippedProgram(name) ?? panic(`there is no ${name}`),
    args: [],
  }));
  const header = programs[0]?.program.settings ?? {};
  return {
    programs,
    foreignMemory: memoryOfPager(pager),
    settings: resolveSettings(header, { ...settings, seed }),
  };
}

export function checkStage(stage: Stage, pager: PagerSource, seed: number): StageResult {
  const isFirst = stage.number === 1;
  const source = pagerForStage(stage.number, pager);
  const findings: { finding: Finding; trial: number }[] = [];
  let score: string | undefined;
  let printedLines = 0;
  for (const [number, trial] of stage.trials.entries()) {
    const outcome = runTrial(trial, source, seed, isFirst);
    score ??= outcome.score;
    printedLines = Math.max(printedLines, outcome.printedLines);
    for (const finding of outcome.findings)
      if (!findings.some((earlier) => isSameMistake(earlier.finding, finding)))
        findings.push({ finding, trial: number });
    // Each further trial would only take as long again, or find the memory still full.
    if (findings.some(({ finding }) => ["timeout", "crash"].includes(finding.code))) break;
  }
  return { stage: stage.number, findings, score, printedLines };
}

export function isSameMistake(a: Finding, b: Finding): boolean {
  return a.code === b.code && a.file === b.file && a.line === b.line && a.code !== "over-par";
}

/** Stage 1 asks nothing of `unmap`, which may be no more than the starter's empty function. */
export function pagerForStage(stage: number, source: PagerSource): PagerSource {
  if (stage > 1) return source;
  return Object.freeze({
    ...source,
    start(machine, link) {
      const pager = source.start(machine, link);
      return typeof pager?.fault === "function" ? { fault: pager.fault.bind(pager) } : pager;
    },
  } satisfies PagerSource);
}

function runTrial(trial: Trial, pager: PagerSource, seed: number, mayLeak: boolean) {
  let printedLines = 0;
  const counting = countingPrints(pager, () => printedLines++);
  const system = new System(setupOf(trial, counting, seed));
  const findings: Finding[] = [];
  system.kernel.log.listeners.subscribe(
    (event) => {
      if (event.type === "finding" && !(mayLeak && event.finding.code === "leak"))
        findings.push(event.finding);
    },
    ["finding"],
  );
  system.run({ instruction: MAX_INSTRUCTIONS });

  const { haltReason } = system.kernel;
  const statistics = statisticsOf(system);
  const add = (code: FindingCode, ...sentences: string[]): void => {
    findings.push({
      code,
      sentences,
      file: pager.name,
      line: null,
      cycle: system.cycle,
      pid: null,
      address: null,
    });
  };
  if (haltReason !== undefined) {
    if (findings.length === 0) add("crash", `The run has ended, since ${haltReason}.`);
    return { findings, score: undefined, printedLines };
  }
  // Each program checks its own pages too, in case the checker has missed something.
  const failed = statistics.processes.find(({ exitStatus }) => exitStatus !== 0);
  if (failed)
    add(
      "wrong-data",
      `${failed.program} did not end as it should, so pid ${failed.pid} has read something wrong.`,
    );

  const { par } = trial;
  if (!par) return { findings, score: undefined, printedLines };
  const count = par.count(statistics);
  const total = counted(count, ...par.noun);
  if (count > par.limit)
    add("over-par", `${trial.programs[0]} took ${total}, and the par is ${grouped(par.limit)}.`, par.why);
  return { findings, score: `${total}; par ${grouped(par.limit)}`, printedLines };
}

function countingPrints(source: PagerSource, count: () => void): PagerSource {
  return Object.freeze({
    ...source,
    start(machine, link) {
      link.print = count;
      return source.start(machine, link);
    },
  } satisfies PagerSource);
}
