/** Builds a program in C or C++, or finds it already built. The compiler itself says what a source depends on. */
import { existsSync, statSync } from "node:fs";
import { InputError } from "../../base/input-error.js";
import { decodeText, printable, quote } from "../../base/text.js";
import { isC, type LoadedProgram, loadCompiled } from "../../system/programs/program.js";
import { readHeader } from "../../system/settings/header.js";
import { readWhole } from "../host/files.js";
import { STDERR, write } from "../host/terminal.js";
import { additionsFor } from "./c-additions.js";
import { cacheFolder, findBuild, keepBuild, keyOf } from "./c-cache.js";
import { checkCompiler, chosenCompiler, compilerStamp, showMessages } from "./c-compiler.js";
import { linksUsersFiles } from "./c-flags.js";
import { C_SUPPORT } from "./c-support.generated.js";
import { type CSource, textOf, Workshop } from "./c-workshop.js";

const MAX_C_BYTES = 16 * 2 ** 20;
const MAX_HEADERS = 1000;
const { LIBRARY_PATH } = process.env;

/** The first source is the main one. `words` are the user's flags. The headers that are read join `inputs`. */
export function buildC(
  sources: readonly CSource[],
  words: readonly string[],
  inputs: string[],
): LoadedProgram {
  for (const source of sources) checkSource(source);
  const texts = new Map(sources.map((source) => [source.name, textOf(source)]));
  // Where headers disagree, the earlier file wins.
  const settings = Object.assign({}, ...[...texts].reverse().map(([name, text]) => readHeader(text, name)));
  const main = sources[0]?.name ?? "";
  const compiler = chosenCompiler();

  return inWorkshop(main, words, (workshop) => {
    const expanded = sources.map((source) => (isC(source.name) ? workshop.preprocess(source) : undefined));
    const headers = ownHeadersIn(expanded.join("\n")).filter((path) => !texts.has(path));
    inputs.push(...headers);
    for (const path of headers) texts.set(path, decodeText(readWhole(path, MAX_C_BYTES)).text);

    // Neither the assembler nor the linker says what it reads, so a build that gives them the chance is never kept.
    const isKnown = (text: string | undefined): boolean =>
      text !== undefined && !/\.(include|incbin)\s+\\"/.test(text);
    const mayBeKept =
      expanded.every(isKnown) && !linksUsersFiles([...compiler.words, ...words]) && !LIBRARY_PATH;
    const key = keyOf([
      compilerStamp(compiler),
      ...words,
      ...C_SUPPORT.values(),
      ...texts.values(),
      expanded.join("\0"),
    ]);
    let build = mayBeKept ? findBuild(key) : undefined;
    // A warning may be the reason for a wrong result, so it is shown on every run.
    if (build) showMessages(build.messages);
    else {
      if (compiler.isZig && !existsSync(cacheFolder()))
        write(STDERR, "building; zig's first build also compiles the library, which can take a minute\n");
      build = workshop.build(sources, additionsFor([...texts.values()].join("\n")));
      if (mayBeKept) keepBuild(key, build);
    }
    return loadCompiled(build.elf, texts, settings);
  });
}

/** Whether each source defines `main`, once its macros have had their say. */
export function whichHaveMain(sources: readonly CSource[], words: readonly string[]): boolean[] {
  for (const source of sources) checkSource(source);
  return inWorkshop(sources[0]?.name ?? "", words, (workshop) =>
    sources.map((source) => {
      const text = workshop.preprocess(source) ?? textOf(source);
      const code = text.replace(/"(?:\\.|[^"\\\n])*"|\/\/.*/g, "");
      // In old C, the parameters' types come between the bracket and the brace.
      return /(?<![\w.>:])main\s*\([^;{}]{0,200}\)\s*(?:\{|[a-z])/.test(code);
    }),
  );
}

function checkSource({ name, content }: CSource): void {
  if (!isC(name) && !/\.s$/i.test(name))
    throw new InputError(
      `a C program is linked from .c, .cpp and .s files, and ${quote(name)} is none of those`,
    );
  if (content.length > MAX_C_BYTES)
    throw new InputError(`${printable(name)} is larger than the limit of 16 MiB`);
}

function inWorkshop<Result>(
  main: string,
  words: readonly string[],
  work: (workshop: Workshop) => Result,
): Result {
  const compiler = chosenCompiler();
  checkCompiler(compiler, main);
  const workshop = new Workshop(compiler, words);
  try {
    return work(workshop);
  } finally {
    workshop.close();
  }
}

/** The preprocessor marks the start of each file with `# 1 "name" 1`, and adds a 3 if it is one of the system's. */
function ownHeadersIn(expanded: string): string[] {
  const names = Array.from(expanded.matchAll(/^# 1 "(.*)" 1$/gm), ([, name = ""]) => unescaped(name));
  const headers = [...new Set(names)].filter((path) => existsSync(path) && statSync(path).isFile());
  if (headers.length <= MAX_HEADERS) return headers;
  throw new InputError(`a C program may have at most ${MAX_HEADERS} headers of its own`);
}

/** A byte that is not ASCII is written as three octal digits. */
function unescaped(name: string): string {
  const escaped = Buffer.from(name).toString("latin1");
  const letterOf = (code: string): string =>
    code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : code;
  return Buffer.from(
    escaped.replace(/\\([0-7]{3}|.)/g, (_, code) => letterOf(code)),
    "latin1",
  ).toString();
}
