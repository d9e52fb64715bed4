import { type Dirent, existsSync, lstatSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../base/input-error.js";
import { printable, quote } from "../../base/text.js";
import { isAmong, onFile, saveFile } from "./files.js";

export function prepareFolder(folder: string): void {
  onFile("make the folder", folder, () => mkdirSync(folder, { recursive: true }));
}

/** What a file manager leaves in any folder that it has shown. */
const LITTER = [".DS_Store", "Thumbs.db", "desktop.ini"];

/**
 * The names of whatever is in the folder and is not part of `files`. A file that holds the start
 * of its new text is part of them, because nothing is lost when it is written again.
 */
export function otherWorkIn(folder: string, files: ReadonlyMap<string, string>): string[] {
  if (!existsSync(folder)) return [];
  const entries = onFile("write into", folder, () => readdirSync(folder, { withFileTypes: true }));
  const isOtherWork = (entry: Dirent): boolean => {
    const text = files.get(entry.name);
    if (text === undefined) return !LITTER.includes(entry.name);
    const path = join(folder, entry.name);
    if (!entry.isFile() || lstatSync(path).size > Buffer.byteLength(text)) return true;
    return !text.startsWith(onFile("read", path, () => readFileSync(path, "utf8")));
  };
  return entries.filter(isOtherWork).map(({ name }) => name);
}

/** Saves all that can be saved, and then reports what could not. */
export function saveGuestFiles(
  folder: string,
  files: ReadonlyMap<string, Uint8Array>,
  inputs: readonly string[],
): void {
  const problems: string[] = [];
  for (const [name, bytes] of files) {
    try {
      const path = safePath(folder, name);
      if (!isAmong(path, inputs)) {
        saveFile(path, bytes);
        continue;
      }
      let beside = `${path}.changed`;
      for (let count = 2; existsSync(beside); count++) beside = `${path}.changed-${count}`;
      saveFile(beside, bytes);
      problems.push(
        `refusing to overwrite ${printable(path)}, the original of one of this run's inputs; the new contents are in ${printable(beside)}`,
      );
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(error.message);
    }
  }
  if (problems.length > 0) throw new InputError(problems.join("\nerror: "));
}

/** A guest's name has no `..` in it. What is left to guard against is links, and Windows's own separators. */
function safePath(folder: string, name: string): string {
  const parts = name
    .split("/")
    .map((part) => (process.platform === "win32" ? part.replace(/[\\:*?"<>|]|[. ]$/g, "_") : part));
  let path = folder;
  for (const [index, part] of parts.entries()) {
    path = join(path, part);
    const isLast = index === parts.length - 1;
    const existing = onFile("write", path, () => lstatSync(path, { throwIfNoEntry: false }));
    if (existing && !(isLast ? existing.isFile() : existing.isDirectory())) {
      throw new InputError(
        `cannot save ${quote(name)}: ${printable(path)} is ${existing.isSymbolicLink() ? "a link, which could lead anywhere" : "in the way"}`,
      );
    }
    if (!existing && !isLast) prepareFolder(path);
  }
  return path;
}
