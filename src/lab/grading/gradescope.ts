/** Gradescope's results.json. It is told that each output is text, so it runs no markup that a pager has put there. */
import { PLAIN } from "../../explain/style.js";
import { type Course, totalPoints } from "./course.js";
import { hasPassed } from "./marks.js";
import type { StageReport } from "./readers.js";
import { headingOf, stageInWords } from "./report.js";

const AS_TEXT = { output_format: "text" } as const;

/** Each stage is one test. Students read this, so the stages must be those of a student's report. */
export function gradescopeOf(stages: readonly StageReport[]): object {
  const tests = stages.map((stage, index) => ({
    name: headingOf(stage),
    number: String(index + 1),
    score: stage.points,
    max_score: stage.outOf,
    status: hasPassed(stage) ? "passed" : "failed",
    output: stageInWords(stage, PLAIN),
    ...AS_TEXT,
  }));
  return { score: totalPoints(stages), tests };
}

/** A score of 0. `course` is undefined until it has been read. */
export function gradescopeOfFailure(reason: string, course: Course | undefined, inEachStage: string): object {
  const tests = (course?.stages ?? []).map((stage, index) => ({
    name: headingOf(stage),
    number: String(index + 1),
    score: 0,
    max_score: stage.points,
    status: "failed",
    output: inEachStage,
    ...AS_TEXT,
  }));
  return { score: 0, output: reason, ...AS_TEXT, tests };
}
