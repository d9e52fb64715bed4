/** From what a user has named to a program that is ready to run. */
import { existsSync, statSync } from "node:fs";
import { InputError } from "../../base/input-error.js";
import { didYouMean } from "../../base/suggest.js";
import { printable, quote } from "../../base/text.js";
import { SHIPPED } from "../../system/programs/demos.js";
import { isC, type LoadedProgram, loadProgram, shippedProgram } from "../../system/programs/program.js";
import { buildC, whichHaveMain } from "./c-build.js";
import { C_DEMOS } from "./c-demos.js";
import { type BuildFlags, compilerWords, warnThatNothingIsCompiled } from "./c-flags.js";
import { needsCompiler, readLinkedFiles, readProgramFile } from "./program-file.js";

const isFile = (path: string): boolean => existsSync(path) && !statSync(path).isDirectory();

/** One for each of the paths, except that C files of which only one has `main` are one program. */
export function findPrograms(paths: readonly string[], flags: BuildFlags, inputs: string[]): LoadedProgram[] {
  const header = paths.find((path) => /\.(h|hpp|hh)$/i.test(path));
  if (header)
    throw new InputError(
      `${printable(header)} is a header, which the compiler finds through #include; leave it out`,
    );
  const parts = partsOfOneProgram(paths, flags);
  const withParts = { ...flags, link: [...parts, ...(flags.link ?? [])] };
  const found = new Map<string, LoadedProgram>();
  const programs = paths
    .filter((path) => !parts.includes(path))
    .map((path, index) => {
      const program = found.get(path) ?? findProgram(path, isC(path) ? withParts : flags, inputs, index > 0);
      found.set(path, program);
      return program;
    });
  if (![...paths, ...(flags.link ?? [])].some(isC)) warnThatNothingIsCompiled(flags);
  return programs;
}

/** The C files among the paths that have no `main`. */
export function partsOfOneProgram(paths: readonly string[], flags: BuildFlags): string[] {
  const files = [...new Set(paths.filter((path) => isC(path) && isFile(path)))];
  if (files.length < 2) return [];
  const haveMain = whichHaveMain(
    files.map((path) => readProgramFile(path, [])),
    compilerWords(flags),
  );
  const mains = files.filter((_, index) => haveMain[index]);
  const parts = files.filter((path) => !mains.includes(path));
  if (mains.length === 1 || parts.length === 0) return parts;
  if (mains.length === 0) throw new InputError(`none of ${files.map(printable).join(", ")} defines main`);
  throw new InputError(
    `${mains.map(printable).join(" and ")} each define main, and ${printable(parts[0] ?? "")} does not; name only one of them, or give what they share with --link`,
  );
}

export function findProgram(
  path: string,
  flags: BuildFlags = {},
  inputs: string[] = [],
  mayBeArgument = false,
): LoadedProgram {
  const linked = readLinkedFiles(path, flags.link ?? [], inputs);
  const words = compilerWords(flags);
  const demo = isFile(path) ? undefined : SHIPPED.get(path);
  const cDemo = isFile(path) ? undefined : C_DEMOS.get(path);
  if (cDemo) return buildC([{ name: path, content: cDemo.source }, ...linked], words, inputs);
  if (demo && linked.length > 0) return loadProgram(`${path}.s`, demo.source, { name: path, linked });
  const shipped = demo && shippedProgram(path);
  if (shipped) return shipped;
  if (!existsSync(path) && !/[/\\]/.test(path)) throw noSuchProgram(path, mayBeArgument);
  const source = readProgramFile(path, inputs);
  if (needsCompiler(source, linked)) return buildC([source, ...linked], words, inputs);
  return loadProgram(path, source.content, { include: source.include, linked });
}

function noSuchProgram(path: string, mayBeArgument: boolean): InputError {
  const stem = path.replace(/\.s$/, "");
  const hint = SHIPPED.has(stem)
    ? `; did you mean '${stem}'?`
    : didYouMean(stem, (isC(stem) ? C_DEMOS : SHIPPED).keys());
  const advice = mayBeArgument
    ? "; a program's own arguments go after --"
    : "; `pagewalk programs` lists the shipped ones";
  return new InputError(`there is no such file or shipped program as ${quote(path)}${hint || advice}`);
}
