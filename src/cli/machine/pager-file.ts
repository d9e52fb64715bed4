/** Reads a pager's files, and compiles them. */
import { execFile } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { InputError } from "../../base/input-error.js";
import { decodeText, printable } from "../../base/text.js";
import { LAB_FILES } from "../../lab/files.generated.js";
import { compileScript, type ScriptFile } from "../../lab/loading/compile-script.js";
import { MAX_SOURCE_BYTES } from "../../lab/loading/host.js";
import type { PagerCode } from "../../lab/loading/pager-code.js";
import { MAX_WASM_BYTES, type WasmCode } from "../../lab/loading/wasm.js";
import { isC, isCPlusPlus } from "../../system/programs/program.js";
import { onFile, readWhole } from "../host/files.js";
import { checkCompiler, showMessages } from "./c-compiler.js";

const SCRIPT = /\.[cm]?[jt]s$/i;
const MAX_BUILD_SECONDS = 300;

// Unoptimised, since an optimiser may delete a student's mistake or move it to another line.
const WASM_FLAGS = `-target wasm32-wasi -mexec-model=reactor -g -O0 -fno-sanitize=undefined -Wl,--max-memory=${MAX_WASM_BYTES}`;

export interface PagerOptions {
  /** Nothing outside this folder is read. For a submission that is a lone file, give that file's own path. */
  readonly confinedTo?: string;
  /** Whether to print the compiler's warnings, and that it is at work. Its errors are always in the `InputError`. */
  readonly showsMessages?: boolean;
}

/** Each file that it reads joins `inputs`. */
export async function compilePager(
  path: string,
  inputs: string[],
  options: PagerOptions = {},
): Promise<PagerCode> {
  const read = (file: string): ScriptFile => {
    inputs.push(file);
    return { path: file, text: decodeText(readWhole(file, MAX_SOURCE_BYTES)).text };
  };
  const main = read(path);
  if (isC(path)) return buildWasm(main, options);
  if (!SCRIPT.test(path))
    throw new InputError(
      `a pager's file ends in .ts, .js, .mjs, .c or .cpp, and ${printable(path)} does not`,
    );
  return compileScript(main, (specifier, from) => {
    const found = findImport(join(dirname(from), specifier));
    if (found === undefined) return undefined;
    return realpathSync(found) === realpathSync(path) ? main : read(found);
  });
}

/** TypeScript lets an import leave out the ending, or give that of the JavaScript which the file would become. */
function findImport(path: string): string | undefined {
  const endings = [".ts", ".js", ".mjs", ".d.ts", "/index.ts", "/index.js"];
  const stem = path.replace(/\.js$/, "");
  const candidates = [path, path.replace(/js$/, "ts"), ...endings.map((ending) => stem + ending)];
  return candidates.find(isFile);
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

async function buildWasm({ path, text }: ScriptFile, options: PagerOptions): Promise<WasmCode> {
  const isPlain = !isCPlusPlus(path);
  const words = ["zig", ...(isPlain ? ["cc"] : ["c++", "-fno-exceptions"]), ...WASM_FLAGS.split(" ")];
  const compiler = { words, isZig: true };
  checkCompiler(compiler, path);
  const work = onFile("make a folder in", tmpdir(), () => mkdtempSync(join(tmpdir(), "pagewalk-")));
  try {
    // The compiler gets a copy, which is in UTF-8 however the file was saved, and which no cache has seen.
    const copy = join(work, isPlain ? "pager.c" : "pager.cpp");
    writeFileSync(copy, `#line 1 ${JSON.stringify(path)}\n${text}`);
    for (const name of ["pager.h", "support.c"]) writeFileSync(join(work, name), LAB_FILES.get(name) ?? "");
    const output = join(work, "pager.wasm");
    const args = [
      ...words.slice(1),
      "-I",
      work,
      "-I",
      dirname(path),
      copy,
      join(work, "support.c"),
      "-o",
      output,
    ];
    const { hasFailed, messages } = await runZig(args);
    if (hasFailed) throw new InputError(`${printable(path)} did not compile:\n${messages.trimEnd()}`);
    if (options.showsMessages) showMessages(messages);
    const bytes = new Uint8Array(readWhole(output, MAX_WASM_BYTES));
    const included = [...text.matchAll(/#\s*include\s*"([^"]+)"/g)].map(([, file = ""]) => basename(file));
    return {
      language: "wasm",
      name: basename(path),
      bytes,
      files: [basename(path), basename(copy), ...included],
    };
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

function runZig(args: readonly string[]): Promise<{ hasFailed: boolean; messages: string }> {
  return new Promise((resolve) => {
    execFile("zig", args, { timeout: 1000 * MAX_BUILD_SECONDS }, (error, stdout, stderr) =>
      resolve({ hasFailed: error !== null, messages: stdout + stderr }),
    );
  });
}
