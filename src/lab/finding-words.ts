/** A finding about a pager, as it is read. */

import type { Style } from "../explain/style.js";
import type { Finding, FindingCode } from "../system/foreign-memory.js";

/** What each is called, and the debugger's view that shows it best. */
const KINDS: Readonly<Record<FindingCode, { readonly title: string; readonly view: string }>> = {
  "stale-tlb": { title: "stale TLB entry", view: "tlb" },
  "lost-data": { title: "lost data", view: "frames" },
  "wrong-data": { title: "wrong data", view: "frames" },
  "shared-write": { title: "a shared frame is writable", view: "frames" },
  "wrong-rights": { title: "an entry allows too much", view: "tables" },
  "freed-in-use": { title: "freed while in use", view: "frames" },
  leak: { title: "leak", view: "frames` or `swap" },
  "no-progress": { title: "no progress", view: "tables" },
  "over-par": { title: "over par", view: "stats" },
  "bad-argument": { title: "bad argument", view: "frames" },
  crash: { title: "crash", view: "tables" },
  timeout: { title: "timeout", view: "tables" },
};

export const FINDING_CODES = Object.keys(KINDS) as FindingCode[];

export function titleOf({ code }: Pick<Finding, "code">): string {
  return KINDS[code].title;
}

/** Its sentences, each with a capital unless it starts with a name from the pager. */
export function explanationOf({ sentences }: Finding): string[] {
  return sentences.map((sentence) => sentence.replace(/^the pager/, "The pager"));
}

/** Those, and its history. */
export function sentencesOfFinding(finding: Finding): string[] {
  return [...explanationOf(finding), ...(finding.history ?? [])];
}

/** `operands` are those of a command that makes the same run. */
export function howToSee({ code, cycle }: Finding, operands: string): string {
  return `See it: pagewalk debug ${operands}, then \`goto cycle ${cycle}\` and \`${KINDS[code].view}\``;
}

export function formatFinding(
  heading: string,
  finding: Finding,
  lastLines: readonly string[],
  style: Style,
): string {
  const title = `${style.bold(`${heading}:`)} ${style.red(titleOf(finding))}`;
  const history = (finding.history ?? []).map((line, index) => (index === 0 ? line : `  ${line}`));
  const lines = [...explanationOf(finding), ...history, ...lastLines.map(style.dim)];
  return [title, ...lines.map((line) => `  ${line}`)].join("\n");
}
