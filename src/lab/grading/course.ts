/** What a pager is marked on: which stages, at which seeds, and for how many points. */
import type { FindingCode } from "../../system/foreign-memory.js";
import { type LabStageRequest, type StageRequest, stageFor } from "../stages/request.js";
import type { Par, Trial } from "../stages/stages.js";

/** Students check their pagers at this seed, so what happens there is no secret. */
export const PUBLIC_SEED = 1;

export interface Course {
  readonly seeds: readonly number[];
  readonly stages: readonly CourseStage[];
  /** The share of a stage's points that is still earned with a finding of that code. */
  readonly partial: ReadonlyMap<FindingCode, number>;
}

export interface CourseStage {
  readonly name: string;
  /** A teacher's own stage has none. */
  readonly number: number | undefined;
  readonly points: number;
  readonly isHidden: boolean;
  readonly request: StageRequest;
  readonly par: Par | undefined;
  /** Its runs, with each program named as a command would name it. */
  readonly trials: readonly Trial[];
  /** Where the course file has it, as in "course.json:4". */
  readonly place?: string;
}

export function labStage(request: LabStageRequest): CourseStage {
  const { name, par, trials } = stageFor(request);
  return { name, number: request.stage, points: 1, isHidden: false, request, par, trials };
}

/** The course where there is no course file: stages 1 to `last`, for one point each. */
export function usualCourse(last: number, seed = PUBLIC_SEED): Course {
  const stages = Array.from({ length: last }, (_, index) => labStage({ stage: index + 1 }));
  return { seeds: [seed], stages, partial: new Map() };
}

export function totalPoints(stages: readonly { readonly points: number }[]): number {
  return roundedPoints(stages.reduce((sum, { points }) => sum + points, 0));
}

/** Without this, 0.1 and 0.2 points would add up to 0.30000000000000004. */
export function roundedPoints(points: number): number {
  return Math.round(points * 1e6) / 1e6;
}
