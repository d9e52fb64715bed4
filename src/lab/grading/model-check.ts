/** Holds a course against the model pager. What the model cannot pass is not the students' mistake. */
import { InputError } from "../../base/input-error.js";
import { grouped } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import type { Finding } from "../../system/foreign-memory.js";
import { sentencesOfFinding, titleOf } from "../finding-words.js";
import { countInWords } from "../stages/check.js";
import { MAX_TEACHER_INSTRUCTIONS } from "../stages/request.js";
import type { Course, CourseStage } from "./course.js";
import type { RunFinding, StageMark } from "./marks.js";

/** `mark` is the model's. */
export function refuseIfModelFails(mark: StageMark, course: Course): void {
  const { stage, findings } = mark;
  const failure = findings.find(({ finding }) => finding.code !== "over-par");
  if (!failure) return;
  if (stage.number === undefined) throw mistakeInProgram(stage, failure, course);
  throw new InputError(
    `the model pager itself fails stage ${stage.number} here, so no mark could be trusted, and nothing was marked. ${inWords(failure.finding)}`,
  );
}

function inWords(finding: Finding): string {
  return `The finding is ${titleOf(finding)}. ${sentencesOfFinding(finding).join(" ")}`;
}

/** It gives the seed's place in the list and not the seed, since a student may read it. */
function mistakeInProgram(stage: CourseStage, failure: RunFinding, course: Course): InputError {
  const { finding, trial, seed } = failure;
  const program = quote(String(stage.trials[trial]?.programs[0]));
  const which = course.seeds.indexOf(seed) + 1;
  const where = which === 1 ? "" : `, at number ${which} of the seeds`;
  const hasEndedBadly = finding.code === "wrong-data" && finding.line === null;
  const cause = hasEndedBadly
    ? `It must exit with 0, within ${grouped(MAX_TEACHER_INSTRUCTIONS)} instructions.`
    : inWords(finding);
  return new InputError(
    `${stage.place}: ${program} fails under the model pager${where}, so the mistake is the course's, and nothing was marked. ${cause}`,
  );
}

/** A teacher may ask for more than the model does, but should know it. */
export function warningAboutPar({ stage: { par, place, name }, count }: StageMark): string | undefined {
  if (!par || count === undefined || count <= par.limit) return undefined;
  return `${place}: the model pager itself is over the par of ${quote(name)} (${countInWords(par, count)})`;
}
