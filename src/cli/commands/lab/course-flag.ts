/** `--course FILE`: reads the course, builds its programs, and tries them under the model pager. */
import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { InputError } from "../../../base/input-error.js";
import { decodeText, printable, quote } from "../../../base/text.js";
import { LAB_FILES } from "../../../lab/files.generated.js";
import type { Course } from "../../../lab/grading/course.js";
import { MAX_COURSE_BYTES, readCourse } from "../../../lab/grading/course-file.js";
import { markStages, type StageChecker, type StageMark } from "../../../lab/grading/marks.js";
import { refuseIfModelFails } from "../../../lab/grading/model-check.js";
import { compileScript } from "../../../lab/loading/compile-script.js";
import { builtInOnly } from "../../../lab/settings.js";
import type { BuiltProgram } from "../../../lab/stages/request.js";
import { SHIPPED } from "../../../system/programs/demos.js";
import { flagOf } from "../../../system/settings/settings.js";
import { readWhole } from "../../host/files.js";
import { warn } from "../../host/terminal.js";
import { findProgram } from "../../machine/find-program.js";
import { Checker } from "./checker.js";

/** Each file that it reads joins `inputs`. */
export function loadCourse(file: string, inputs: string[]): Course {
  inputs.push(file);
  const { text } = decodeText(readWhole(file, MAX_COURSE_BYTES));
  return readCourse(text, file, (path, isHidden) => buildProgram(path, dirname(file), isHidden, inputs));
}

function buildProgram(path: string, folder: string, isHidden: boolean, inputs: string[]): BuiltProgram {
  const beside = isAbsolute(path) ? path : join(folder, path);
  const isThere = existsSync(beside);
  if (!isThere && !SHIPPED.has(path))
    throw new InputError(`there is no program ${quote(path)} beside this file`);
  // A warning of the compiler's would show a student the lines of a hidden program.
  const flags = isHidden ? { cflags: ["-w"] } : {};
  const { name, elf, settings, source } = findProgram(isThere ? beside : path, flags, inputs);
  const usable = { ...settings };
  for (const key of builtInOnly(settings)) {
    delete usable[key];
    warn(
      `${flagOf(key)} in the header of ${isHidden ? "a hidden program" : printable(path)} has no effect with a pager`,
    );
  }
  return { name, elf, settings: usable, source };
}

export function checkerOfModel(): Checker {
  const model = { path: "model.ts", text: LAB_FILES.get("model.ts") ?? "" };
  return new Checker(
    compileScript(model, () => undefined),
    { sandbox: true },
  );
}

/** Throws if it fails, other than by a par. */
export async function markModel(checker: StageChecker, course: Course): Promise<StageMark[]> {
  const marks = await markStages(checker, course);
  for (const mark of marks) refuseIfModelFails(mark, course);
  return marks;
}

/** As `markModel`, where nothing else is wanted of the model. */
export async function tryOwnStages(course: Course): Promise<void> {
  const stages = course.stages.filter(({ number }) => number === undefined);
  if (stages.length === 0) return;
  const checker = checkerOfModel();
  try {
    await markModel(checker, { ...course, stages });
  } finally {
    checker.stop();
  }
}
