/** Marks one submission of a class. Whatever goes wrong with it stays in its own row. */
import { basename } from "node:path";
import { InputError } from "../../../base/input-error.js";
import type { Course } from "../../../lab/grading/course.js";
import { markInPublic, markStages, type StageChecker } from "../../../lab/grading/marks.js";
import {
  Commands,
  fullReport,
  reportOfPoints,
  type StageReport,
  studentReport,
} from "../../../lab/grading/readers.js";
import { failureInWords, reportInWords, stageAsJson } from "../../../lab/grading/report.js";
import { fingerprintOf } from "../../../lab/grading/same-as.js";
import type { MarkedSubmission } from "../../../lab/grading/spreadsheet.js";
import type { PagerCode } from "../../../lab/loading/pager-code.js";
import { shellWords } from "../../host/shell-words.js";
import { Checker } from "./checker.js";
import type { Submission } from "./class-folder.js";
import { compileApartFrom } from "./submission.js";

interface Outcome {
  readonly row: MarkedSubmission;
  /** For the student. */
  readonly report: string;
}

export class Marker {
  private readonly checkers = new Set<Checker>();
  private readonly builds = new Set<Promise<unknown>>();
  private readonly stopping = new AbortController();

  constructor(
    private readonly course: Course,
    private readonly teachersFiles: readonly string[],
    /** A report costs another run of each failed stage, and findings cost memory, so neither is made unless it is wanted. */
    private readonly wanted: { readonly reports: boolean; readonly json: boolean },
  ) {}

  /** Throws only if this marker has been stopped, since the pager is not to blame for that. */
  async mark({ name, path, pager }: Submission): Promise<Outcome> {
    if (pager instanceof InputError) return this.failure(name, pager.message);
    try {
      const checker = new Checker(await this.compile(pager, path), { sandbox: true });
      return await this.using(checker, (each) => this.run(each, name, pager));
    } catch (error) {
      this.stopping.signal.throwIfAborted();
      const isPagers = error instanceof InputError;
      return this.failure(name, isPagers ? error.message : `pagewalk itself failed on this pager: ${error}`);
    }
  }

  /** The checker is stopped when the work ends, or when this marker is stopped. */
  async using<Result>(checker: Checker, work: (checker: StageChecker) => Promise<Result>): Promise<Result> {
    const { signal } = this.stopping;
    signal.throwIfAborted();
    this.checkers.add(checker);
    try {
      return await work({
        check: (request, seed) => checker.check(request, seed).finally(() => signal.throwIfAborted()),
      });
    } finally {
      checker.stop();
      this.checkers.delete(checker);
    }
  }

  /** It waits for the compilers that are at work, so that none is left behind, nor its files. */
  async stop(): Promise<void> {
    this.stopping.abort();
    for (const checker of this.checkers) checker.stop();
    await Promise.allSettled(this.builds);
  }

  private compile(pager: string, confinedTo: string): Promise<PagerCode> {
    const build = compileApartFrom(this.teachersFiles, pager, [], { confinedTo });
    this.builds.add(build);
    return build.finally(() => this.builds.delete(build));
  }

  private async run(checker: StageChecker, name: string, pager: string): Promise<Outcome> {
    const { course, wanted } = this;
    const marks = await markStages(checker, course);
    const fingerprint = await fingerprintOf(marks, course, checker);
    const teachers = new Commands(pager, shellWords);
    const stages = marks.map((mark) =>
      wanted.json ? stageAsJson(fullReport(mark, teachers)) : { points: mark.points },
    );
    const row = { name, error: undefined, fingerprint, stages };
    if (!wanted.reports) return { row, report: "" };

    const students = new Commands(basename(pager), shellWords);
    const told: StageReport[] = [];
    for (const mark of marks)
      told.push(studentReport(mark, await markInPublic(checker, course, mark), students));
    return { row, report: reportInWords(told, course) };
  }

  private failure(name: string, error: string): Outcome {
    const stages = this.course.stages.map((stage) => ({
      ...stageAsJson(reportOfPoints({ stage, points: 0 })),
      passed: false,
    }));
    return {
      row: { name, error, fingerprint: undefined, stages },
      report: failureInWords(error, this.course),
    };
  }
}
