/** The directives that say where things go. */
import { hex } from "../base/numbers.js";
import type { Directive, FileState } from "./directive.js";
import { type Area, type AssembledSection, DATA_START, TEXT_START } from "./layout.js";
import { Mistake, type SourcePlace } from "./statement.js";
import type { Tokens } from "./tokens.js";

const MAX_ALIGNMENT_BITS = 22;

function areaOf(name: string, flags: string | undefined, zeros: boolean): Area | undefined {
  if (/^\.(text|init|fini)(\.|$)/.test(name)) return ".text";
  if (/^\.(s?rodata|rdata)/.test(name)) return ".rodata";
  if (/^\.s?bss(\.|$)/.test(name)) return ".bss";
  if (/^\.s?data(\.|$)/.test(name)) return ".data";
  if (/^\.(debug|note|comment|eh_frame|riscv|llvm|gnu)/.test(name)) return undefined;
  if (flags?.includes("x")) return ".text";
  if (zeros) return ".bss";
  return flags === undefined || flags.includes("w") ? ".data" : ".rodata";
}

function switchTo(state: FileState, section: () => AssembledSection): void {
  const previous = state.layout.section;
  state.layout.enter(section());
  state.previousSection = previous;
}

const section: Directive = (state, tokens, place) => {
  let name = "";
  while (!tokens.atEnd && !tokens.accept(",")) name += tokens.take().text.replaceAll('"', "");
  if (name === "") throw tokens.unexpected("a section's name");
  if (/^\.t(data|bss)/.test(name))
    throw new Mistake(place, "there are no threads, and so no thread-local data");
  const rest = tokens.takeRest();
  const flags = rest.find(({ kind }) => kind === "string")?.text;
  const zeros = rest.some(({ text }) => text === "nobits");
  switchTo(state, () => state.layout.open(state.file, name, areaOf(name, flags, zeros)));
};

/** RARS lets an address follow, as in `.data 0x10020000`. GNU's subsection numbers are small. */
function standard(area: Area): Directive {
  return (state, tokens, place) => {
    const number = tokens.atEnd ? 0 : state.expressions.parse(tokens).word() >>> 0;
    const isAddress = number > 8192;
    switchTo(state, () =>
      state.layout.open(state.file, number === 0 || isAddress ? area : `${area} ${number}`, area),
    );
    state.layout.section.packed = false;
    if (isAddress) advanceTo(state, place, () => number);
  };
}

function advanceTo({ layout }: FileState, place: SourcePlace, target: () => number): void {
  const sizeAt = (address: number): number => {
    if (target() >= address) return target() - address;
    const starts = `text starts at ${hex(TEXT_START)} and data at ${hex(DATA_START)}`;
    throw new Mistake(place, `cannot go back to ${hex(target())} from ${hex(address)}; ${starts}`);
  };
  layout.add({ place, size: 0, sizeAt });
}

/** A small number is an offset into the section, as in GNU as. */
const origin: Directive = (state, tokens, place) => {
  const target = state.expressions.parse(tokens);
  const [first = state.layout.add({ place, size: 0 })] = state.layout.section.items;
  advanceTo(state, place, () => {
    const value = target.word() >>> 0;
    return value < TEXT_START ? (first.address ?? 0) + value : value;
  });
};

function byteAlignment({ expressions }: FileState, tokens: Tokens): number {
  const expression = expressions.parse(tokens);
  const bytes = expression.within(0, 2 ** MAX_ALIGNMENT_BITS, "an alignment") || 1;
  if (bytes & (bytes - 1))
    throw new Mistake(expression.place, `an alignment must be a power of two, not ${bytes}`);
  return bytes;
}

function align(unit: "bytes" | "bits"): Directive {
  return (state, tokens, place) => {
    const read = (most: number, what: string): number =>
      state.expressions.parse(tokens).within(0, most, what);
    const optional = (most: number, what: string): number | undefined =>
      tokens.accept(",") && tokens.peek().text !== "," ? read(most, what) : undefined;
    const bytes =
      unit === "bytes" ? byteAlignment(state, tokens) : 2 ** read(MAX_ALIGNMENT_BITS, "the power of two");
    state.layout.align(place, bytes, optional(255, "a fill byte"), optional(2 ** 31, "a size"));
  };
}

/** Files that each have a `.comm` of one name share the largest. An `.lcomm` is the file's own. */
const common =
  (isShared: boolean): Directive =>
  (state, tokens, place) => {
    const { layout, expressions } = state;
    const name = tokens.name();
    tokens.accept(",");
    const size = expressions.parse(tokens).within(0, 2 ** 32 - 1, "a size");
    const alignment = tokens.accept(",") ? byteAlignment(state, tokens) : 8;
    const current = layout.section;
    layout.open(state.file, ".bss common", ".bss");
    layout.align(place, alignment);
    const label = layout.add({ place, size });
    layout.enter(current);
    state.symbols.defineLabel(name.text, name, label);
    if (isShared) state.symbols.declareCommon(name.text, size);
  };

export const SECTION_DIRECTIVES: Readonly<Record<string, Directive>> = {
  ".text": standard(".text"),
  ".rodata": standard(".rodata"),
  ".data": standard(".data"),
  ".bss": standard(".bss"),
  ".section": section,
  ".pushsection": (state, tokens, place) => {
    state.sectionStack.push(state.layout.section);
    section(state, tokens, place);
  },
  ".popsection": (state, _tokens, place) => {
    const pushed = state.sectionStack.pop();
    if (!pushed) throw new Mistake(place, "this .popsection has no .pushsection");
    switchTo(state, () => pushed);
  },
  ".previous": (state) => switchTo(state, () => state.previousSection),
  ".org": origin,
  ".align": (state, tokens, place) => {
    // In RARS this turns off the alignment of values, until the next .data.
    if (tokens.peek().text === "0") state.layout.section.packed = true;
    align("bits")(state, tokens, place);
  },
  ".p2align": align("bits"),
  ".balign": align("bytes"),
  ".comm": common(true),
  ".lcomm": common(false),
};
