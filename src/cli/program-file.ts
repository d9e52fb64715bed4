import { lstatSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, relative, sep } from "node:path";
import type { IncludeReader } from "../assembler/expander.js";
import { LIMITS } from "../assembler/limits.js";
import { InputError } from "../base/input-error.js";
import { quote } from "../base/text.js";
import { MAX_ELF_BYTES } from "../elf/executable.js";
import { onFile, readWhole } from "./files.js";

/** Reads a source or an ELF. `include` reaches the files in its folder tree, and no others. Every file read joins `inputs`. */
export function readProgramFile(
  path: string,
  inputs: string[],
): { bytes: Uint8Array; include: IncludeReader } {
  const bytes = readWhole(path, MAX_ELF_BYTES);
  inputs.push(path);
  // A pipe has no folder, and can include only what is shipped.
  if (!statSync(path).isFile()) return { bytes, include: () => undefined };
  return {
    bytes,
    include: includesWithin(dirname(lstatSync(path).isFile() ? path : realpathSync(path)), inputs),
  };
}

function includesWithin(root: string, inputs: string[]): IncludeReader {
  const folderOf = new Map<string, string>();
  return (path, from) => {
    const outside = new InputError(
      `${quote(path)} is outside the source's folder, where .include cannot reach`,
    );
    // Beside the including file, as in RARS; then from the top, as in GNU as.
    const names = [folderOf.get(from) ?? root, root]
      .map((folder) => (isAbsolute(path) ? path : join(folder, path)))
      .filter((name) => contains(root, name));
    // Refused before looking, so that the answer does not tell which files exist out there.
    if (names.length === 0) throw outside;
    const name = names.find((each) => onFile("read", each, () => statSync(each, { throwIfNoEntry: false })));
    if (name === undefined) return undefined;
    if (!contains(realpathSync(root), realpathSync(name))) throw outside;
    if (!statSync(name).isFile()) throw new InputError(`${quote(path)} is not an ordinary file`);
    inputs.push(name);
    folderOf.set(name, dirname(name));
    return { name, source: readWhole(name, LIMITS.sourceBytes) };
  };
}

function contains(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route.split(sep)[0] !== ".." && !isAbsolute(route);
}
