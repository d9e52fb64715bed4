import { assembleSources, type Source } from "../../assembler/assemble.js";
import type { IncludeReader } from "../../assembler/expander.js";
import type { SourceLine } from "../../assembler/statement.js";
import { InputError, withPlace } from "../../base/input-error.js";
import { hex } from "../../base/numbers.js";
import { PAGE_SIZE, pageOf, pagesFor } from "../../base/page.js";
import { decodeText, detectEncoding, printable } from "../../base/text.js";
import { demangled } from "../../elf/demangle.js";
import { type Executable, isElf, wordInFile } from "../../elf/executable.js";
import { readElf } from "../../elf/read.js";
import { disassemble } from "../../isa/disassemble.js";
import { SIGNAL_RETURN, STACK_LIMIT_PAGE } from "../../kernel/records/abi.js";
import type {
  AccessLocation,
  AccessToLocate,
  CodeLocation,
  Program,
  ThreadState,
} from "../../kernel/records/options.js";
import { readHeader } from "../settings/header.js";
import { readRequests } from "../settings/header-requests.js";
import type { SettingKey } from "../settings/settings.js";
import { compiledLines } from "./compiled-lines.js";
import { SHIPPED } from "./demos.js";
import { OwnCode } from "./own-code.js";
import { symbolBefore } from "./symbols.js";

/** A program, with what is known of where it came from. */
export class LoadedProgram implements Program {
  readonly executable;
  readonly requests;
  /** The source line of each instruction, by address. */
  readonly lines: ReadonlyMap<number, SourceLine>;
  readonly ownCode: OwnCode;
  readonly isCompiled: boolean;

  constructor(
    readonly name: string,
    readonly elf: Uint8Array,
    linesOf: (executable: Executable) => ReadonlyMap<number, SourceLine> = (each) =>
      compiledLines(each, new Map()),
    /** What its header asks for. */
    readonly settings: Readonly<Partial<Record<SettingKey, string>>> = {},
    /** The text of its main source file, and the name that `lines` knows it by. */
    readonly source: { readonly file: string; readonly text: string } | undefined = undefined,
  ) {
    this.executable = readElf(elf);
    checkLoadable(this.executable);
    this.lines = linesOf(this.executable);
    const files = new Set([...new Set(this.lines.values())].map(({ file }) => baseName(file)));
    this.ownCode = new OwnCode(elf, this.executable, this.lines, files);
    this.isCompiled = this.executable.debugSections.size > 0 || this.executable.usesLibrary;
    this.requests = readRequests(source);
    Object.freeze(this);
  }

  locate(pc: number, word = this.wordAt(pc), thread?: ThreadState, access?: AccessToLocate): AccessLocation {
    const { ownCode } = this;
    const call = thread && !this.lines.has(pc) ? ownCode.libraryCallAt(pc, thread) : undefined;
    const location = call ? this.locationOf(call.ownPc) : this.locationOf(pc, word);
    const variable = access && ownCode.variableAt(access.address);
    const isHousekeeping = call && access && ownCode.isHousekeeping(call, access);
    return {
      ...location,
      ...(call && {
        inside: printable(ownCode.functionAt(pc) ?? this.nameOf(pc)),
        called: printable(call.called),
      }),
      ...(variable && { variable: printable(variable) }),
      ...(isHousekeeping && { housekeeping: true }),
    };
  }

  ownPc(pc: number, thread: ThreadState): number | undefined {
    return this.lines.has(pc) ? pc : this.ownCode.libraryCallAt(pc, thread)?.ownPc;
  }

  private locationOf(pc: number, word = this.wordAt(pc)): CodeLocation {
    const line = this.lines.get(pc);
    const place = line ? placeOf(line) : this.nameOf(pc);
    if (line?.text) return { place, instruction: statementOf(line) };
    if (word === undefined) return { place, instruction: "" };
    return { place, instruction: disassemble(word, pc, (target) => this.nameOf(target)) };
  }

  /** "main+0x1c", or just the address when it is outside the program. */
  nameOf(address: number): string {
    const symbol =
      this.wordAt(address) === undefined ? undefined : symbolBefore(this.executable.symbols, address);
    if (!symbol) return address === SIGNAL_RETURN ? "signal return" : hex(address);
    return (
      printable(demangled(symbol.name)) +
      (address > symbol.address ? `+${hex(address - symbol.address, 1)}` : "")
    );
  }

  /** The first instruction at or after that line, of the main file unless another is named. */
  addressOfLine(line: number, file?: string): number | undefined {
    const main = this.executable.symbols.find(({ name }) => name === "main")?.address;
    const mainFile = this.source?.file ?? this.lines.get(main ?? this.executable.entry)?.file;
    const isWanted = (each: SourceLine): boolean =>
      file === undefined ? each.file === mainFile : baseName(each.file) === baseName(file);
    const later = [...this.lines].filter(([, each]) => isWanted(each) && each.line >= line);
    return later.sort(([a, first], [b, second]) => first.line - second.line || a - b)[0]?.[0];
  }

