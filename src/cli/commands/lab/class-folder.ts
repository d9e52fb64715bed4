/** Sorts what is in a teacher's folder into submissions and the rest. */
import { type Dirent, existsSync, realpathSync, statSync } from "node:fs";
import { join, parse, resolve } from "node:path";
import { InputError } from "../../../base/input-error.js";
import { grouped } from "../../../base/numbers.js";
import { printable, quote } from "../../../base/text.js";
import { isAmong } from "../../host/files.js";
import {
  entriesOf,
  hasPagerEnding,
  isWithin,
  linkMistake,
  pagerInFolder,
  refuseIfNoSource,
  searchFolder,
} from "./submission.js";

const MAX_SUBMISSIONS = 2000;

export interface Submission {
  readonly name: string;
  /** Its file or folder. It may read nothing else. */
  readonly path: string;
  /** Its main file, or why it has none that can be marked. */
  readonly pager: string | InputError;
}

export interface ClassFolder {
  readonly submissions: readonly Submission[];
  /** For the teacher, about anything that could be a student's and has no mark of its own. */
  readonly warnings: readonly string[];
  /** The names that would be submissions, if they were not the teacher's own. */
  readonly teachersNames: readonly string[];
}

/** `teachersPaths` are the course's files and the command's outputs, any of which may be in the folder. */
export function readClassFolder(folder: string, teachersPaths: readonly string[]): ClassFolder {
  if (existsSync(folder) && !statSync(folder).isDirectory())
    throw new InputError(
      `${printable(folder)} is not a folder; unpack an archive first, or give one pager to \`lab check\``,
    );
  const teachers = teachersPaths.map(realPathOf);
  const realFolder = realPathOf(folder);
  const entries: Dirent[] = [];
  const teachersNames: string[] = [];
  const warnings: string[] = [];
  for (const entry of entriesOf(folder)) {
    const path = join(folder, entry.name);
    const isOwn = isTeachers(entry, join(realFolder, entry.name), teachers);
    if (!isSubmission(entry, path)) {
      if (!isOwn && !isHandedOut(entry.name)) warnings.push(whyNotMarked(entry.name));
    } else if (isOwn) teachersNames.push(entry.name);
    else entries.push(entry);
  }
  if (entries.length === 0) {
    const found = warnings.length === 0 ? "" : `; ${warnings[0]}`;
    throw new InputError(`${printable(folder)} has no pager and no subfolder to mark${found}`);
  }
  if (entries.length > MAX_SUBMISSIONS)
    throw new InputError(
      `${printable(folder)} has ${grouped(entries.length)} submissions, and the limit is ${grouped(MAX_SUBMISSIONS)}`,
    );
  const submissions = entries.map((entry) => submissionOf(entry, join(folder, entry.name)));
  return { submissions, warnings: [...warnings, ...warningsOfTwins(entries)], teachersNames };
}

/** As `realpathSync`, but the end of the path need not exist yet. */
export function realPathOf(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  const { dir, base } = parse(resolve(path));
  return base === "" ? dir : join(realPathOf(dir), base);
}

/** A folder with a pager in it is a student's, whatever else is there. */
function isTeachers(entry: Dirent, path: string, teachers: readonly string[]): boolean {
  if (!entry.isDirectory()) return teachers.includes(path);
  if (!teachers.some((each) => each === path || isWithin(path, each))) return false;
  return searchFolder(path).pagers.every((pager) => isAmong(pager, teachers));
}

function isSubmission(entry: Dirent, path: string): boolean {
  if (entry.isDirectory() || hasPagerEnding(entry.name)) return true;
  // A link to a folder, or to nothing, stands where a student's folder would.
  return entry.isSymbolicLink() && !(existsSync(path) && statSync(path).isFile());
}

/** What `lab start` writes beside the starter. */
function isHandedOut(name: string): boolean {
  return ["machine.d.ts", "pager.h", "README.md"].includes(name);
}

function whyNotMarked(name: string): string {
  const isArchive = /\.(zip|tar|tgz|gz|xz|bz2|7z|rar)$/i.test(name);
  const why = isArchive
    ? "unpack it into a subfolder, if it is a student's"
    : "a pager ends in .ts, .js, .mjs, .c or .cpp";
  return `${quote(name)} is not marked: ${why}`;
}

function submissionOf(entry: Dirent, path: string): Submission {
  const { name } = entry;
  try {
    if (entry.isSymbolicLink()) throw linkMistake(path);
    if (name.includes("\ufffd") && !existsSync(path))
      throw new InputError("its name is not in UTF-8; rename it");
    const pager = entry.isDirectory() ? pagerInFolder(path) : path;
    refuseIfNoSource(pager);
    return { name, path, pager };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { name, path, pager: error };
  }
}

/** `alice.c` and `alice.ts` each get a row, and the teacher decides which counts. */
function warningsOfTwins(entries: readonly Dirent[]): string[] {
  const byStem = new Map<string, string[]>();
  for (const entry of entries) {
    const stem = (entry.isDirectory() ? entry.name : parse(entry.name).name).toLowerCase();
    byStem.set(stem, [...(byStem.get(stem) ?? []), entry.name]);
  }
  const twins = [...byStem.values()].filter((names) => names.length > 1);
  return twins.map(
    (names) => `${names.map(quote).join(" and ")} may be one student's; each is marked by itself`,
  );
}
