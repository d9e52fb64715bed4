/** Builds a C program, or finds it already built in the user's cache folder. */
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { homedir, tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { InputError } from "../../base/input-error.js";
import { decodeText, detectEncoding, printable, quote } from "../../base/text.js";
import { isElf, MAX_ELF_BYTES } from "../../elf/executable.js";
import { readHeader } from "../../system/header.js";
import { isC, type LoadedProgram, loadCompiled } from "../../system/program.js";
import { onFile, readWhole } from "../host/files.js";
import { errorCode, STDERR, write } from "../host/terminal.js";
import { type Compiler, checkCompiler, chosenCompiler, compilerStamp, runCompiler } from "./c-compiler.js";
import { findHeaders, MAX_C_BYTES } from "./c-headers.js";
import { C_SUPPORT } from "./c-support.generated.js";

/** `content` is text for a shipped program, which has no file. */
export type CSource = Readonly<{ name: string; content: string | Uint8Array }>;

const MAX_CACHED_BUILDS = 200;

/** The first source is the main one. The headers that they include join `inputs`. */
export function buildC(sources: readonly CSource[], inputs: string[]): LoadedProgram {
  for (const { name, content } of sources) {
    if (!/\.[cs]$/i.test(name))
      throw new InputError(`a C program is linked from .c and .s files, and ${quote(name)} is neither`);
    if (content.length > MAX_C_BYTES)
      throw new InputError(`${printable(name)} is larger than the limit of 16 MiB`);
  }
  const texts = new Map(
    sources.map(({ name, content }) => [
      name,
      typeof content === "string" ? content : decodeText(content).text,
    ]),
  );
  // Where headers disagree, the earlier file wins.
  const settings = Object.assign({}, ...[...texts].reverse().map(([name, text]) => readHeader(text, name)));
  const compiler = chosenCompiler();
  const { headers, isComplete } = findHeaders(texts, compiler.words);
  inputs.push(...headers.keys());

  // Importing this would slow the start of every run.
  const hash = process
    .getBuiltinModule("node:crypto")
    .createHash("sha256")
    .update(JSON.stringify([compilerStamp(compiler), ...C_SUPPORT, ...texts, ...headers]));
  for (const { content } of sources) hash.update(content);
  const cached = join(cacheFolder(), `${hash.digest("hex")}.elf`);
  let elf = isComplete && existsSync(cached) ? readWhole(cached, MAX_ELF_BYTES) : undefined;
  if (!elf || !isElf(elf)) {
    elf = compile(compiler, sources);
    keep(cached, elf);
  }
  return loadCompiled(elf, new Map([...texts, ...headers]), settings);
}

function cacheFolder(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const usual =
    process.platform === "darwin" ? join(homedir(), "Library", "Caches") : join(homedir(), ".cache");
  return join(XDG_CACHE_HOME || (process.platform === "win32" && LOCALAPPDATA) || usual, "pagewalk");
}

function compile(compiler: Compiler, sources: readonly CSource[]): Uint8Array {
  const main = sources[0]?.name ?? "";
  checkCompiler(compiler, main);
  if (compiler.isZig && !existsSync(cacheFolder()))
    write(
      STDERR,
      `building ${printable(main)}; zig's first build also compiles the C library, which can take a minute\n`,
    );
  const work = onFile("make a folder in", tmpdir(), () => mkdtempSync(join(tmpdir(), "pagewalk-")));
  try {
    const all = [...sources, ...[...C_SUPPORT].map(([name, content]) => ({ name, content }))];
    const output = join(work, "program.elf");
    runCompiler(
      compiler,
      [...all.flatMap((source, index) => argumentsFor(source, join(work, String(index)))), "-o", output],
      main,
    );
    if (!existsSync(output)) throw new InputError(`the compiler made no program from ${printable(main)}`);
    return readWhole(output, MAX_ELF_BYTES);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

/** The compiler is given the file itself if it can read it. Otherwise it gets a copy, in UTF-8, in `folder`. */
function argumentsFor({ name, content }: CSource, folder: string): string[] {
  // A compiler takes a name that starts with - for a flag, with @ for a file of flags, and with .C at its end for C++.
  const isReadable =
    typeof content !== "string" && detectEncoding(content) === "utf-8" && !name.endsWith(".C");
  if (isReadable) return [/^[-@]/.test(name) ? `./${name}` : name];
  const copy = join(folder, basename(name).replace(/\.C$/, ".c"));
  const text = typeof content === "string" ? content : decodeText(content).text;
  mkdirSync(folder);
  writeFileSync(copy, isC(name) ? `#line 1 ${JSON.stringify(name)}\n${text}` : text);
  return typeof content === "string" ? [copy] : ["-I", dirname(name), copy];
}

/** A cache that cannot be written costs only time. */
function keep(path: string, elf: Uint8Array): void {
  try {
    const folder = dirname(path);
    mkdirSync(folder, { recursive: true });
    // Another run may be reading it, so it appears whole or not at all.
    writeFileSync(`${path}.${process.pid}`, elf);
    renameSync(`${path}.${process.pid}`, path);
    const builds = readdirSync(folder)
      .filter((name) => /^[\da-f]{64}\.elf$/.test(name))
      .map((name) => join(folder, name));
    const newestFirst = builds.sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
    for (const old of newestFirst.slice(MAX_CACHED_BUILDS)) rmSync(old);
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
  }
}
