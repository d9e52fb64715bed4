import { lstatSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, relative, sep } from "node:path";
import type { Source } from "../../assembler/assemble.js";
import type { IncludeReader } from "../../assembler/expander.js";
import { LIMITS } from "../../assembler/limits.js";
import { InputError } from "../../base/input-error.js";
import { quote } from "../../base/text.js";
import { isElf, MAX_ELF_BYTES } from "../../elf/executable.js";
import { isC } from "../../system/programs/program.js";
import { isAmong, onFile, readWhole } from "../host/files.js";

/** Reads a source or an ELF. `include` reaches the files in its folder tree, and no others. Every file read joins `inputs`. */
export function readProgramFile(path: string, inputs: string[]): Source & { content: Uint8Array } {
  const content = readWhole(path, MAX_ELF_BYTES);
  inputs.push(path);
  // A pipe has no folder, and can include only what is shipped.
  if (!statSync(path).isFile()) return { name: path, content };
  return {
    name: path,
    content,
    include: includesWithin(dirname(lstatSync(path).isFile() ? path : realpathSync(path)), inputs),
  };
}

/** If any part of a program is C, the C compiler builds all of it. */
export function needsCompiler(main: Source & { content: Uint8Array }, linked: readonly Source[]): boolean {
  return !isElf(main.content) && [main, ...linked].some(({ name }) => isC(name));
}

/** The sources that --link names. */
export function readLinkedFiles(program: string, paths: readonly string[], inputs: string[]): Source[] {
  if (paths.length > LIMITS.linkedFiles)
    throw new InputError(`--link may name at most ${LIMITS.linkedFiles} files`);
  return paths.map((path, index) => {
    if (isAmong(path, [program, ...paths.slice(0, index)]))
      throw new InputError(`--link names ${quote(path)}, which is already part of the program`);
    const source = readProgramFile(path, inputs);
    if (isElf(source.content))
      throw new InputError(`--link takes source files, and ${quote(path)} is an ELF`);
    return source;
  });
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
