/** A folder in which one C program is preprocessed, compiled and linked. */
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { InputError } from "../../base/input-error.js";
import { decodeText, detectEncoding, printable } from "../../base/text.js";
import { MAX_ELF_BYTES } from "../../elf/executable.js";
import { isC, isCPlusPlus } from "../../system/programs/program.js";
import { onFile, readWhole } from "../host/files.js";
import { type Addition, macroFor } from "./c-additions.js";
import { type Compiler, outputOfCompiler, runCompiler, ZIG_FLAGS } from "./c-compiler.js";
import { wordsByStep } from "./c-flags.js";
import { C_SUPPORT } from "./c-support.generated.js";

/** `content` is text for a shipped program, which has no file. */
export type CSource = Readonly<{ name: string; content: string | Uint8Array }>;

export const textOf = ({ content }: CSource): string =>
  typeof content === "string" ? content : decodeText(content).text;

/** `messages` are what the compiler printed, such as its warnings. */
export type Build = Readonly<{ elf: Uint8Array; messages: string }>;

const SUPPORT_SOURCE = "pagewalk-libc.c";

export class Workshop {
  private readonly folder = onFile("make a folder in", tmpdir(), () =>
    mkdtempSync(join(tmpdir(), "pagewalk-")),
  );
  private readonly include = join(this.folder, "include");
  private copies = 0;

  /** `words` are the user's own flags. */
  constructor(
    private readonly compiler: Compiler,
    private readonly words: readonly string[],
  ) {
    for (const [name, text] of C_SUPPORT) {
      mkdirSync(dirname(join(this.include, name)), { recursive: true });
      writeFileSync(join(this.include, name), text);
    }
  }

  close(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** The source with all its headers in it, or undefined if the compiler cannot say. This folder's name is left out. */
  preprocess(source: CSource): string | undefined {
    const args = [
      ...this.argumentsFor(source),
      ...this.flagsFor(source),
      ...wordsByStep(this.words).compiling,
      "-E",
    ];
    const text = outputOfCompiler(this.commandFor([source]), args);
    const folder = JSON.stringify(this.folder).slice(1, -1);
    return text?.includes("# 1 ") ? text.replaceAll(folder, "<here>") : undefined;
  }

  build(sources: readonly CSource[], additions: readonly Addition[]): Build {
    const main = sources[0]?.name ?? "";
    const output = join(this.folder, "program.elf");
    const support = join(this.include, SUPPORT_SOURCE);
    // zig has a cache of its own, which can be stale. It has never seen these flags, so it cannot use it.
    const fresh = `-DPAGEWALK_BUILD=${basename(this.folder).replace(/\W/g, "_")}`;
    const command = this.commandFor(sources);
    let messages = "";
    if (this.compiler.isZig) {
      const { compiling, linking } = wordsByStep(this.words);
      linking.push(...additions.map(macroFor));
      if (additions.includes("ON_EXIT")) {
        compiling.push(macroFor("ON_EXIT"));
        linking.push(ZIG_FLAGS.wrapExit);
      }
      const objects = sources.map((source, index) => {
        const object = join(this.folder, `${index}.o`);
        const args = [
          ...this.argumentsFor(source),
          ...this.flagsFor(source),
          fresh,
          ...compiling,
          "-c",
          "-o",
          object,
        ];
        messages += runCompiler(this.commandFor([source]), args, source.name);
        return object;
      });
      messages += runCompiler(
        command,
        [...objects, support, ...ZIG_FLAGS.linking, ...linking, "-o", output],
        main,
      );
    } else {
      const files = sources.flatMap((source) => this.argumentsFor(source));
      // `on_exit` needs a flag of the linker's, and this linker is not known.
      const macros = additions.filter((addition) => addition !== "ON_EXIT").map(macroFor);
      messages += runCompiler(
        command,
        [...files, support, fresh, ...macros, ...this.words, "-o", output],
        main,
      );
    }
    if (!existsSync(output)) throw new InputError(`the compiler made no program from ${printable(main)}`);
    return { elf: readWhole(output, MAX_ELF_BYTES), messages };
  }

  private commandFor(sources: readonly CSource[]): Compiler {
    const { compiler } = this;
    const needsPlusPlus = compiler.isZig && sources.some(({ name }) => isCPlusPlus(name));
    return needsPlusPlus ? { ...compiler, words: compiler.words.with(1, "c++") } : compiler;
  }

  /** A compiler of the user's own choosing gets none of ours. */
  private flagsFor({ name }: CSource): string[] {
    if (!this.compiler.isZig || !isC(name)) return [];
    const headers = ["-I", this.include, "-include", join(this.include, "pagewalk-glibc.h")];
    // These are looked for last, since a program may have an error.h of its own.
    headers.push("-idirafter", join(this.include, "missing"));
    return [
      ...ZIG_FLAGS.compiling,
      ...ZIG_FLAGS.colours,
      ...(isCPlusPlus(name) ? [] : ZIG_FLAGS.oldC),
      ...headers,
    ];
  }

  /** The compiler is given the file itself if it can read it. Otherwise it gets a copy, in UTF-8. */
  private argumentsFor(source: CSource): string[] {
    const { name, content } = source;
    // A compiler takes a name that starts with - for a flag, with @ for a file of flags, and with .C at its end for C++.
    const isReadable =
      typeof content !== "string" && detectEncoding(content) === "utf-8" && !name.endsWith(".C");
    // An assembler looks for what is included in the working folder alone.
    const besideIt = isC(name) ? [] : ["-I", dirname(name)];
    if (isReadable) return [/^[-@]/.test(name) ? `./${name}` : name, ...besideIt];
    const folder = join(this.folder, `copy-${this.copies++}`);
    const copy = join(folder, basename(name).replace(/\.C$/, ".c"));
    mkdirSync(folder);
    writeFileSync(copy, isC(name) ? `#line 1 ${JSON.stringify(name)}\n${textOf(source)}` : textOf(source));
    return typeof content === "string" ? [copy] : [copy, "-I", dirname(name)];
  }
}
