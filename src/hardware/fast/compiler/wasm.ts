/** As much of WebAssembly's binary format as the compiler needs. */

/** Bytes, in lists of any depth. A branch names its label, and `encode` works out how far out that is. */
export type Code = number | readonly Code[] | Scope | Branch;
type Scope = Readonly<{ opening: readonly number[]; label: string | undefined; body: Code }>;
type Branch = Readonly<{ opcode: number; to: string }>;

// biome-ignore format: a table
export const I32 = {
  load: 0x28, load8S: 0x2c, load8U: 0x2d, load16S: 0x2e, load16U: 0x2f, store: 0x36, store8: 0x3a, store16: 0x3b,
  eqz: 0x45, eq: 0x46, ne: 0x47, ltS: 0x48, ltU: 0x49, leS: 0x4c, geS: 0x4e, geU: 0x4f,
  add: 0x6a, sub: 0x6b, mul: 0x6c, divU: 0x6e, remS: 0x6f, remU: 0x70,
  and: 0x71, or: 0x72, xor: 0x73, shl: 0x74, shrS: 0x75, shrU: 0x76, fromI64: 0xa7,
} as const;
export const I64 = { divS: 0x7f, fromI32: 0xac } as const;
export const F64 = { load: 0x2b, store: 0x39, sub: 0xa1, lt: 0x63, fromI32: 0xb7 } as const;
export const TYPE = { none: 0x40, i32: 0x7f, f64: 0x7c } as const;

// biome-ignore format: a table
const OPCODE = {
  block: 0x02, loop: 0x03, if: 0x04, else: 0x05, end: 0x0b, br: 0x0c, brIf: 0x0d, call: 0x10, drop: 0x1a,
  get: 0x20, set: 0x21, i32: 0x41, f64: 0x44,
} as const;

/** LEB128: seven bits to a byte, and the top bit says that more follow. This form also suits an unsigned number. */
function number(value: number): Code {
  if (value >= 0 && value < 64) return value;
  const bytes = [];
  let rest = value | 0;
  while (rest < -64 || rest > 63) {
    bytes.push((rest & 0x7f) | 0x80);
    rest >>= 7;
  }
  bytes.push(rest & 0x7f);
  return bytes;
}

export const i32 = (value: number): Code => [OPCODE.i32, number(value)];
export const get = (local: number): Code => [OPCODE.get, number(local)];
export const set = (local: number, value: Code): Code => [value, OPCODE.set, number(local)];

export function apply(opcode: number, a: Code, b?: Code): Code {
  return b === undefined ? [a, opcode] : [a, b, opcode];
}

export const drop = (value: Code): Code => [value, OPCODE.drop];

type Signature = Readonly<{ parameters: readonly number[]; results: readonly number[] }>;

/** Functions are numbered: first the host's, then the unit's own, and then its helpers. */
const HOST = 0;
const RUN = 1;
const HOST_SIGNATURE = { parameters: [TYPE.i32, TYPE.i32, TYPE.i32], results: [TYPE.i32] };

export const callHost = (...operands: Code[]): Code => [operands, OPCODE.call, HOST];

export function callHelper(index: number, ...operands: Code[]): Code {
  return [operands, OPCODE.call, RUN + 1 + index];
}

export function f64(value: number): Code {
  const bytes = new Uint8Array(8);
  new DataView(bytes.buffer).setFloat64(0, value, true);
  return [OPCODE.f64, ...bytes];
}

/** The address is `base` plus `offset`. The 0 promises no alignment. */
export function load(opcode: number, base: number, offset: Code = i32(0)): Code {
  return [offset, opcode, 0, number(base)];
}

export function store(opcode: number, base: number, offset: Code, value: Code): Code {
  return [offset, value, opcode, 0, number(base)];
}

/** A branch to a block goes to its end, and a branch to a loop goes to its start. */
export const branch = (to: string): Code => ({ opcode: OPCODE.br, to });
export const branchIf = (condition: Code, to: string): Code => [condition, { opcode: OPCODE.brIf, to }];

export function block(label: string, ...body: Code[]): Code {
  return { opening: [OPCODE.block, TYPE.none], label, body };
}

export function loop(label: string, ...body: Code[]): Code {
  return { opening: [OPCODE.loop, TYPE.none], label, body };
}

export function when(condition: Code, ...body: Code[]): Code {
  return [condition, { opening: [OPCODE.if, TYPE.none], label: undefined, body }];
}

/** `condition ? a : b`, for integers. */
export function choose(condition: Code, a: Code, b: Code): Code {
  return [condition, { opening: [OPCODE.if, TYPE.i32], label: undefined, body: [a, OPCODE.else, b] }];
}

function encode(code: Code): number[] {
  const bytes: number[] = [];
  const labels: (string | undefined)[] = [];
  const add = (part: Code): void => {
    if (typeof part === "number") {
      bytes.push(part);
    } else if (Array.isArray(part)) {
      for (let index = 0; index < part.length; index++) {
        // Most items are bytes, and a call for each would double the time.
        const item = part[index];
        if (typeof item === "number") bytes.push(item);
        else add(item);
      }
    } else if ("to" in part) {
      bytes.push(part.opcode);
      add(number(labels.length - 1 - labels.lastIndexOf(part.to)));
    } else if ("body" in part) {
      add(part.opening);
      labels.push(part.label);
      add(part.body);
      labels.pop();
      bytes.push(OPCODE.end);
    }
  };
  add(code);
  return bytes;
}

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { types: 1, imports: 2, functions: 3, exports: 7, code: 10 } as const;
const KIND = { function: 0, memory: 2 } as const;
const FUNCTION_TYPE = 0x60;

const list = (items: readonly Code[]): Code => [number(items.length), items];
const name = (text: string): Code => list(Array.from(text, (letter) => letter.charCodeAt(0)));
const signature = ({ parameters, results }: Signature): Code => [
  FUNCTION_TYPE,
  list(parameters),
  list(results),
];

function section(id: number, ...items: Code[]): Code {
  return [id, list(encode(list(items)))];
}

export interface WasmFunction extends Signature {
  /** The types of its other variables. */
  readonly locals: readonly number[];
  readonly body: Code;
}

/** A module that exports the first function as `run`. It imports `host.memory`, and `host.call`. */
export function moduleOf(run: WasmFunction, helpers: readonly WasmFunction[]): Uint8Array<ArrayBuffer> {
  const noLimits = [0, 0];
  const own = [run, ...helpers];
  // Each function has a type of its own, with the same number.
  const types = [HOST_SIGNATURE, ...own].map(signature);
  const bodies = own.map(({ locals, body }) => {
    const bytes = encode([list(locals.map((type) => [1, type])), body, OPCODE.end]);
    return encode(number(bytes.length)).concat(bytes);
  });
  const code = [own.length].concat(...bodies);
  const front = encode([
    HEADER,
    section(SECTION.types, ...types),
    section(
      SECTION.imports,
      [name("host"), name("call"), KIND.function, HOST],
      [name("host"), name("memory"), KIND.memory, noLimits],
    ),
    section(SECTION.functions, ...own.map((_, index) => RUN + index)),
    section(SECTION.exports, [name("run"), KIND.function, RUN]),
    [SECTION.code, number(code.length)],
  ]);
  return new Uint8Array(front.concat(code));
}
