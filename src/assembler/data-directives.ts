import type { Directive, FileState } from "./directive.js";
import type { Expression } from "./expression.js";
import { Mistake, type SourcePlace } from "./statement.js";
import type { Tokens } from "./tokens.js";

const MAX_SIZE = 2 ** 32 - 1;

/** Adds `count` copies of a value of `size` bytes. */
function addValue(
  { layout }: FileState,
  place: SourcePlace,
  size: number,
  count: Expression | undefined,
  write: (bytes: Uint8Array) => void,
): void {
  if (!count) {
    layout.add({ place, size, write });
    return;
  }
  layout.add({
    place,
    size: 0,
    sizeAt: () => size * count.within(0, MAX_SIZE, "a size"),
    write: (bytes) => {
      write(bytes.subarray(0, size));
      for (let filled = size; filled < bytes.length; filled *= 2) bytes.copyWithin(filled, 0, filled);
    },
  });
}

function integerWriter(value: Expression, size: number): (bytes: Uint8Array) => void {
  return (bytes) => {
    const bits = 8 * size;
    const what = `a value of ${bits} bits`;
    const number = size > 4 ? value.value() : BigInt(value.within(-(2 ** (bits - 1)), 2 ** bits - 1, what));
    for (let index = 0; index < size; index++) bytes[index] = Number((number >> BigInt(8 * index)) & 0xffn);
  };
}

/** A list of values, where RARS's `value:count` repeats one. */
function values(
  size: number,
  aligned: boolean,
  read: (state: FileState, tokens: Tokens, spaced: boolean) => (bytes: Uint8Array) => void,
): Directive {
  return (state, tokens, place) => {
    const { alignsValues, layout } = state;
    if (aligned && alignsValues && !layout.section.packed) layout.alignValue(place, size);
    const spaced = !tokens.has(",");
    tokens.list(() => {
      const first = tokens.peek();
      const write = read(state, tokens, spaced);
      addValue(state, first, size, tokens.accept(":") ? state.expressions.parse(tokens) : undefined, write);
    });
  };
}

function integers(size: number, aligned: boolean): Directive {
  return values(size, aligned, ({ expressions }, tokens, spaced) =>
    integerWriter(expressions.parse(tokens, spaced), size),
  );
}

function floats(size: 4 | 8): Directive {
  return values(size, true, (_, tokens) => {
    const sign = tokens.accept("-") ? -1 : 1;
    tokens.accept("+");
    if (tokens.peek().kind !== "number" || Number.isNaN(Number(tokens.peek().text)))
      throw tokens.unexpected("a number");
    const value = sign * Number(tokens.take().text);
    const view = new DataView(new ArrayBuffer(size));
    view[size === 4 ? "setFloat32" : "setFloat64"](0, value, true);
    return (bytes) => bytes.set(new Uint8Array(view.buffer).subarray(0, bytes.length));
  });
}

function strings(terminator: 0 | 1): Directive {
  return ({ layout }, tokens, place) =>
    tokens.list(() => {
      const text = tokens.string();
      layout.add({ place, size: text.length + terminator, write: (bytes) => bytes.set(text) });
    });
}

const space: Directive = (state, tokens, place) => {
  const count = state.expressions.parse(tokens);
  if (tokens.accept(",")) addValue(state, place, 1, count, integerWriter(state.expressions.parse(tokens), 1));
  else state.layout.add({ place, size: 0, sizeAt: () => count.within(0, MAX_SIZE, "a size") });
};

const fill: Directive = (state, tokens, place) => {
  const next = (): Expression | undefined =>
    tokens.accept(",") ? state.expressions.parse(tokens) : undefined;
  const count = state.expressions.parse(tokens);
  const size = next()?.within(1, 8, "the size of a value") ?? 1;
  const value = next();
  addValue(state, place, size, count, value ? integerWriter(value, size) : () => {});
};

const unsupported: Directive = (_state, _tokens, place) => {
  throw new Mistake(place, "a source can include only text; give data to the run with --file");
};

function each(names: string, directive: Directive): Record<string, Directive> {
  return Object.fromEntries(names.split(" ").map((name) => [name, directive]));
}

export const DATA_DIRECTIVES: Readonly<Record<string, Directive>> = {
  ".byte": integers(1, false),
  ...each(".half .short .hword", integers(2, true)),
  ...each(".word .long .int", integers(4, true)),
  ...each(".dword .quad", integers(8, true)),
  ".2byte": integers(2, false),
  ".4byte": integers(4, false),
  ".8byte": integers(8, false),
  ...each(".float .single", floats(4)),
  ".double": floats(8),
  ".ascii": strings(0),
  ...each(".asciz .asciiz .string", strings(1)),
  ...each(".space .skip .zero", space),
  ".fill": fill,
  ".incbin": unsupported,
};
