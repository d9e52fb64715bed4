/** From what one student handed in to a compiled pager. Each refusal here is the reason for a mark of 0. */
import { type Dirent, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, join, relative, sep } from "node:path";
import { InputError } from "../../../base/input-error.js";
import { grouped } from "../../../base/numbers.js";
import { decodeText, printable, quote } from "../../../base/text.js";
import { MAX_SOURCE_BYTES } from "../../../lab/loading/host.js";
import type { PagerCode } from "../../../lab/loading/pager-code.js";
import { isC } from "../../../system/programs/program.js";
import { withinCpuTime } from "../../host/cpu-limit.js";
import { isAmong, onFile, readWhole } from "../../host/files.js";
import { compilePager, type PagerOptions } from "../../machine/pager-file.js";

/** An archive often unpacks into a folder of its own, so the pager may be this many folders down. */
const MAX_DEPTH = 4;
const MAX_ENTRIES = 10_000;
const MAX_SCRIPT_SECONDS = 10;

/** What an operating system, an archiver or a tool leaves in a folder. */
export function isLitter(name: string): boolean {
  const isHidden = name.startsWith(".") && (name.startsWith("._") || !hasPagerEnding(name));
  return isHidden || /^(__MACOSX|node_modules|Thumbs\.db|desktop\.ini)$/i.test(name);
}

export function hasPagerEnding(name: string): boolean {
  return isC(name) || (/\.[cm]?[jt]s$/i.test(name) && !/\.d\.[cm]?ts$/i.test(name));
}

/** In the same order on every host. */
export function entriesOf(folder: string): Dirent[] {
  const entries = onFile("read", folder, () => readdirSync(folder, { withFileTypes: true }));
  return entries.filter(({ name }) => !isLitter(name)).sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** The `pager.*` files that are nearest to the top of the folder, and the other files that were seen. No link is followed. */
export function searchFolder(folder: string): { pagers: string[]; others: string[] } {
  const pagers: string[] = [];
  const others: string[] = [];
  let level = [folder];
  let seen = 0;
  for (let depth = 0; depth <= MAX_DEPTH && pagers.length === 0; depth++) {
    const deeper: string[] = [];
    for (const parent of level) {
      for (const entry of entriesOf(parent)) {
        if (++seen > MAX_ENTRIES)
          throw new InputError(`the folder has more than the limit of ${grouped(MAX_ENTRIES)} files`);
        const path = join(parent, entry.name);
        if (entry.isDirectory()) deeper.push(path);
        else if (/^pager\.[^.]+$/i.test(entry.name) && hasPagerEnding(entry.name)) pagers.push(path);
        else others.push(path);
      }
    }
    level = deeper;
  }
  return { pagers, others };
}

export function pagerInFolder(folder: string): string {
  const { pagers, others } = searchFolder(folder);
  const listed = (paths: readonly string[]): string => {
    const names = paths.slice(0, 5).map((path) => quote(relative(folder, path)));
    return names.join(", ") + (paths.length > names.length ? ", …" : "");
  };
  const [pager] = pagers;
  if (pager === undefined) {
    const contents = others.length === 0 ? "it is empty" : `it has ${listed(others)}`;
    throw new InputError(`the folder has no pager.ts, pager.js, pager.c or pager.cpp; ${contents}`);
  }
  if (pagers.length > 1)
    throw new InputError(
      `the folder has ${pagers.length} pagers, and only one can be marked: ${listed(pagers)}`,
    );
  const target = onFile("read", pager, () => realpathSync(pager));
  if (!isWithin(realpathSync(folder), target)) throw linkMistake(pager);
  return pager;
}

export function isWithin(folder: string, path: string): boolean {
  return path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

export function linkMistake(path: string): InputError {
  return new InputError(`${printable(basename(path))} is a link to elsewhere, which is not followed`);
}

/** A compiler would refuse these too, but not in words that say what went wrong with the upload. */
export function refuseIfNoSource(path: string): void {
  const name = printable(basename(path));
  // To open a pipe would be to wait for ever.
  if (!onFile("read", path, () => statSync(path)).isFile())
    throw new InputError(`${name} is not an ordinary file`);
  const { text } = decodeText(readWhole(path, MAX_SOURCE_BYTES));
  if (text.trim() === "") throw new InputError(`${name} is empty`);
  if (text.includes("\0")) throw new InputError(`${name} is a binary file, and not source`);
}

/** The teacher's files may lie in the pager's own folder, and then a compiler's message could quote them. */
export async function compileApartFrom(
  teachersFiles: readonly string[],
  path: string,
  inputs: string[],
  options: PagerOptions,
): Promise<PagerCode> {
  const read: string[] = [];
  const refuseTeachersFiles = (): void => {
    inputs.push(...read);
    if (read.some((file) => isAmong(file, teachersFiles)))
      throw new InputError(
        `${printable(basename(path))} reads one of the course's files, which are not its own`,
      );
  };
  const compile = (): Promise<PagerCode> => compilePager(path, read, { ...options, hidden: teachersFiles });
  // A script is compiled in this very process, and some nested types take twice as long with each level.
  const isStrangersScript = options.confinedTo !== undefined && !isC(path);
  const build = isStrangersScript ? withinCpuTime(MAX_SCRIPT_SECONDS, compile) : compile();
  if (build === undefined)
    throw new InputError(
      `${printable(basename(path))} takes more than the limit of ${MAX_SCRIPT_SECONDS} seconds of CPU time to compile`,
    );
  return build.finally(refuseTeachersFiles);
}
