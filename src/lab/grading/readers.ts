/** What each reader may be told of a mark. A teacher is told everything. A student must not learn the seeds. */
import { printable } from "../../base/text.js";
import type { Finding, FindingCode } from "../../system/foreign-memory.js";
import { flagOf, labelOf } from "../../system/settings/settings.js";
import { howToSee, titleOf } from "../finding-words.js";
import { countInWords, isSameMistake } from "../stages/check.js";
import { settingsOf, type Trial } from "../stages/stages.js";
import { type CourseStage, PUBLIC_SEED } from "./course.js";
import type { RunFinding, StageMark } from "./marks.js";

/** One stage of a report. It holds nothing that its reader may not know. */
export interface StageReport {
  readonly name: string;
  readonly number: number | undefined;
  readonly points: number;
  readonly outOf: number;
  readonly par: CourseStage["par"];
  readonly count: number | undefined;
  readonly findings: readonly ToldFinding[];
  /** If the pager printed something, the operands of a command that shows it. */
  readonly printingRun: string | undefined;
}

export interface ToldFinding {
  readonly finding: Finding;
  /** How much of it is told. What is not told is left out of `finding`. */
  readonly detail: "all" | "line" | "code";
  /** How to see it, or why there is no way to. */
  readonly advice: string;
}

/** Writes the commands that make a run again. */
export class Commands {
  constructor(
    /** The pager's path, as the reader would type it. */
    private readonly pager: string,
    /** Quotes the words of a command for the reader's shell. */
    private readonly shellWords: (words: readonly string[]) => string,
  ) {}

  operandsOf(stage: CourseStage, { trial: number, seed: stageSeed }: Omit<RunFinding, "finding">): string {
    const trial = stage.trials[number] as Trial;
    const programs = trial.programs.map((each) => (typeof each === "string" ? each : each.name));
    const { seed, ...settings } = settingsOf(trial, stageSeed);
    const given = Object.entries({ ...settings, ...(seed !== PUBLIC_SEED && { seed }) });
    const flags = given.flatMap(([key, value]) => {
      if (typeof value !== "boolean") return [flagOf(key), String(value)];
      return value ? [flagOf(key)] : [`--no-${labelOf(key)}`];
    });
    return this.shellWords([...programs, "--pager", this.pager, ...flags]);
  }

  toldInFull(stage: CourseStage, found: RunFinding): ToldFinding {
    const { finding } = found;
    return { finding, detail: "all", advice: howToSee(finding, this.operandsOf(stage, found)) };
  }
}

/** For whoever chose the seeds. */
export function fullReport(mark: StageMark, commands: Commands): StageReport {
  const { stage, count, findings, printedAt } = mark;
  const printingRun = printedAt === undefined ? undefined : (findings[0] ?? { trial: 0, seed: printedAt });
  return {
    ...reportOfPoints(mark),
    par: stage.par,
    count,
    findings: findings.map((found) => commands.toldInFull(stage, found)),
    printingRun: printingRun && commands.operandsOf(stage, printingRun),
  };
}

/**
 * A finding's pages and cycle would let a student search for the seed, and a pager's own error message could say
 * anything. So all the words come from `inPublic`, which is the same stage at the public seed.
 */
export function studentReport(mark: StageMark, inPublic: StageMark, commands: Commands): StageReport {
  const { stage, points, count } = mark;
  if (stage.isHidden) {
    const codes = new Set(mark.findings.map(({ finding }) => finding.code));
    return { ...reportOfPoints(mark), findings: [...codes].map(toldByCode) };
  }
  const findings = mark.findings.map(({ finding }) => {
    const same = inPublic.findings.find((each) => isSameMistake(each.finding, finding));
    if (same) return commands.toldInFull(stage, same);
    return toldByLine(finding, mark, whatHappensInPublic(inPublic, commands));
  });
  return { ...fullReport(inPublic, commands), points, count, findings };
}

/** A report that tells nothing but the points. */
export function reportOfPoints({ stage, points }: Pick<StageMark, "stage" | "points">): StageReport {
  const { name, number, points: outOf } = stage;
  return {
    name,
    number,
    points,
    outOf,
    par: undefined,
    count: undefined,
    findings: [],
    printingRun: undefined,
  };
}

/** The findings of a run with these fields say nothing of which run it was. */
const OF_NO_RUN = { cycle: 0, pid: null, address: null } as const;

function toldByCode(code: FindingCode): ToldFinding {
  const finding = { ...OF_NO_RUN, code, sentences: [], file: null, line: null };
  return {
    finding,
    detail: "code",
    advice: `The finding's code is ${code}. This stage is hidden, so no more is told.`,
  };
}

function toldByLine(found: Finding, { stage: { par }, count }: StageMark, advice: string): ToldFinding {
  const { code, file, line } = found;
  const sentences = [`This was found${atLine(found)} in a run whose seed is not shown.`];
  if (code === "over-par" && par && count !== undefined)
    sentences.push(`It took ${countInWords(par, count)}.`);
  return { finding: { ...OF_NO_RUN, code, sentences, file, line }, detail: "line", advice };
}

function whatHappensInPublic({ stage, findings: [other] }: StageMark, commands: Commands): string {
  if (!other)
    return `The stage passes at seed ${PUBLIC_SEED}, so there is no run to show. Other values of --seed may bring it out.`;
  const { finding, advice } = commands.toldInFull(stage, other);
  return `At seed ${PUBLIC_SEED} the stage fails in another way: ${titleOf(finding)}${atLine(finding)}. ${advice}`;
}

/** " at pager.ts:41", or nothing if no line is to blame. */
export function atLine({ file, line }: Finding): string {
  return line === null ? "" : ` at ${printable(`${file}:${line}`)}`;
}
