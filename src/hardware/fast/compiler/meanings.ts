/**
 * The compiler has no semantics of its own. It translates the text of each function in `cpu/semantics.ts`.
 * If a function is more than one plain expression, or a bundler has made it so, compiled code calls it.
 */
import { Op } from "../../../isa/instructions.js";
import {
  ATOMICS,
  CONDITIONS,
  indirectTarget,
  LOADS,
  RESULTS,
  type Reserver,
  STORES,
} from "../../cpu/semantics.js";
import { type MeaningExpression, parseArrowFunction, Untranslatable } from "./expressions.js";
import { type MeaningParameter, translate } from "./translate.js";
import { type Code, callHost, drop, i32 } from "./wasm.js";

const expressions = new Map<Op, MeaningExpression | undefined>();

/** Undefined if compiled code has to call the function. */
export function expressionFor(op: Op): MeaningExpression | undefined {
  if (!expressions.has(op)) expressions.set(op, findExpression(op));
  return expressions.get(op);
}

function findExpression(op: Op): MeaningExpression | undefined {
  const meaning =
    op === Op.Jalr ? indirectTarget : (RESULTS[op] ?? CONDITIONS[op] ?? LOADS[op] ?? STORES[op]);
  try {
    const expression = parseArrowFunction(String(meaning));
    // A trial, which throws now if it ever would.
    translate(expression, parametersOf(op, i32(0), i32(0)));
    return expression;
  } catch (error) {
    if (error instanceof Untranslatable) return undefined;
    throw error;
  }
}

/** What the instruction makes of its operands. For an access they are the physical address and the value to store. */
export function meaningOf(op: Op, a: Code, b: Code): Code {
  const expression = expressionFor(op);
  if (expression) return translate(expression, parametersOf(op, a, b));
  const call = callHost(i32(op), a, b);
  return STORES[op] ? drop(call) : call;
}

function parametersOf(op: Op, a: Code, b: Code): MeaningParameter[] {
  if (LOADS[op]) return ["memory", a];
  return STORES[op] ? ["memory", a, b] : [a, b];
}

/** The other end of `callHost`. */
export function callMeaning(core: Reserver, op: Op, a: number, b: number): number {
  if (op === Op.Jalr) return indirectTarget(a, b);
  if (CONDITIONS[op]) return CONDITIONS[op](a, b) ? 1 : 0;
  STORES[op]?.(core.memory, a, b);
  return RESULTS[op]?.(a, b) ?? ATOMICS[op]?.(core, a, b) ?? LOADS[op]?.(core.memory, a) ?? 0;
}
