/** Finds a C compiler and runs it. No shell is involved, so a file's name is only ever a name. */
import { type StdioOptions, spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { InputError } from "../../base/input-error.js";
import { printable, quote } from "../../base/text.js";
import { PLAIN } from "../../explain/style.js";
import { causeOf } from "../host/files.js";
import { splitWords } from "../host/shell-words.js";
import { errorCode, STDERR, styleFor, write } from "../host/terminal.js";

const ZIG = "zig cc -target riscv32-linux-musl -mcpu=generic_rv32+m+a -g";

export const ZIG_FLAGS = {
  // At -O1 a loop that only touches pages is deleted. On a PC `char` is signed, and on RISC-V it is not.
  compiling: splitWords("-O0 -fno-sanitize=undefined -fsigned-char"),
  // Its words come through a pipe. `showMessages` takes the colours out again if they are not wanted.
  colours: ["-fcolor-diagnostics"],
  // These are errors in clang, and not in the gcc of most courses.
  oldC: splitWords(`-Wno-error=implicit-function-declaration -Wno-error=implicit-int -Wno-error=int-conversion
    -Wno-error=incompatible-function-pointer-types -Wno-error=return-mismatch`),
  // The student's code is compiled by now, so these make only the library small.
  linking: splitWords("-Os -Wl,--gc-sections"),
  // For a program that calls `on_exit`. See pagewalk-libc-gnu.c.
  wrapExit: "-Wl,-wrap,exit",
};

const MAX_OUTPUT_BYTES = 256 * 2 ** 20;

const HOW_TO_GET_ZIG = `Install zig (0.15.2 or later), which has the compiler and the C library in one, and put it on the PATH:
  macOS     brew install zig
  Windows   winget install zig.zig
  conda     conda install -c conda-forge zig
  any       unpack it from https://ziglang.org/download/
Or set PAGEWALK_CC to a whole command that builds static RV32IMA programs against musl.`;

const { PAGEWALK_CC, PATH = "" } = process.env;

export interface Compiler {
  readonly words: readonly string[];
  readonly isZig: boolean;
}

/** $PAGEWALK_CC is split at spaces, except inside quotes. */
export function chosenCompiler(): Compiler {
  const command = PAGEWALK_CC?.trim() || ZIG;
  return { words: stampOf(command) ? [command] : splitWords(command), isZig: command === ZIG };
}

/** Changes when the compiler is upgraded, or when any other file in its command is changed. */
export function compilerStamp({ words }: Compiler): string {
  const onPath = placesOnPath(words[0] ?? "");
  return [...words, JSON.stringify(ZIG_FLAGS), ...words.map(stampOf), onPath.map(stampOf).find(Boolean)].join(
    "\0",
  );
}

function placesOnPath(program: string): string[] {
  return PATH.split(delimiter).flatMap((folder) =>
    ["", ".exe"].map((ending) => join(folder, program + ending)),
  );
}

function stampOf(path: string): string | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() ? `${stats.size} ${stats.mtimeMs}` : undefined;
  } catch {
    return undefined;
  }
}

/** Fails with advice if it cannot be started. */
export function checkCompiler({ words: [program = ""], isZig }: Compiler, source: string): void {
  if (isZig && !placesOnPath(program).some(stampOf))
    throw new InputError(
      `${printable(source)} needs a C compiler, and there is no zig on the PATH.\n${HOW_TO_GET_ZIG}`,
    );
}

export function showMessages(messages: string): void {
  write(STDERR, styleFor(STDERR) === PLAIN ? stripVTControlCharacters(messages) : messages);
}

/** Shows what the compiler prints, and returns it too. With 0 `seconds` it may take any time. */
export function runCompiler(
  { words: [program = "", ...flags] }: Compiler,
  args: readonly string[],
  source: string,
  seconds = 0,
): string {
  const options = {
    stdio: ["ignore", "pipe", "pipe"] as StdioOptions,
    maxBuffer: MAX_OUTPUT_BYTES,
    timeout: 1000 * seconds,
  };
  const { error, status, stdout, stderr } = spawnSync(program, [...flags, ...args], options);
  const messages = `${stdout ?? ""}${stderr ?? ""}`;
  showMessages(messages);
  if (errorCode(error) === "ETIMEDOUT")
    throw new InputError(`${printable(source)} took more than the limit of ${seconds} seconds to compile`);
  if (error)
    throw new InputError(
      `cannot run ${quote(program)}, the compiler that PAGEWALK_CC names: ${causeOf(errorCode(error) ?? error.message)}\n${HOW_TO_GET_ZIG}`,
    );
  if (status !== 0) throw new InputError(`${printable(source)} did not compile`);
  return messages;
}

/** What it prints, or undefined if it fails. It will complain again when it is asked to compile. */
export function outputOfCompiler(
  { words: [program = "", ...flags] }: Compiler,
  args: readonly string[],
): string | undefined {
  const options = { stdio: ["ignore", "pipe", "ignore"] as StdioOptions, maxBuffer: MAX_OUTPUT_BYTES };
  const { status, stdout } = spawnSync(program, [...flags, ...args], options);
  return status === 0 ? String(stdout) : undefined;
}
