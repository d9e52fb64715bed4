/** `lab grade`: a whole class. */
import { availableParallelism } from "node:os";
import { InputError } from "../../../base/input-error.js";
import { counted } from "../../../base/numbers.js";
import { printable, quote } from "../../../base/text.js";
import { type Course, totalPoints, usualCourse } from "../../../lab/grading/course.js";
import { warningAboutPar } from "../../../lab/grading/model-check.js";
import { fingerprintOf, Lookalikes } from "../../../lab/grading/same-as.js";
import {
  classAsCsv,
  classAsJson,
  errorInOneLine,
  type MarkedClass,
  type MarkedSubmission,
} from "../../../lab/grading/spreadsheet.js";
import { USUAL_STAGES } from "../../../lab/stages/stages.js";
import { isC } from "../../../system/programs/program.js";
import { integerFlag } from "../../flags/flags.js";
import { OutputFile, saveFile } from "../../host/files.js";
import { INTERRUPTED, Interrupt } from "../../host/interrupt.js";
import { formatTable } from "../../host/tables.js";
import {
  isTerminal,
  outliveClosedOutputs,
  print,
  printError,
  STDERR,
  STDOUT,
  styleFor,
  throwIfOutputFailed,
  warn,
  write,
} from "../../host/terminal.js";
import { checkCompiler } from "../../machine/c-compiler.js";
import { readClassFolder, type Submission } from "./class-folder.js";
import { checkerOfModel, loadCourse, markModel } from "./course-flag.js";
import { type OutputFlags, ownOutputs, prepareOutputs } from "./grade-outputs.js";
import { Marker } from "./marker.js";

interface GradeFlags extends OutputFlags {
  readonly course?: string;
  readonly jobs?: string;
  readonly json?: boolean;
}

const MAX_JOBS = 512;
const MAX_USUAL_JOBS = 8;

export async function grade(folder: string, flags: GradeFlags): Promise<void> {
  if (flags.json && flags.csv === "-") throw new InputError("--json and --csv - would both write to stdout");
  const usualJobs = Math.min(availableParallelism(), MAX_USUAL_JOBS);
  const jobs = flags.jobs === undefined ? usualJobs : integerFlag("--jobs", flags.jobs, 1, MAX_JOBS);
  const teachersFiles: string[] = [];
  const course =
    flags.course === undefined ? usualCourse(USUAL_STAGES.length) : loadCourse(flags.course, teachersFiles);
  const { submissions, warnings, teachersNames } = readClassFolder(folder, [
    ...teachersFiles,
    ...ownOutputs(flags),
  ]);
  requireCompilerFor(submissions);
  const reportPaths = prepareOutputs(flags, folder, submissions, teachersFiles);
  if (flags.csv !== undefined || flags.reports !== undefined) outliveClosedOutputs();
  for (const warning of warnings) warn(warning);
  if (teachersNames.length > 0) printError(`Not marked, as your own: ${teachersNames.map(quote).join(", ")}`);

  const marker = new Marker(course, teachersFiles, {
    reports: flags.reports !== undefined,
    json: flags.json === true,
  });
  const markClass = async (): Promise<MarkedClass> => {
    const model = { name: "model", fingerprint: await fingerprintOfModel(marker, course) };
    const rows = await markAll(marker, submissions, jobs, reportPaths);
    return { course, submissions: rows, lookalikes: new Lookalikes([model, ...rows]) };
  };
  const interrupt = new Interrupt();
  // A second Ctrl-C does not wait for the marker to stop.
  const marked = await interrupt.race(markClass()).finally(() => interrupt.race(marker.stop()));
  if (marked === undefined) {
    printError("Interrupted before all were marked, so no spreadsheet was written.");
    process.exit(INTERRUPTED);
  }
  tellMarks(marked, flags);
  throwIfOutputFailed();
}

/** A compiler that is missing is no student's fault, so it must not turn into marks of 0. */
function requireCompilerFor(submissions: readonly Submission[]): void {
  const inC = submissions.map(({ pager }) => pager).find((pager) => typeof pager === "string" && isC(pager));
  if (typeof inC === "string") checkCompiler({ words: ["zig"], isZig: true }, inC);
}

function fingerprintOfModel(marker: Marker, course: Course): Promise<string | undefined> {
  return marker.using(checkerOfModel(), async (checker) => {
    const marks = await markModel(checker, course);
    for (const warning of marks.map(warningAboutPar)) if (warning) warn(warning);
    return fingerprintOf(marks, course, checker);
  });
}

/** Each report is saved as soon as it is made. The rows come in the order of the submissions, however the jobs ran. */
async function markAll(
  marker: Marker,
  submissions: readonly Submission[],
  jobs: number,
  reportPaths: readonly string[],
): Promise<MarkedSubmission[]> {
  const rows: MarkedSubmission[] = [];
  let done = 0;
  // All the jobs draw on this one iterator.
  const queue = submissions.entries();
  const work = async (): Promise<void> => {
    for (const [index, submission] of queue) {
      const { row, report } = await marker.mark(submission);
      rows[index] = row;
      const path = reportPaths[index];
      if (path !== undefined) saveFile(path, `${printable(submission.name)}\n${report}\n`);
      showProgress(++done, submissions.length);
    }
  };
  showProgress(0, submissions.length);
  await Promise.all(Array.from({ length: jobs }, work));
  return rows;
}

/** On a terminal, each count takes the place of the last. */
function showProgress(done: number, total: number): void {
  const ending = done < total && isTerminal(STDERR) ? "\r" : "\n";
  write(STDERR, `marked ${done} of ${counted(total, "submission")}${ending}`);
}

function tellMarks(marked: MarkedClass, { csv, json }: GradeFlags): void {
  if (csv !== undefined) savePieces(csv, classAsCsv(marked));
  if (json) savePieces("-", classAsJson(marked));
  else if (csv !== "-") print(tableOf(marked));
}

function savePieces(path: string, pieces: Iterable<string>): void {
  const file = new OutputFile(path);
  for (const piece of pieces) file.write(piece);
  file.finish();
}

const MAX_NAMES_IN_TABLE = 3;

function tableOf({ course, submissions, lookalikes }: MarkedClass): string {
  const rows = submissions.map((submission) => {
    const { name, stages, error } = submission;
    const others = lookalikes.sameAs(submission);
    const names = others.slice(0, MAX_NAMES_IN_TABLE).join(", ");
    const more = others.length > MAX_NAMES_IN_TABLE ? ` and ${others.length - MAX_NAMES_IN_TABLE} more` : "";
    const remark = others.length > 0 ? `same as ${names}${more}` : errorInOneLine(error ?? "");
    return [name, String(totalPoints(stages)), remark];
  });
  return formatTable(["submission", `score of ${totalPoints(course.stages)}`, ""], rows, styleFor(STDOUT));
}
