/** What `lab check` says: in words, as JSON, and to Gradescope. */
import { counted } from "../../base/numbers.js";
import { PLAIN, type Style } from "../../explain/style.js";
import type { Finding } from "../../system/foreign-memory.js";
import { flagOf } from "../../system/settings/settings.js";
import { formatFinding, howToSee, sentencesOfFinding, titleOf } from "../finding-words.js";
import { countInWords, isSameMistake, type StageResult } from "../stages/check.js";
import { STAGES, type Stage, settingsOf, type Trial } from "../stages/stages.js";

interface StageReport extends Omit<StageResult, "findings"> {
  readonly stage: number;
  readonly name: string;
  readonly score: string | undefined;
  /** Each with the operands of a command that makes the same run. */
  readonly findings: readonly { readonly finding: Finding; readonly operands: string }[];
}

const headingOf = ({ stage, name }: Pick<StageReport, "stage" | "name">): string => `stage ${stage}, ${name}`;
const hasPassed = ({ findings }: StageReport): boolean => findings.length === 0;

export class Report {
  readonly stages: StageReport[] = [];

  constructor(
    private readonly path: string,
    private readonly seed: number,
    /** Quotes the words of a command for the user's shell. */
    private readonly shellWords: (words: readonly string[]) => string,
  ) {}

  get passed(): boolean {
    return this.stages.every(hasPassed);
  }

  add(result: StageResult): void {
    const stage = this.stages.length + 1;
    const { name, trials, par } = STAGES[stage - 1] as Stage;
    const score = par && result.count !== undefined ? countInWords(par, result.count) : undefined;
    const findings = result.findings.map(({ finding, trial }) => ({
      finding,
      operands: this.operandsOf(trials[trial] as Trial),
    }));
    this.stages.push({ ...result, stage, name, score, findings });
  }

  /** Later stages build on earlier ones, so only the first that fails is told in full. */
  lastStageInWords(style: Style): string {
    const earlier = this.stages.slice(0, -1);
    const stage = this.stages.at(-1) as StageReport;
    const [first] = stage.findings;
    if (!first || earlier.every(hasPassed)) return stageInWords(stage, style);
    const same = earlier.find(({ findings }) =>
      findings.some(({ finding }) => isSameMistake(finding, first.finding)),
    );
    const { file, line } = first.finding;
    const place =
      line === null
        ? `. ${sentencesOfFinding(first.finding)[0]}`
        : `, at ${this.shellWords([`${file}:${line}`])}`;
    const again = same ? `, as in stage ${same.stage}` : place;
    return `${style.bold(`${headingOf(stage)}:`)} ${style.red(titleOf(first.finding))}${again}`;
  }

  endingInWords(style: Style): string {
    const passed = this.stages.filter(hasPassed).length;
    const lines = ["", `${passed} of ${counted(this.stages.length, "stage")} passed.`];
    const printing =
      this.stages.find((stage) => stage.printedLines > 0 && !hasPassed(stage)) ??
      this.stages.find(({ printedLines }) => printedLines > 0);
    if (printing) {
      const [trial] = (STAGES[printing.stage - 1] as Stage).trials;
      const operands = printing.findings[0]?.operands ?? this.operandsOf(trial as Trial);
      lines.push(
        style.dim(
          `What the pager prints is left out here. To read it: pagewalk run ${operands} --watch faults`,
        ),
      );
    }
    return lines.join("\n");
  }

  json(): object {
    const stages = this.stages.map((stage) => ({
      stage: stage.stage,
      name: stage.name,
      passed: hasPassed(stage),
      findings: stage.findings.map(({ finding, operands }) => {
        const { code, file, line, cycle, pid, address } = finding;
        const message = [...sentencesOfFinding(finding), howToSee(finding, operands)].join(" ");
        return { code, message, file, line, cycle, pid, address };
      }),
    }));
    return { version: 1, passed: this.passed, stages };
  }

  private operandsOf(trial: Trial): string {
    const programs = trial.programs.map((each) => (typeof each === "string" ? each : each.name));
    const { seed, ...settings } = settingsOf(trial, this.seed);
    const given = Object.entries({ ...settings, ...(seed !== 1 && { seed }) });
    const flags = given.flatMap(([key, value]) =>
      value === true ? [flagOf(key)] : [flagOf(key), String(value)],
    );
    return this.shellWords([...programs, "--pager", this.path, ...flags]);
  }
}

function stageInWords(stage: StageReport, style: Style): string {
  const heading = headingOf(stage);
  if (hasPassed(stage))
    return `${style.bold(`${heading}:`)} ${style.green("passed")}${stage.score ? style.dim(` (${stage.score})`) : ""}`;
  const findings = stage.findings.map(({ finding, operands }) =>
    formatFinding(heading, finding, [howToSee(finding, operands)], style),
  );
  return findings.join("\n");
}

/** Each stage is one test, worth one point. Gradescope is told that the output is text, so it runs no markup in it. */
function gradescopeTest(stage: Pick<StageReport, "stage" | "name">, passed: boolean, output: string): object {
  return {
    name: headingOf(stage),
    number: String(stage.stage),
    score: passed ? 1 : 0,
    max_score: 1,
    status: passed ? "passed" : "failed",
    output,
    output_format: "text",
  };
}

export function gradescopeOf({ stages }: Report): object {
  const tests = stages.map((stage) => gradescopeTest(stage, hasPassed(stage), stageInWords(stage, PLAIN)));
  return { score: stages.filter(hasPassed).length, tests };
}

export function gradescopeOfFailure(stages: readonly number[], reason: string): object {
  const tests = stages.map((stage) =>
    gradescopeTest({ stage, name: STAGES[stage - 1]?.name ?? "" }, false, "The pager could not be loaded."),
  );
  return { score: 0, output: reason, output_format: "text", tests };
}
