import { InputError } from "../base/input-error.js";
import { printable, quote } from "../base/text.js";
import { type OutputSection, writeElf } from "../elf/write.js";
import { Expander, type IncludeReader } from "./expander.js";
import { AREAS, type Area, type Item, SectionLayout } from "./layout.js";
import { Mistakes } from "./mistakes.js";
import { Mistake, type SourceLine, usersOwn } from "./statement.js";
import { type Position, Symbols } from "./symbols.js";
import { Translator } from "./translator.js";

export interface Assembled {
  readonly elf: Uint8Array;
  /** The source line of each instruction, by address. */
  readonly lines: ReadonlyMap<number, SourceLine>;
}

/** `name` is what messages call it. */
export interface Source {
  readonly name: string;
  readonly content: string | Uint8Array;
  readonly include?: IncludeReader | undefined;
}

/** Follows each file's text, so that running off its end exits with 0. */
const EXIT = `.section .text.pagewalk
li a0, 0; li a7, 93; ecall`;

/** Stands in for a C library's start-up code: `exit(main(argc, argv))`. */
const CALL_MAIN = `_start: lw a0, 0(sp); addi a1, sp, 4; call main
li a7, 93; ecall`;

/** Assembles and links the files of one program. Throws an `InputError` that lists every mistake. */
export function assembleSources(sources: readonly Source[]): Assembled {
  const mistakes = new Mistakes();
  const layout = new SectionLayout();
  const addCode = (file: Translator, code: string): void => {
    file.forgetAliases();
    new Expander(file, undefined, mistakes).expandFile("start-up code", code, true);
  };
  try {
    const files = sources.map(({ name, content, include }) => {
      const file = new Translator(layout);
      new Expander(file, include, mistakes).expandFile(name, content, false);
      return file;
    });
    const firstInstruction = layout.itemsOf(".text").find((item) => item.isInstruction);
    const start = homeOf("_start", files);
    const main = homeOf("main", files);
    for (const file of files) addCode(file, file === main && !start ? `${EXIT}\n${CALL_MAIN}` : EXIT);
    link(files, layout, mistakes);
    layout.resolve();
    for (const constant of files.flatMap(({ constants }) => constants))
      mistakes.attempt(() => constant.value());
    const [text, rodata, data, bss] = AREAS.map((area) => outputSection(files, layout, area, mistakes));
    mistakes.throwIfAny();

    const entry = ((start ?? main)?.symbols.label("_start") ?? firstInstruction)?.address;
    if (entry === undefined)
      throw new InputError(`${printable(sources[0]?.name ?? "")}: there is no instruction in .text to run`);
    const segments = [
      [text, rodata],
      [data, bss],
    ].map((sections) => sections.filter((section) => section !== undefined));
    return { elf: writeElf(entry, segments), lines: lineMap(layout) };
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    throw mistakes.toError(error);
  }
}

/** The file that exports the label, or else the first that has it. */
function homeOf(label: string, files: readonly Translator[]): Translator | undefined {
  const having = files.filter(({ symbols }) => symbols.label(label));
  return having.find(({ symbols }) => symbols.isGlobal(label)) ?? having[0];
}

function link(files: readonly Translator[], layout: SectionLayout, mistakes: Mistakes): void {
  Symbols.link(
    files.map(({ symbols }) => symbols),
    (mistake) => mistakes.add(mistake),
  );
  const { ".text": text, ".data": data, ".bss": bss } = layout.extents;
  const linkerSymbols = {
    _etext: text.end,
    _edata: data.end,
    __bss_start: bss,
    _end: bss.end,
    __global_pointer$: data,
  };
  for (const { symbols } of files) {
    for (const [name, position] of Object.entries(linkerSymbols)) symbols.provide(name, position);
  }
}

function outputSection(
  files: readonly Translator[],
  layout: SectionLayout,
  area: Area,
  mistakes: Mistakes,
): OutputSection | undefined {
  const { address, end } = layout.extents[area];
  const size = Math.max(0, end.address - address);
  const items = layout.itemsOf(area);
  const bytes = area === ".bss" ? undefined : new Uint8Array(size);
  for (const item of items) {
    const offset = (item.address ?? 0) - address;
    mistakes.attempt(() => {
      item.sizeAt?.(item.address ?? 0);
      if (bytes) item.write?.(bytes.subarray(offset, offset + item.size));
      else checkIsZero(item);
    });
  }
  if (size === 0) return undefined;
  const members = new Set<Position>(items);
  const symbols = files
    .flatMap((file) => [...file.symbols.labels()])
    .filter(([name, label]) => members.has(label) && !/^(\d|\.L)/.test(name))
    .map(([name, label]) => ({ name, address: label.address ?? 0 }));
  const writable = area === ".data" || area === ".bss";
  return { name: area, address, size, bytes, writable, executable: area === ".text", symbols };
}

function checkIsZero(item: Item): void {
  const { size, place, sizeAt } = item;
  if (!item.write) return;
  // A repeated value is checked once.
  const sample = new Uint8Array(sizeAt ? Math.min(size, 8) : size);
  item.write(sample);
  if (sample.every((byte) => byte === 0)) return;
  throw new Mistake(
    place,
    `.bss holds only zeros; put ${quote(place.statement.text.trim())} in .data or .text`,
  );
}

function lineMap(layout: SectionLayout): Map<number, SourceLine> {
  const lines = new Map<number, SourceLine>();
  for (const { isInstruction, place, address = 0, size } of AREAS.flatMap((area) => layout.itemsOf(area))) {
    const { file, line } = usersOwn(place.statement);
    if (!isInstruction || file.shipped) continue;
    for (let offset = 0; offset < size; offset += 4) lines.set(address + offset, line);
  }
  return lines;
}
