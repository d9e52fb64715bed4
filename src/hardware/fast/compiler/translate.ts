/**
 * Turns an expression of JavaScript into WebAssembly that gives the same low 32 bits. It throws
 * `Untranslatable` at anything whose meaning it does not know exactly.
 */
import { type MeaningExpression, Untranslatable } from "./expressions.js";
import { apply, type Code, choose, I32, I64, i32, load, store } from "./wasm.js";

/**
 * How JavaScript's number is to be read from those 32 bits. A "small" one reads the same with a sign
 * or without. A "wide" one may have had more bits, and a "quotient" may have had a fraction too.
 * A "boolean" is 0 or 1, and a store gives "nothing".
 */
type Range = "nothing" | "boolean" | "small" | "signed" | "unsigned" | "wide" | "quotient";
type Value = Readonly<{ code: Code; range: Range }>;

/** These cut their operands to 32 bits, so any range will do. */
const BIT_OPERATIONS: Readonly<Record<string, number>> = {
  "|": I32.or,
  "^": I32.xor,
  "&": I32.and,
  "<<": I32.shl,
  ">>": I32.shrS,
  ">>>": I32.shrU,
  "Math.imul": I32.mul,
};
const SUMS: Readonly<Record<string, number>> = { "+": I32.add, "-": I32.sub };
const COMPARISONS: Readonly<Record<string, Readonly<{ signed: number; unsigned: number }>>> = {
  "===": { signed: I32.eq, unsigned: I32.eq },
  "!==": { signed: I32.ne, unsigned: I32.ne },
  "<": { signed: I32.ltS, unsigned: I32.ltU },
  ">=": { signed: I32.geS, unsigned: I32.geU },
};

/** The methods of a `DataView` of RAM, which starts at address 0 of WebAssembly's memory. */
const MEMORY_METHODS = new Map([
  ["getInt8", { opcode: I32.load8S, bytes: 1, stores: false }],
  ["getUint8", { opcode: I32.load8U, bytes: 1, stores: false }],
  ["getInt16", { opcode: I32.load16S, bytes: 2, stores: false }],
  ["getUint16", { opcode: I32.load16U, bytes: 2, stores: false }],
  ["getInt32", { opcode: I32.load, bytes: 4, stores: false }],
  ["setInt8", { opcode: I32.store8, bytes: 1, stores: true }],
  ["setInt16", { opcode: I32.store16, bytes: 2, stores: true }],
  ["setInt32", { opcode: I32.store, bytes: 4, stores: true }],
]);

/** That `DataView`, or a signed number. A number's code may be run twice or not at all, so it must have no effect. */
export type MeaningParameter = "memory" | Code;

export function translate(expression: MeaningExpression, parameters: readonly MeaningParameter[]): Code {
  return evaluate(expression, parameters).code;
}

function evaluate(expression: MeaningExpression, parameters: readonly MeaningParameter[]): Value {
  switch (expression.kind) {
    case "true":
      return { code: i32(1), range: "boolean" };
    case "number":
      return constant(expression.value);
    case "parameter":
      return numberIn(parameters[expression.position]);
    case "method":
      if (parameters[expression.position] !== "memory")
        throw new Untranslatable(`${expression.name} of something other than the memory`);
      return accessMemory(expression.name, expression.operands, parameters);
    case "operation":
      return operate(expression.name, evaluateOperands(expression.operands, parameters));
  }
}

function evaluateOperands(
  operands: readonly MeaningExpression[],
  parameters: readonly MeaningParameter[],
): Value[] {
  const values = operands.map((operand) => evaluate(operand, parameters));
  if (values.some(({ range }) => range === "nothing")) throw new Untranslatable("the result of a store");
  return values;
}

function constant(value: number): Value {
  if (value >= 2 ** 32) throw new Untranslatable(`${value}, which has more than 32 bits`);
  return { code: i32(value), range: value < 2 ** 31 ? "small" : "wide" };
}

