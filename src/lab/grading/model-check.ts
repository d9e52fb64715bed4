/** Holds a course against the model pager. What the model cannot pass is not the students' mistake. */
import { InputError } from "../../base/input-error.js";
import { grouped } from "../../base/numbers.js";
import { quote } from "../../base/text.js";
import { titleOf } from "../finding-words.js";
import { countInWords } from "../stages/check.js";
import { MAX_TEACHER_INSTRUCTIONS } from "../stages/request.js";
import type { Course } from "./course.js";
import type { StageMark } from "./marks.js";

/** `mark` is the model's. The message gives the seed's place in the list, since a student may read it. */
export function refuseFailingProgram({ stage, findings: [first] }: StageMark, course: Course): void {
  if (!first || stage.number !== undefined) return;
  const { finding, trial, seed } = first;
  const program = quote(String(stage.trials[trial]?.programs[0]));
  const which = course.seeds.indexOf(seed) + 1;
  const where = which === 1 ? "" : `, at number ${which} of the seeds`;
  const hasEndedBadly = finding.code === "wrong-data" && finding.line === null;
  const cause = hasEndedBadly
    ? `It must exit with 0, within ${grouped(MAX_TEACHER_INSTRUCTIONS)} instructions.`
    : `The finding is ${titleOf(finding)}. ${finding.sentences.join(" ")}`;
  throw new InputError(
    `${stage.place}: ${program} fails under the model pager${where}, so the mistake is the course's, and nothing was marked. ${cause}`,
  );
}

/** A teacher may ask for more than the model does, but should know it. */
export function warningAboutPar({ stage: { par, place, name }, count }: StageMark): string | undefined {
  if (!par || count === undefined || count <= par.limit) return undefined;
  return `${place}: the model pager itself is over the par of ${quote(name)} (${countInWords(par, count)})`;
}
