/** Turns an expression of JavaScript into WebAssembly that gives the same low 32 bits. */
import { type MeaningExpression, Untranslatable } from "./expressions.js";
import { apply, type Code, choose, I32, I64, i32, load, store } from "./wasm.js";

/**
 * How JavaScript's number is to be read from those 32 bits. A "small" one reads the same with a sign
 * or without. A "wide" one may have had more bits, and a "quotient" may have had a fraction too.
 */
type Range = "small" | "signed" | "unsigned" | "wide" | "quotient";
type Value = Readonly<{ code: Code; range: Range }>;

/** These cut their operands to 32 bits, so any range will do. */
const BIT_OPERATIONS: Readonly<Record<string, number>> = {
  "|": I32.or,
  "^": I32.xor,
  "&": I32.and,
  "<<": I32.shl,
  ">>": I32.shrS,
  ">>>": I32.shrU,
  imul: I32.mul,
};
const SUMS: Readonly<Record<string, number>> = { "+": I32.add, "-": I32.sub };
const COMPARISONS: Readonly<Record<string, Readonly<{ signed: number; unsigned: number }>>> = {
  "===": { signed: I32.eq, unsigned: I32.eq },
  "!==": { signed: I32.ne, unsigned: I32.ne },
  "<": { signed: I32.ltS, unsigned: I32.ltU },
  ">=": { signed: I32.geS, unsigned: I32.geU },
};
/** The methods of a `DataView` of RAM, which is little-endian and starts at address 0 of WebAssembly's memory. */
const GETTERS: Readonly<Record<string, number>> = {
  getInt8: I32.load8S,
  getUint8: I32.load8U,
  getInt16: I32.load16S,
  getUint16: I32.load16U,
  getInt32: I32.load,
};
const SETTERS: Readonly<Record<string, number>> = {
  setInt8: I32.store8,
  setInt16: I32.store16,
  setInt32: I32.store,
};

/** The parameters are signed. Their code may be run twice or not at all, so it must have no effect. */
export function translate(expression: MeaningExpression, parameters: readonly Code[]): Code {
  return evaluate(expression, parameters).code;
}

function evaluate(expression: MeaningExpression, parameters: readonly Code[]): Value {
  if (expression.kind === "parameter")
    return { code: parameters[expression.position] as Code, range: "signed" };
  if (expression.kind === "number")
    return { code: i32(expression.value), range: expression.value < 2 ** 31 ? "small" : "wide" };

  const { name, operands } = expression;
  const [a, b, c] = operands.map((operand) => evaluate(operand, parameters)) as [Value, Value, Value];
  if (name in GETTERS) return { code: load(GETTERS[name] as number, 0, a.code), range: "signed" };
  if (name in SETTERS) return { code: store(SETTERS[name] as number, 0, a.code, b.code), range: "wide" };
  if (name === "?:") {
    const mayHaveFraction = b.range === "quotient" || c.range === "quotient";
    return { code: choose(exact(a), b.code, c.code), range: mayHaveFraction ? "quotient" : "wide" };
  }
  if (name.startsWith("unary")) return unary(name, a);
  return binary(name, a, b);
}

function unary(name: string, a: Value): Value {
  if (name === "unary +") return a;
  if (name === "unary -") return binary("-", { code: i32(0), range: "small" }, a);
  if (name === "unary ~") return binary("^", { code: i32(-1), range: "signed" }, a);
  return { code: apply(I32.eqz, exact(a)), range: "small" };
}

function binary(name: string, a: Value, b: Value): Value {
  const bitOperation = BIT_OPERATIONS[name];
  if (bitOperation)
    return { code: apply(bitOperation, a.code, b.code), range: name === ">>>" ? "unsigned" : "signed" };
  const sum = SUMS[name];
  if (sum && a.range !== "quotient" && b.range !== "quotient")
    return { code: apply(sum, a.code, b.code), range: "wide" };
  const comparison = COMPARISONS[name];
  if (comparison) return { code: apply(comparison[sharedSign(a, b)], a.code, b.code), range: "small" };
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

function sharedSign(a: Value, b: Value): "signed" | "unsigned" {
  for (const sign of ["signed", "unsigned"] as const) {
    if ([a, b].every(({ range }) => range === sign || range === "small")) return sign;
  }
  throw new Untranslatable(`a ${a.range} number with a ${b.range} one`);
}

/** For where more than the low 32 bits could matter. */
function exact({ code, range }: Value): Code {
  if (range === "wide" || range === "quotient") throw new Untranslatable(`a ${range} condition`);
  return code;
}
