/** Reads a pager's files, and compiles them. */
import { realpathSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError } from "../../base/input-error.js";
import { decodeText, printable } from "../../base/text.js";
import { compileScript, type ScriptFile } from "../../lab/loading/compile-script.js";
import { MAX_SOURCE_BYTES } from "../../lab/loading/host.js";
import type { PagerCode } from "../../lab/loading/pager-code.js";
import { isC } from "../../system/programs/program.js";
import { readWhole } from "../host/files.js";
import { buildWasm } from "./pager-build.js";
import { Confinement } from "./pager-confinement.js";

const SCRIPT = /\.[cm]?[jt]s$/i;

export interface PagerOptions {
  /** Nothing outside this folder is read. For a submission that is a lone file, give that file's own path. */
  readonly confinedTo?: string;
  /** Files in that folder that the C compiler may not read either. What it reads does not join `inputs`. */
  readonly hidden?: readonly string[];
  /** Whether to print the compiler's warnings, and that it is at work. Its errors are always in the `InputError`. */
  readonly showsMessages?: boolean;
}

/** Each file that it reads joins `inputs`. */
export async function compilePager(
  path: string,
  inputs: string[],
  options: PagerOptions = {},
): Promise<PagerCode> {
  const confinement =
    options.confinedTo === undefined ? undefined : new Confinement(options.confinedTo, options.hidden);
  const read = (file: string): ScriptFile => {
    inputs.push(file);
    return { path: file, text: decodeText(readWhole(file, MAX_SOURCE_BYTES)).text };
  };
  confinement?.checkMain(path);
  const main = read(path);
  if (isC(path)) return buildWasm(main, confinement, options.showsMessages === true);
  if (!SCRIPT.test(path))
    throw new InputError(
      `a pager's file ends in .ts, .js, .mjs, .c or .cpp, and ${printable(path)} does not`,
    );

  // A file that may not be read is as one that is not there, so a message does not even tell that it exists.
  const isReadable = confinement ? (file: string): boolean => confinement.has(file) : isFile;
  return compileScript(main, (specifier, from) => {
    const found = namesOfImport(join(dirname(from), specifier)).find(isReadable);
    if (found === undefined) return undefined;
    return realpathSync(found) === realpathSync(path) ? main : read(found);
  });
}

/** TypeScript lets an import leave out the ending, or give that of the JavaScript which the file would become. */
function namesOfImport(path: string): string[] {
  const endings = [".ts", ".js", ".mjs", ".d.ts", "/index.ts", "/index.js"];
  const stem = path.replace(/\.js$/, "");
  return [path, path.replace(/js$/, "ts"), ...endings.map((ending) => stem + ending)];
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
