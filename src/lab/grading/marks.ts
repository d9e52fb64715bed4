/** Runs a pager through a course's stages, and gives each its points. */
import type { Finding } from "../../system/foreign-memory.js";
import { isSameMistake, type StageResult } from "../stages/check.js";
import type { StageRequest } from "../stages/request.js";
import { type Course, type CourseStage, PUBLIC_SEED, roundedPoints } from "./course.js";

/** Whatever runs one pager's stages, in this process or in another. */
export interface StageChecker {
  check(request: StageRequest, seed: number): Promise<StageResult>;
}

/** A finding, with the run that gave it. */
export interface RunFinding {
  readonly finding: Finding;
  readonly trial: number;
  readonly seed: number;
}

/** How a pager did in one stage, at all the seeds. */
export interface StageMark {
  readonly stage: CourseStage;
  /** What it earned. */
  readonly points: number;
  /** Each mistake once, with those that cost most points first. */
  readonly findings: readonly RunFinding[];
  /** The highest count against the par. */
  readonly count: number | undefined;
  /** The first seed at which the pager printed something. */
  readonly printedAt: number | undefined;
  readonly fingerprint: string;
}

export async function markStage(
  checker: StageChecker,
  course: Course,
  stage: CourseStage,
): Promise<StageMark> {
  const shareOf = ({ finding }: { finding: Finding }): number => course.partial.get(finding.code) ?? 0;
  const findings: RunFinding[] = [];
  let count: number | undefined;
  let printedAt: number | undefined;
  let fingerprint = "";
  for (const seed of course.seeds) {
    const result = await checker.check(stage.request, seed);
    for (const { finding, trial } of result.findings)
      if (!findings.some((earlier) => isSameMistake(earlier.finding, finding)))
        findings.push({ finding, trial, seed });
    if (result.count !== undefined) count = Math.max(count ?? 0, result.count);
    if (result.printedLines > 0) printedAt ??= seed;
    fingerprint += `${result.fingerprint},`;
    // The stage has earned nothing, and each further seed would only take as long again.
    if (findings.some((each) => each.finding.code === "timeout" && shareOf(each) === 0)) break;
  }
  findings.sort((a, b) => shareOf(a) - shareOf(b));
  const [worst] = findings;
  const points = roundedPoints(stage.points * (worst ? shareOf(worst) : 1));
  return { stage, points, findings, count, printedAt, fingerprint };
}

export async function markStages(checker: StageChecker, course: Course): Promise<StageMark[]> {
  const marks: StageMark[] = [];
  for (const stage of course.stages) marks.push(await markStage(checker, course, stage));
  return marks;
}

/** The stage at the public seed, from which a student's report takes its words. It is run only if there is something to tell. */
export async function markInPublic(
  checker: StageChecker,
  course: Course,
  mark: StageMark,
): Promise<StageMark> {
  const { stage, findings } = mark;
  if (!stage.isHidden && findings.some(({ seed }) => seed !== PUBLIC_SEED))
    return markStage(checker, { ...course, seeds: [PUBLIC_SEED] }, stage);
  return { ...mark, printedAt: mark.printedAt === undefined ? undefined : PUBLIC_SEED };
}

export function hasPassed({ findings }: { readonly findings: readonly unknown[] }): boolean {
  return findings.length === 0;
}
