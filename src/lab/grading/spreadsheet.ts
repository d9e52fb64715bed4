/** The marks of a class, as CSV and as JSON. Each comes a piece at a time, so that it is never all in memory. */
import { csvOf, textCell } from "../../base/columns.js";
import { printable } from "../../base/text.js";
import { type Course, totalPoints } from "./course.js";
import type { Lookalikes } from "./same-as.js";

/** The columns that are not stages. */
export const FIXED_COLUMNS = ["submission", "score", "same_as", "error"];

export interface MarkedSubmission {
  readonly name: string;
  /** Why it could not be loaded. */
  readonly error: string | undefined;
  readonly fingerprint: string | undefined;
  /** One for each of the course's stages. */
  readonly stages: readonly { readonly points: number }[];
}

export interface MarkedClass {
  readonly course: Course;
  readonly submissions: readonly MarkedSubmission[];
  readonly lookalikes: Lookalikes;
}

export function* classAsCsv({ course, submissions, lookalikes }: MarkedClass): Iterable<string> {
  const stageNames = course.stages.map(({ name }) => name);
  yield csvOf([["submission", "score", ...stageNames, "same_as", "error"]]);
  for (const submission of submissions) {
    const { name, stages, error = "" } = submission;
    const points = stages.map((stage) => stage.points);
    const sameAs = lookalikes.sameAs(submission).join("; ");
    yield csvOf([[textCell(name), totalPoints(stages), ...points, textCell(sameAs), errorInOneLine(error)]]);
  }
}

const MAX_ERROR_LENGTH = 300;

/** Of a compiler's messages, the first error says most. The student's report has them all. */
export function errorInOneLine(error: string): string {
  const lines = error.split("\n");
  const line = lines.find((each) => each.includes("error: ")) ?? lines[0] ?? "";
  return printable(line.length > MAX_ERROR_LENGTH ? `${line.slice(0, MAX_ERROR_LENGTH)}…` : line);
}

export function* classAsJson({ course, submissions, lookalikes }: MarkedClass): Iterable<string> {
  const outOf = totalPoints(course.stages);
  yield '{\n  "version": 1,\n  "submissions": [';
  for (const [index, submission] of submissions.entries()) {
    const { name, stages, error = null } = submission;
    const sameAs = lookalikes.sameAs(submission);
    const json = JSON.stringify({ name, score: totalPoints(stages), outOf, error, sameAs, stages }, null, 2);
    const indented = `\n${json}`.replaceAll("\n", "\n    ");
    yield index === 0 ? indented : `,${indented}`;
  }
  yield "\n  ]\n}\n";
}
