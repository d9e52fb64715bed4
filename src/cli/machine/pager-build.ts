/** Builds a pager in C or C++ into WebAssembly. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve, sep } from "node:path";
import { InputError } from "../../base/input-error.js";
import { printable } from "../../base/text.js";
import { LAB_FILES } from "../../lab/files.generated.js";
import type { ScriptFile } from "../../lab/loading/compile-script.js";
import { MAX_WASM_BYTES, type WasmCode } from "../../lab/loading/wasm.js";
import { isCPlusPlus } from "../../system/programs/program.js";
import { onFile, readWhole } from "../host/files.js";
import { splitWords } from "../host/shell-words.js";
import { printError } from "../host/terminal.js";
import { checkCompiler, showMessages } from "./c-compiler.js";
import type { Confinement } from "./pager-confinement.js";
import { MAX_BUILD_SECONDS, runZig } from "./pager-zig.js";

const TARGET = ["-target", "wasm32-wasi", "-fno-sanitize=undefined"];
/** Left unused at address 0. `support.c` draws the layout. */
const NULL_BYTES = 16 * 2 ** 20;
const STACK_BYTES = 16 * 2 ** 20;

const FLAGS = {
  // Unoptimised, since an optimiser may delete a student's mistake or move it to another line.
  compiling: splitWords("-g -O0 -fno-crash-diagnostics"),
  // These two make the pager call `support.c`: at each step, and before each load or store through a pointer.
  steps: splitWords(`-Xclang -fsanitize-coverage-type=2 -Xclang -fsanitize-coverage-trace-pc
    -Xclang -fsanitize-coverage-no-prune`),
  pointers: splitWords(`-Xclang -fsanitize=kernel-address -Xclang -fsanitize-recover=kernel-address
    -mllvm -asan-instrumentation-with-call-threshold=0 -mllvm -asan-kernel-mem-intrinsic-prefix
    -mllvm -asan-stack=0 -mllvm -asan-globals=0`),
  linking: [
    "-mexec-model=reactor",
    `-Wl,-z,stack-size=${NULL_BYTES + STACK_BYTES}`,
    `-Wl,--max-memory=${NULL_BYTES + MAX_WASM_BYTES}`,
  ],
};

/** A build that takes longer than this is most likely zig's first. */
const QUIET_MS = 1500;

export async function buildWasm(
  { path, text }: ScriptFile,
  confinement: Confinement | undefined,
  showsMessages: boolean,
): Promise<WasmCode> {
  checkCompiler({ words: ["zig"], isZig: true }, path);
  const work = onFile("make a folder in", tmpdir(), () => mkdtempSync(join(resolve(tmpdir()), "pagewalk-")));
  const notice = setTimeout(() => {
    if (showsMessages)
      printError(
        `building ${printable(path)}; zig's first build also compiles the library, which can take a minute`,
      );
  }, QUIET_MS);
  try {
    // The compiler gets a copy, which is in UTF-8 however the file was saved, and which no cache has seen.
    const copy = join(work, isCPlusPlus(path) ? "pager.cpp" : "pager.c");
    const header = join(work, "pager.h");
    const support = join(work, "support.o");
    const output = join(work, "pager.wasm");
    writeFileSync(copy, `#line 1 ${JSON.stringify(path)}\n${text}`);
    writeFileSync(header, LAB_FILES.get("pager.h") ?? "");
    writeFileSync(support, await supportObject(work));

    const { hasFailed, output: printed } = await runZig([
      ...(isCPlusPlus(path) ? ["c++", "-fno-exceptions"] : ["cc"]),
      ...TARGET,
      ...Object.values(FLAGS).flat(),
      ...(confinement ? await flagsToConfine([copy, header, ...confinement.files()], work) : []),
      ...["-I", work, "-I", dirname(path), copy, support, "-o", output],
    ]);
    const messages = printed
      .replaceAll(work + sep, "")
      .split("\n")
      .map(withoutControls)
      .join("\n");
    if (hasFailed) throw new InputError(`${printable(path)} did not compile${whyNot(messages)}`);
    if (showsMessages) showMessages(messages);

    const included = [...text.matchAll(/#\s*include\s*"([^"]+)"/g)].map(([, file = ""]) => basename(file));
    return {
      language: "wasm",
      name: basename(path),
      bytes: new Uint8Array(readWhole(output, MAX_WASM_BYTES)),
      files: [basename(path), basename(copy), ...included],
    };
  } finally {
    clearTimeout(notice);
    rmSync(work, { recursive: true, force: true });
  }
}

/** A message may quote the pager's own text. */
function withoutControls(line: string): string {
  return printable(line.replace(/\r$/, "").replaceAll("\t", "    "));
}

function whyNot(messages: string): string {
  if (/\berror\b/i.test(messages)) return `:\n${messages.trimEnd()}`;
  return `: the compiler was stopped. It may have ${MAX_BUILD_SECONDS} seconds of CPU time, and 2 GiB of memory`;
}

/** A class of pagers needs each of these only once. */
let builtSupport: Promise<Uint8Array> | undefined;
let zigsLibrary: string | undefined;

/** It is optimised, since it runs at every step. It has no lines, so none of them is taken for the pager's. */
function supportObject(work: string): Promise<Uint8Array> {
  const build = async (): Promise<Uint8Array> => {
    const source = join(work, "support.c");
    const object = join(work, "built.o");
    writeFileSync(source, LAB_FILES.get("support.c") ?? "");
    await askZig(["cc", ...TARGET, "-O2", "-g0", `-DNULL_BYTES=${NULL_BYTES}`, "-c", source, "-o", object]);
    return readWhole(object, MAX_WASM_BYTES);
  };
  builtSupport ??= build().catch((error: unknown) => {
    // What has gone wrong for one pager must not be kept for the rest of the class.
    builtSupport = undefined;
    throw error;
  });
  return builtSupport;
}

async function findZigsLibrary(): Promise<string> {
  const folder = /\blib_dir"?\s*[=:]\s*(".*")/.exec(await askZig(["env"]))?.[1];
  if (folder === undefined) throw new InputError("`zig env` does not say where zig's library is");
  // It is a string of Zig's, in which a byte may be written as \xNN.
  const escaped = folder.slice(1, -1).replaceAll("%", "%25");
  return resolve(
    decodeURIComponent(escaped.replace(/\\(?:x(..)|(.))/g, (_, byte, letter) => letter ?? `%${byte}`)),
  );
}

async function askZig(args: readonly string[]): Promise<string> {
  const { hasFailed, output } = await runZig(args);
  if (hasFailed) throw new InputError(`zig does not work: ${output.trimEnd()}`);
  return output;
}

/**
 * The compiler is shown a file system that has only these files and zig's library. So it does not matter how a path
 * is spelled, or which directive names it. Only the assembler would look past that, with `.incbin`, so there is none.
 */
async function flagsToConfine(files: readonly string[], work: string): Promise<string[]> {
  zigsLibrary ??= await findZigsLibrary();
  const entry = (type: string, path: string): object => ({ type, name: path, "external-contents": path });
  const overlay = {
    version: 0,
    "redirecting-with": "redirect-only",
    "use-external-names": false,
    roots: [entry("directory-remap", zigsLibrary), ...files.map((path) => entry("file", path))],
  };
  const path = join(work, "files.json");
  writeFileSync(path, JSON.stringify(overlay));
  return ["-Xclang", "-ivfsoverlay", "-Xclang", path, "-fno-gnu-inline-asm"];
}
