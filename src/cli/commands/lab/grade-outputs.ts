/** Where `lab grade` writes. A bad path is refused before the marking, and not after it. */
import { lstatSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../../base/input-error.js";
import { printable, quote } from "../../../base/text.js";
import { reportNamesFor } from "../../../lab/grading/report-names.js";
import { checkWritable, onFile, refuseToOverwrite } from "../../host/files.js";
import { prepareFolder } from "../../host/out-dir.js";
import { realPathOf, type Submission } from "./class-folder.js";
import { hasPagerEnding, isWithin } from "./submission.js";

export interface OutputFlags {
  readonly csv?: string;
  readonly reports?: string;
}

/** The outputs, as an earlier run may have left them among the submissions. A pager is never one of them. */
export function ownOutputs({ csv, reports }: OutputFlags): string[] {
  return [csv, reports].filter((path): path is string => path !== undefined && !hasPagerEnding(path));
}

/** Gives the path of each submission's report, if there are to be any. */
export function prepareOutputs(
  { csv, reports }: OutputFlags,
  folder: string,
  submissions: readonly Submission[],
  teachersFiles: readonly string[],
): string[] {
  if (csv !== undefined && csv !== "-") {
    refuseInsideSubmission("--csv", csv, folder, submissions);
    refuseToOverwrite(csv, [...teachersFiles, ...submissions.map(({ path }) => path)]);
  }
  const paths = reports === undefined ? [] : prepareReports(reports, folder, submissions, teachersFiles);
  if (csv === undefined) return paths;
  if (paths.map(realPathOf).includes(realPathOf(csv)))
    throw new InputError(`--csv names ${printable(csv)}, which is where one of the reports goes`);
  checkWritable(csv);
  return paths;
}

function prepareReports(
  reports: string,
  folder: string,
  submissions: readonly Submission[],
  teachersFiles: readonly string[],
): string[] {
  if (realPathOf(reports) === realPathOf(folder))
    throw new InputError("--reports needs a folder of its own, so that no student's file is overwritten");
  refuseInsideSubmission("--reports", reports, folder, submissions);
  prepareFolder(reports);
  const paths = reportNamesFor(submissions.map(({ name }) => name)).map((name) => join(reports, name));
  for (const path of paths) {
    const existing = onFile("write", path, () => lstatSync(path, { throwIfNoEntry: false }));
    if (existing && !existing.isFile())
      throw new InputError(`cannot write ${printable(path)}: a link or a folder is in the way`);
    refuseToOverwrite(path, teachersFiles);
    checkWritable(path);
  }
  return paths;
}

function refuseInsideSubmission(
  flag: string,
  path: string,
  folder: string,
  submissions: readonly Submission[],
): void {
  const target = realPathOf(path);
  const realFolder = realPathOf(folder);
  for (const { name } of submissions) {
    const own = join(realFolder, name);
    if (target === own || isWithin(own, target))
      throw new InputError(
        `refusing to write to ${printable(path)}: ${flag} would change the submission ${quote(name)}`,
      );
  }
}
