/** A pager's marks, in words and as JSON. */
import { counted } from "../../base/numbers.js";
import { PLAIN, type Style } from "../../explain/style.js";
import { formatFinding, sentencesOfFinding, titleOf } from "../finding-words.js";
import { countInWords, isSameMistake } from "../stages/check.js";
import { type Course, totalPoints } from "./course.js";
import { hasPassed } from "./marks.js";
import { atLine, type StageReport, type ToldFinding } from "./readers.js";

/** One bug often shows in many runs, each time at another line. */
const MAX_FINDINGS_IN_WORDS = 3;

export function headingOf({ number, name }: Pick<StageReport, "number" | "name">): string {
  return number === undefined ? name : `stage ${number}, ${name}`;
}

export function stageInWords(stage: StageReport, style: Style): string {
  const heading = headingOf(stage);
  if (hasPassed(stage)) {
    const { par, count } = stage;
    const score = par && count !== undefined ? style.dim(` (${countInWords(par, count)})`) : "";
    return `${style.bold(`${heading}:`)} ${style.green("passed")}${score}`;
  }
  const told = stage.findings.slice(0, MAX_FINDINGS_IN_WORDS);
  const lines = told.map(({ finding, advice }) => formatFinding(heading, finding, [advice], style));
  const rest = stage.findings.slice(MAX_FINDINGS_IN_WORDS);
  if (rest.length > 0) {
    const titles = new Set(rest.map(({ finding }) => titleOf(finding)));
    lines.push(
      `${style.bold(`${heading}:`)} ${counted(rest.length, "more finding")}: ${[...titles].join("; ")}`,
    );
  }
  return lines.join("\n");
}

/** Later stages build on earlier ones, so a terminal tells only the first that fails in full. */
export function nextStageInWords(stage: StageReport, earlier: readonly StageReport[], style: Style): string {
  const [first] = stage.findings;
  const toldEarlier = earlier.filter(({ findings }) => findings.some(({ detail }) => detail === "all"));
  if (first?.detail !== "all" || toldEarlier.length === 0) return stageInWords(stage, style);
  const { finding } = first;
  const start = `${style.bold(`${headingOf(stage)}:`)} ${style.red(titleOf(finding))}`;
  const same = toldEarlier.find(({ findings }) =>
    findings.some((each) => isSameMistake(each.finding, finding)),
  );
  if (same) return `${start}, as in stage ${same.number ?? same.name}`;
  return finding.line === null
    ? `${start}. ${sentencesOfFinding(finding)[0]}`
    : `${start},${atLine(finding)}`;
}

export function endingInWords(stages: readonly StageReport[], style: Style): string {
  const lines = [`${stages.filter(hasPassed).length} of ${counted(stages.length, "stage")} passed.`];
  const printing = stages.filter(({ printingRun }) => printingRun !== undefined);
  const operands = (printing.find((stage) => !hasPassed(stage)) ?? printing[0])?.printingRun;
  if (operands !== undefined)
    lines.push(
      style.dim(
        `What the pager prints is left out here. To read it: pagewalk run ${operands} --watch faults`,
      ),
    );
  return lines.join("\n");
}

/** "Score: 25 of 30 (map 10 of 10, dirty 15 of 20)." */
export function scoreInWords(stages: readonly StageReport[], course: Course): string {
  const parts = stages.map(({ name, points, outOf }) => `${name} ${points} of ${outOf}`);
  return `Score: ${totalPoints(stages)} of ${totalPoints(course.stages)} (${parts.join(", ")}).`;
}

/** The file that `lab grade` writes for a student. */
export function reportInWords(stages: readonly StageReport[], course: Course): string {
  const eachStage = stages.map((stage) => stageInWords(stage, PLAIN));
  return [scoreInWords(stages, course), "", ...eachStage, "", endingInWords(stages, PLAIN)].join("\n");
}

export function failureInWords(reason: string, course: Course): string {
  return `Score: 0 of ${totalPoints(course.stages)}.\n\nThe pager could not be loaded.\n${reason}`;
}

export function reportAsJson(stages: readonly StageReport[], course: Course): object {
  return {
    version: 1,
    passed: stages.every(hasPassed),
    score: totalPoints(stages),
    outOf: totalPoints(course.stages),
    stages: stages.map(stageAsJson),
  };
}

export function stageAsJson(stage: StageReport) {
  return {
    stage: stage.number ?? null,
    name: stage.name,
    passed: hasPassed(stage),
    points: stage.points,
    count: stage.count ?? null,
    par: stage.par?.limit ?? null,
    findings: stage.findings.map(findingAsJson),
  };
}

function findingAsJson({ finding, detail, advice }: ToldFinding): object {
  const { code, file, line, pid, address } = finding;
  const message = [...sentencesOfFinding(finding), advice].join(" ");
  return { code, message, file, line, cycle: detail === "all" ? finding.cycle : null, pid, address };
}