  wordAt(address: number): number | undefined {
    return wordInFile(this.elf, this.executable, address);
  }
}

function baseName(path: string): string {
  return printable(path.replace(/^.*[/\\]/, ""));
}

const placeOf = ({ file, line }: SourceLine): string => `${baseName(file)}:${line}`;

const LONGEST_STATEMENT = 60;

/** A source line without its labels, its comment and its alignment. */
function statementOf({ file, text }: SourceLine): string {
  const code = /^(?:"(?:\\.|[^"\\])*"|'\\?.'|[^#/]|\/(?![/*]))*/.exec(text.slice(0, 500))?.[0] ?? "";
  const statement = code
    .replace(isC(file) || /\.h\w*$/i.test(file) ? "" : /^(\s*[\w.$]+:)*/, "")
    .trim()
    .replace(/\s+/g, " ");
  return printable(
    statement.length > LONGEST_STATEMENT ? `${statement.slice(0, LONGEST_STATEMENT)}…` : statement,
  );
}

interface LoadOptions {
  /** What the process is called. */
  readonly name?: string;
  readonly include?: IncludeReader | undefined;
  /** The program's other source files. */
  readonly linked?: readonly Source[];
}

/** Takes an ELF or assembly source, whichever it is. */
export function loadProgram(
  path: string,
  content: string | Uint8Array,
  { name = baseName(path), include, linked = [] }: LoadOptions = {},
): LoadedProgram {
  if (typeof content !== "string") {
    if (isElf(content) && linked.length > 0)
      throw new InputError(`${printable(path)} is an ELF, which is linked already; --link adds to source`);
    if (isElf(content)) return withPlace(path, () => new LoadedProgram(name, content));
    if (detectEncoding(content) === "utf-8" && content.subarray(0, 512).includes(0)) {
      throw new InputError(`${printable(path)} is neither assembly source nor an ELF executable`);
    }
  }
  if (isC(path))
    throw new InputError(
      `${printable(path)} is C, which only the command line can compile: \`pagewalk asm FILE.c -o FILE.elf\` makes an ELF to use here`,
    );
  const sources = [{ name: path, content, include }, ...linked];
  const { elf, lines } = assembleSources(sources);
  const textOf = (source: string | Uint8Array): string =>
    typeof source === "string" ? source : decodeText(source).text;
  // Where headers disagree, the earlier file wins.
  const headers = sources.map((source) => readHeader(textOf(source.content), source.name));
  const settings = Object.assign({}, ...headers.reverse());
  return withPlace(
    path,
    () => new LoadedProgram(name, elf, () => lines, settings, { file: path, text: textOf(content) }),
  );
}

/** C or C++. */
export function isC(path: string): boolean {
  return /\.c$/i.test(path) || isCPlusPlus(path);
}

export function isCPlusPlus(path: string): boolean {
  return /\.(cc|cpp|cxx|c\+\+)$/i.test(path);
}

/** What a C compiler has made. `texts` has the sources by path, with the main one first, and then their headers. */
export function loadCompiled(
  elf: Uint8Array,
  texts: ReadonlyMap<string, string>,
  settings: LoadedProgram["settings"],
  name?: string,
): LoadedProgram {
  const [[file, text] = ["", ""]] = texts;
  return withPlace(
    file,
    () =>
      new LoadedProgram(name ?? baseName(file), elf, (each) => compiledLines(each, texts), settings, {
        file,
        text,
      }),
  );
}

const shipped = new Map<string, LoadedProgram>();

/** The same object each time, so that processes which run one program share its pages. */
export function shippedProgram(name: string): LoadedProgram | undefined {
  const source = SHIPPED.get(name)?.source;
  if (source !== undefined && !shipped.has(name))
    shipped.set(name, loadProgram(`${name}.s`, source, { name }));
  return shipped.get(name);
}

/** What `execve` makes of a file: an ELF, or source if its name says so. */
export function programFromFile(name: string, bytes: Uint8Array): LoadedProgram {
  if (!isElf(bytes) && !/\.(s|asm)$/i.test(name))
    throw new InputError(`${printable(name)} is not an ELF file`);
  return loadProgram(name, bytes, { name });
}

/** Segments may overlap in the file, so a small file could otherwise ask for gigabytes of partial pages. */
const MAX_LOADED_BYTES = 256 * 2 ** 20;

function checkLoadable({ segments }: Executable): void {
  for (const { address, memorySize } of segments) {
    const segment = `the segment at ${hex(address)}`;
    if (pageOf(address) === 0)
      throw new InputError(`${segment} is in page 0, which is never mapped; link it higher`);
    if (pagesFor(address + memorySize) > STACK_LIMIT_PAGE) {
      throw new InputError(
        `${segment} ends above ${hex(STACK_LIMIT_PAGE * PAGE_SIZE)}, where the stack and the kernel are; link it lower`,
      );
    }
  }
  if (segments.reduce((bytes, { fileSize }) => bytes + fileSize, 0) > MAX_LOADED_BYTES) {
    throw new InputError("its segments hold more than the limit of 256 MiB");
  }
}
