/** `lab check`: one pager. */
import { existsSync, statSync } from "node:fs";
import { basename, dirname } from "node:path";
import { InputError } from "../../../base/input-error.js";
import { type Course, PUBLIC_SEED, usualCourse } from "../../../lab/grading/course.js";
import { hasPassed, markInPublic, markStage } from "../../../lab/grading/marks.js";
import { Commands, fullReport, type StageReport, studentReport } from "../../../lab/grading/readers.js";
import { endingInWords, nextStageInWords, reportAsJson, scoreInWords } from "../../../lab/grading/report.js";
import { STAGES, USUAL_STAGES } from "../../../lab/stages/stages.js";
import { isC } from "../../../system/programs/program.js";
import { parseSetting } from "../../../system/settings/settings.js";
import { integerFlag } from "../../flags/flags.js";
import { shellWords } from "../../host/shell-words.js";
import {
  outliveClosedOutputs,
  print,
  STDOUT,
  styleFor,
  throwIfOutputFailed,
  warn,
} from "../../host/terminal.js";
import { Checker } from "./checker.js";
import { ResultsFile } from "./results-file.js";
import { compileApartFrom, pagerInFolder, refuseIfNoSource } from "./submission.js";

interface CheckFlags {
  readonly stage?: string;
  readonly seed?: string;
  readonly course?: string;
  readonly sandbox?: boolean;
  readonly json?: boolean;
  readonly gradescope?: string;
}

export async function check(operand: string, flags: CheckFlags): Promise<void> {
  const inputs = flags.course === undefined ? [operand] : [operand, flags.course];
  const results = flags.gradescope === undefined ? undefined : new ResultsFile(flags.gradescope, inputs);
  // The mark is what matters then, even if nobody reads the words.
  if (results) outliveClosedOutputs();

  const teachersFiles: string[] = [];
  let course: Course;
  try {
    course = await courseOf(flags, teachersFiles).finally(() => inputs.push(...teachersFiles));
  } catch (error) {
    if (error instanceof InputError) results?.saveCourseMistake();
    throw error;
  }
  results?.setCourse(course);

  let stages: StageReport[];
  try {
    const pager = await loadPager(operand, flags, teachersFiles, inputs);
    results?.noteThatInputsAreRead();
    stages = await runStages(pager, course, flags, results);
  } catch (error) {
    // A student whose file does not even load still gets a mark, and the reason.
    if (error instanceof InputError) results?.saveLoadFailure(error.message);
    throw error;
  }

  if (flags.json) print(JSON.stringify(reportAsJson(stages, course), null, 2));
  else print(`\n${endingInWords(stages, styleFor(STDOUT))}`);
  if (!flags.json && flags.course !== undefined) print(scoreInWords(stages, course));
  throwIfOutputFailed();
  process.exit(stages.every(hasPassed) ? 0 : 1);
}

async function courseOf({ course: file, stage, seed }: CheckFlags, inputs: string[]): Promise<Course> {
  if (file === undefined) {
    const last = stage === undefined ? USUAL_STAGES.length : integerFlag("--stage", stage, 1, STAGES.length);
    return usualCourse(last, seed === undefined ? PUBLIC_SEED : parseSetting("seed", seed));
  }
  if (stage !== undefined) throw new InputError("--course says which stages run, so leave out --stage");
  if (seed !== undefined) throw new InputError("--course has the seeds, so leave out --seed");
  const { loadCourse, tryOwnStages } = await import("./course-flag.js");
  const course = loadCourse(file, inputs);
  await tryOwnStages(course);
  return course;
}

interface Pager {
  readonly checker: Checker;
  readonly path: string;
  /** As the student knows it, who has not got the folder that it was handed in to. */
  readonly studentsPath: string;
}

async function loadPager(
  operand: string,
  flags: CheckFlags,
  teachersFiles: readonly string[],
  inputs: string[],
): Promise<Pager> {
  const isFolder = existsSync(operand) && statSync(operand).isDirectory();
  const path = isFolder ? pagerInFolder(operand) : operand;
  inputs.push(path);
  if (isFolder) refuseIfNoSource(path);

  const sandbox = flags.sandbox === true || flags.course !== undefined;
  const isForGradescope = flags.gradescope !== undefined;
  if (isForGradescope && !sandbox && !isC(path))
    warn("without --sandbox, a script runs with your rights, and can rewrite its own mark");
  // Gradescope shows the student the compiler's messages, which can quote any file that it reads.
  const isConfined = sandbox || (isForGradescope && isC(path));
  const options = {
    showsMessages: true,
    ...(isConfined && { confinedTo: isFolder ? operand : dirname(path) }),
  };
  const code = await compileApartFrom(teachersFiles, path, inputs, options);
  return { checker: new Checker(code, { sandbox }), path, studentsPath: isFolder ? basename(path) : path };
}

/** Prints each stage as it ends, and gives the stages as the terminal's reader may know them. */
async function runStages(
  { checker, path, studentsPath }: Pager,
  course: Course,
  flags: CheckFlags,
  results: ResultsFile | undefined,
): Promise<StageReport[]> {
  const commands = new Commands(path, shellWords);
  const studentsCommands = new Commands(studentsPath, shellWords);
  const forTerminal: StageReport[] = [];
  const forGradescope: StageReport[] = [];
  try {
    for (const stage of course.stages) {
      const mark = await markStage(checker, course, stage);
      const isForStudent = results !== undefined || flags.course !== undefined;
      const again = isForStudent ? await markInPublic(checker, course, mark) : mark;
      const report =
        flags.course === undefined ? fullReport(mark, commands) : studentReport(mark, again, commands);
      if (!flags.json) print(nextStageInWords(report, forTerminal, styleFor(STDOUT)));
      forTerminal.push(report);
      if (results) forGradescope.push(studentReport(mark, again, studentsCommands));
    }
  } finally {
    checker.stop();
  }
  results?.saveMarks(forGradescope);
  return forTerminal;
}
