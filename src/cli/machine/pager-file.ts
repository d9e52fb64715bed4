/** Reads a pager's files, and compiles them. */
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
import { checkCompiler, runCompiler } from "./c-compiler.js";

const SCRIPT = /\.[cm]?[jt]s$/i;
const MAX_BUILD_SECONDS = 300;

// Unoptimised, since an optimiser may delete a student's mistake or move it to another line.
const WASM_FLAGS = `-target wasm32-wasi -mexec-model=reactor -g -O0 -fno-sanitize=undefined -Wl,--max-memory=${MAX_WASM_BYTES}`;

/** Each file that it reads joins `inputs`. */
export function compilePager(path: string, inputs: string[]): PagerCode {
  const read = (file: string): ScriptFile => {
    inputs.push(file);
    return { path: file, text: decodeText(readWhole(file, MAX_SOURCE_BYTES)).text };
  };
  const main = read(path);
  if (isC(path)) return buildWasm(main);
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

function buildWasm({ path, text }: ScriptFile): WasmCode {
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
    runCompiler(
      compiler,
      ["-I", work, "-I", dirname(path), copy, join(work, "support.c"), "-o", output],
      path,
      MAX_BUILD_SECONDS,
    );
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
