/** Gradescope's results.json. It says 0 until the check has ended, so a check that is killed leaves a whole file. */
import { existsSync, statSync } from "node:fs";
import type { Course } from "../../../lab/grading/course.js";
import { gradescopeOf, gradescopeOfFailure } from "../../../lab/grading/gradescope.js";
import type { StageReport } from "../../../lab/grading/readers.js";
import { checkWritable, isStream, readWhole, refuseToOverwrite, saveFile } from "../../host/files.js";

const UNFINISHED =
  "The check was stopped before it ended, so this is no mark. Submit again, or tell your teacher.";
const COURSE_MISTAKE = "The check is set up wrongly, so this is no mark. Tell your teacher.";
const MAX_EARLIER_BYTES = 2 ** 24;

export class ResultsFile {
  private course: Course | undefined;

  /** `inputs` grows as the command reads its files. */
  constructor(
    private readonly path: string,
    private readonly inputs: readonly string[],
  ) {
    refuseToOverwrite(path, inputs);
    checkWritable(path);
    this.saveUnfinished();
  }

  setCourse(course: Course): void {
    this.course = course;
    this.saveUnfinished();
  }

  /** From here on, a file that is in the way is known not to be an input. */
  noteThatInputsAreRead(): void {
    if (!isStream(this.path)) this.save(this.unfinished());
  }

  /** The reason could tell of the seeds or a hidden program, so only stderr has it. */
  saveCourseMistake(): void {
    if (this.cannotBeAnInput())
      this.save(gradescopeOfFailure(COURSE_MISTAKE, this.course, "It was not run."));
  }

  saveLoadFailure(reason: string): void {
    this.save(gradescopeOfFailure(reason, this.course, "The pager could not be loaded."));
  }

  saveMarks(stages: readonly StageReport[]): void {
    this.save(gradescopeOf(stages));
  }

  /** What goes into a pipe cannot be replaced, so a pipe gets only the last word. */
  private saveUnfinished(): void {
    if (!isStream(this.path) && this.cannotBeAnInput()) this.save(this.unfinished());
  }

  private unfinished(): object {
    return gradescopeOfFailure(UNFINISHED, this.course, "It was not finished.");
  }

  /** The pager may turn out to import the file, unless it is not there or has earlier results in it. */
  private cannotBeAnInput(): boolean {
    const { path } = this;
    if (isStream(path) || !existsSync(path) || statSync(path).size === 0) return true;
    try {
      return "score" in JSON.parse(new TextDecoder().decode(readWhole(path, MAX_EARLIER_BYTES)));
    } catch {
      return false;
    }
  }

  private save(results: object): void {
    refuseToOverwrite(this.path, this.inputs);
    saveFile(this.path, `${JSON.stringify(results, null, 2)}\n`);
  }
}
