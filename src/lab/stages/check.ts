/** Runs a pager through one stage. */
import { counted, grouped } from "../../base/numbers.js";
import { panic } from "../../base/panic.js";
import type { Finding, FindingCode } from "../../system/foreign-memory.js";
import { type LoadedProgram, shippedProgram } from "../../system/programs/program.js";
import { resolveSettings } from "../../system/settings/settings.js";
import { type Statistics, statisticsOf } from "../../system/statistics.js";
import { type Setup, System } from "../../system/system.js";
import { Fingerprint } from "../checker/fingerprint.js";
import { memoryOfPager } from "../memory/pager-memory.js";
import type { PagerSource } from "../source.js";
import { type Par, type Stage, settingsOf, type Trial } from "./stages.js";

export interface StageResult {
  /** Each with the number of the stage's trial that it was found in, counting from 0. */
  readonly findings: readonly { readonly finding: Finding; readonly trial: number }[];
  /** The pager's highest count against the stage's par, if it has one and the pager got that far. */
  readonly count: number | undefined;
  /** The most lines that it printed in one run. */
  readonly printedLines: number;
  /** Two pagers have the same one if they made the same changes to the machine, in the same order. */
  readonly fingerprint: string;
}

interface TrialResult {
  readonly findings: readonly Finding[];
  readonly count: number | undefined;
  readonly printedLines: number;
}

/** No program of the lab comes near this, unless its pages hold the wrong bytes. */
const MAX_INSTRUCTIONS = 2_000_000;

export function checkStage(stage: Stage, pager: PagerSource, seed: number): StageResult {
  const fingerprint = new Fingerprint();
  const findings: { finding: Finding; trial: number }[] = [];
  let count: number | undefined;
  let printedLines = 0;
  for (const [number, trial] of stage.trials.entries()) {
    const result = runTrial(stage, trial, pager, seed, fingerprint);
    if (result.count !== undefined) count = Math.max(count ?? 0, result.count);
    printedLines = Math.max(printedLines, result.printedLines);
    for (const finding of result.findings)
      if (!findings.some((earlier) => isSameMistake(earlier.finding, finding)))
        findings.push({ finding, trial: number });
    // Each further trial would only take as long again, or find the memory still full.
    if (findings.some(({ finding }) => finding.code === "timeout" || finding.code === "crash")) break;
  }
  return { findings, count, printedLines, fingerprint: fingerprint.text };
}

export function isSameMistake(a: Finding, b: Finding): boolean {
  return a.code === b.code && a.file === b.file && a.line === b.line;
}

/** "12 disk writes; par 100" */
export function countInWords({ noun, limit }: Par, count: number): string {
  return `${counted(count, ...noun)}; par ${grouped(limit)}`;
}

export function setupOf(
  stage: Stage,
  trial: Trial,
  pager: PagerSource,
  seed: number,
  fingerprint = new Fingerprint(),
): Setup {
  const programs = trial.programs.map((each) => ({ program: programOf(each), args: [] }));
  const header = programs[0]?.program.settings ?? {};
  return {
    programs,
    foreignMemory: memoryOfPager(stage.needsUnmap ? pager : withoutUnmap(pager), fingerprint),
    settings: resolveSettings(header, settingsOf(trial, seed)),
  };
}

function programOf(program: string | LoadedProgram): LoadedProgram {
  if (typeof program !== "string") return program;
  return shippedProgram(program) ?? panic(`there is no ${program}`);
}

/** In stage 1, `unmap` may be no more than the starter's empty function. */
function withoutUnmap(source: PagerSource): PagerSource {
  return Object.freeze({
    ...source,
    start(machine, link) {
      const pager = source.start(machine, link);
      return typeof pager?.fault === "function" ? { fault: pager.fault.bind(pager) } : pager;
    },
  } satisfies PagerSource);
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

function runTrial(
  stage: Stage,
  trial: Trial,
  pager: PagerSource,
  seed: number,
  fingerprint: Fingerprint,
): TrialResult {
  let printedLines = 0;
  const counting = countingPrints(pager, () => printedLines++);
  const system = new System(setupOf(stage, trial, counting, seed, fingerprint));
  const findings: Finding[] = [];
  system.kernel.log.listeners.subscribe(
    (event) => {
      if (event.type === "finding") findings.push(event.finding);
    },
    ["finding"],
  );
  system.run({ instruction: trial.maxInstructions ?? MAX_INSTRUCTIONS });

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
  const { haltReason } = system.kernel;
  let count: number | undefined;
  if (haltReason === undefined) {
    const statistics = statisticsOf(system);
    const failure = failureIn(trial, statistics);
    if (failure) add("wrong-data", failure);
    const par = trial.isScored ? stage.par : undefined;
    count = par?.count(statistics);
    if (par && count !== undefined && count > par.limit) {
      const total = counted(count, ...par.noun);
      add(
        "over-par",
        `${statistics.processes[0]?.program} took ${total}, and the par is ${grouped(par.limit)}.`,
        par.why,
      );
    }
  } else if (findings.every(({ code }) => code === "leak")) {
    // A leak that fills swap ends the run, and must not pass for a small mistake: the rest was never judged.
    add("crash", `The run has ended, since ${findings.length > 0 ? "swap is full" : haltReason}.`);
  }
  const isExcused = ({ code, needsThreePages }: Finding): boolean =>
    (code === "leak" && !stage.needsUnmap) || (needsThreePages === true && trial.straddles === true);
  return { findings: findings.filter((finding) => !isExcused(finding)), count, printedLines };
}

/** The lab's own programs check their pages too, in every process. Of a teacher's, only the first process has to exit with 0. */
function failureIn({ programs }: Trial, { processes }: Statistics): string | undefined {
  const judged = typeof programs[0] === "string" ? processes : processes.slice(0, 1);
  const failed = judged.find(({ exitStatus }) => exitStatus !== 0);
  return (
    failed && `${failed.program} did not end as it should, so pid ${failed.pid} has read something wrong.`
  );
}
