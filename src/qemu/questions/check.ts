/** `check`: the mistakes in the tables of one root or several. */
import { counted, grouped } from "../../base/numbers.js";
import type { Style } from "../../explain/style.js";
import { pageAddress, physicalHex } from "../tables/addresses.js";
import type { Space } from "../tables/space.js";
import { readTrees } from "../tables/tree.js";
import { type Answer, type Say, sayWrapped } from "./answer.js";
import { type Finding, findMistakes, MAX_FINDINGS_OF_A_CODE, type Report } from "./findings.js";

/** In words, the rest are only counted. They nearly always have the same cause. */
const SHOWN_OF_A_CODE = 8;

export async function check(spaces: readonly Space[]): Promise<Answer> {
  const trees = await readTrees(spaces);
  const report = findMistakes(trees);
  const total = [...report.totals.values()].reduce((sum, count) => sum + count, 0);
  const tables = new Set(trees.flatMap((tree) => tree.tables.map(({ address }) => address)));
  return {
    hasFindings: total > 0,
    writeText(say, style) {
      writeReport(report, spaces.length > 1, say, style);
      const hint =
        spaces.length === 1 ? " To check a copy-on-write, give the roots of both parent and child." : "";
      say(
        `${total === 0 ? "No findings" : counted(total, "finding")} in ${counted(tables.size, "table")}.${hint}`,
      );
    },
    json: () => ({
      findings: report.findings.map(findingInJson),
      omitted: total - report.findings.length,
      remarks: [...report.remarks],
    }),
  };
}

function findingInJson({ code, space, page, entry, happened, matters, look }: Finding): object {
  return {
    code,
    message: `${happened} ${matters} ${look}`,
    root: physicalHex(space.root),
    virtual: pageAddress(space.mode, page),
    entry: physicalHex(entry.address),
  };
}

function writeReport(
  { findings, totals, remarks }: Report,
  namesRoots: boolean,
  say: Say,
  style: Style,
): void {
  for (const [code, total] of totals) {
    const shown = findings.filter((each) => each.code === code).slice(0, SHOWN_OF_A_CODE);
    // Findings with the same advice stand together, above one copy of it.
    for (const look of new Set(shown.map((each) => each.look))) {
      const group = shown.filter((each) => each.look === look);
      say(style.bold(style.red(code)));
      for (const { space, happened } of group) {
        const root = namesRoots && code !== "shared-write" ? `Under root ${physicalHex(space.root)}, ` : "";
        sayWrapped(say, root + happened, "  - ");
      }
      sayWrapped(say, group[0]?.matters ?? "", "  That means:  ");
      sayWrapped(say, look, "  Look:        ");
      say("");
    }
    if (total > shown.length)
      say(
        `And ${grouped(total - shown.length)} more of ${code}. --json lists up to ${grouped(MAX_FINDINGS_OF_A_CODE)}.\n`,
      );
  }
  for (const remark of remarks) {
    sayWrapped(say, remark, "Remark: ");
    say("");
  }
}
