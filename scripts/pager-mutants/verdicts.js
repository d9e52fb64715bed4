/** Keeps the judge's verdicts between runs of the script, so that a change to the stages repeats only the stages. */
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const VERDICTS = join(tmpdir(), "pagewalk-pager-verdicts");

/** `question` has all that the verdict depends on. `decide` is called only if it has not been asked before. */
export function remembered(question, decide) {
  const path = join(VERDICTS, createHash("sha256").update(JSON.stringify(question)).digest("hex"));
  if (existsSync(path)) return JSON.parse(readFileSync(path, "utf8")).verdict;
  const verdict = decide();
  mkdirSync(VERDICTS, { recursive: true });
  // A run that is interrupted leaves no half of a verdict.
  const unfinished = `${path}.${process.pid}`;
  writeFileSync(unfinished, JSON.stringify({ verdict }));
  renameSync(unfinished, path);
  return verdict;
}