function numberIn(parameter: MeaningParameter | undefined): Value {
  if (parameter === undefined || parameter === "memory")
    throw new Untranslatable("a parameter that is not a number");
  return { code: parameter, range: "signed" };
}

function accessMemory(
  name: string,
  operands: readonly MeaningExpression[],
  parameters: readonly MeaningParameter[],
): Value {
  const method = MEMORY_METHODS.get(name);
  if (!method) throw new Untranslatable(name);
  const { opcode, bytes, stores } = method;
  // WebAssembly is little-endian. A DataView is so only if its last argument is `true`.
  const takesByteOrder = bytes > 1;
  const expected = (stores ? 2 : 1) + (takesByteOrder ? 1 : 0);
  if (operands.length !== expected) throw new Untranslatable(`${name} with ${operands.length} arguments`);
  if (takesByteOrder && operands.at(-1)?.kind !== "true")
    throw new Untranslatable(`${name} that may be big-endian`);

  const [address, value] = evaluateOperands(operands, parameters) as [Value, Value];
  if (stores) return { code: store(opcode, 0, exact(address), value.code), range: "nothing" };
  return { code: load(opcode, 0, exact(address)), range: "signed" };
}

function operate(name: string, operands: readonly Value[]): Value {
  const [a, b, c] = operands as [Value, Value, Value];
  if (operands.length === 1) return unary(name, a);
  if (operands.length === 2) return binary(name, a, b);
  if (name !== "?:") throw new Untranslatable(`${name} with ${operands.length} arguments`);
  const mayHaveFraction = b.range === "quotient" || c.range === "quotient";
  return { code: choose(exact(a), b.code, c.code), range: mayHaveFraction ? "quotient" : "wide" };
}

function unary(name: string, a: Value): Value {
  if (name === "unary +") return a.range === "boolean" ? { code: a.code, range: "small" } : a;
  if (name === "unary -") return binary("-", { code: i32(0), range: "small" }, a);
  if (name === "unary ~") return binary("^", { code: i32(-1), range: "signed" }, a);
  if (name === "unary !") return { code: apply(I32.eqz, exact(a)), range: "boolean" };
  throw new Untranslatable(name);
}

function binary(name: string, a: Value, b: Value): Value {
  const bitOperation = BIT_OPERATIONS[name];
  if (bitOperation)
    return { code: apply(bitOperation, a.code, b.code), range: name === ">>>" ? "unsigned" : "signed" };
  const sum = SUMS[name];
  if (sum && a.range !== "quotient" && b.range !== "quotient")
    return { code: apply(sum, a.code, b.code), range: "wide" };
  const comparison = COMPARISONS[name];
  if (comparison) return { code: apply(comparison[sharedSign(a, b)], a.code, b.code), range: "boolean" };
  if (name !== "/" && name !== "%") throw new Untranslatable(name);
  // Dividing by 0 would trap. JavaScript gives an infinity or NaN, which is cut to 0.
  return { code: choose(b.code, divide(name, a, b), i32(0)), range: "quotient" };
}

function divide(name: "/" | "%", a: Value, b: Value): Code {
  if (sharedSign(a, b) === "unsigned") return apply(name === "/" ? I32.divU : I32.remU, a.code, b.code);
  if (name === "%") return apply(I32.remS, a.code, b.code);
  // In 32 bits, -2^31 / -1 would trap.
  return apply(I32.fromI64, apply(I64.divS, apply(I64.fromI32, a.code), apply(I64.fromI32, b.code)));
}

/** A boolean has none, so it is never compared or divided: `true === 1` is false. */
function sharedSign(a: Value, b: Value): "signed" | "unsigned" {
  for (const sign of ["signed", "unsigned"] as const) {
    if ([a, b].every(({ range }) => range === sign || range === "small")) return sign;
  }
  throw new Untranslatable(`a ${a.range} number with a ${b.range} one`);
}

/** For where more than the low 32 bits could matter. */
function exact({ code, range }: Value): Code {
  if (range === "wide" || range === "quotient") throw new Untranslatable(`a ${range} condition or address`);
  return code;
}
