import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** The first of these programs that is on the PATH. */
export function findOnPath(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names
    .flatMap((name) => folders.flatMap((folder) => [join(folder, name), join(folder, `${name}.exe`)]))
    .find(existsSync);
}

/** Whether to skip the tests that need a tool, which it says aloud. */
export function skipsWithout(tool, message) {
  if (tool) return false;
  if (process.env.PAGEWALK_NO_SKIPS) throw new Error(message);
  process.stderr.write(`SKIPPED: ${message}\n`);
  return true;
}
