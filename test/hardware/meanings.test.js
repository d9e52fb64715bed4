import { minifySync } from "vite";
import { expect, test } from "vitest";
import { CONDITIONS, LOADS, RESULTS, STORES } from "../../src/hardware/cpu/semantics.js";
import { parseArrowFunction, Untranslatable } from "../../src/hardware/fast/compiler/expressions.js";
import { callMeaning, expressionFor, meaningOf } from "../../src/hardware/fast/compiler/meanings.js";
import { translate } from "../../src/hardware/fast/compiler/translate.js";
import { get, i32, moduleOf, TYPE } from "../../src/hardware/fast/compiler/wasm.js";
import { Op } from "../../src/isa/instructions.js";

const EDGES = [0, 1, -1, 2, -2, 7, -7, 31, 32, 33, 0x80, 0xffff, 0x8000, 0x12345678, 2 ** 31 - 1, -(2 ** 31)];
const PAIRS = EDGES.flatMap((a) => EDGES.map((b) => [a, b]));
const opsOf = (table) => Object.entries(Op).filter(([, op]) => table[op]);

/** A function of two integers, and the memory that it works on. */
function compiled(body) {
  const memory = new WebAssembly.Memory({ initial: 1 });
  const core = { memory: new DataView(memory.buffer) };
  const module = new WebAssembly.Module(moduleOf({ parameters: [TYPE.i32, TYPE.i32], locals: [], body }));
  const host = { memory, call: (op, a, b) => callMeaning(core, op, a, b) };
  return { run: new WebAssembly.Instance(module, { host }).exports.run, memory: core.memory };
}

const fromText = (text) => compiled(translate(parseArrowFunction(text), [get(0), get(1)])).run;
const resultsOf = (meaning) => PAIRS.map(([a, b]) => meaning(a, b) | 0);

test("only the high words of products are left for compiled code to call", () => {
  const ops = [RESULTS, CONDITIONS, LOADS, STORES].flatMap(opsOf).concat([["Jalr", Op.Jalr]]);
  const called = ops.filter(([, op]) => !expressionFor(op)).map(([name]) => name);
  expect(called.sort()).toEqual(["Mulh", "Mulhsu", "Mulhu"]);
});

test.each([RESULTS, CONDITIONS].flatMap(opsOf))("%s means the same in WebAssembly", (_, op) => {
  const meaning = RESULTS[op] ?? CONDITIONS[op];
  expect(resultsOf(compiled(meaningOf(op, get(0), get(1))).run)).toEqual(resultsOf(meaning));
  if (!expressionFor(op)) return;
  const minified = minifySync("meaning.js", `f(${meaning})`).code.slice("f(".length, -");".length);
  expect(resultsOf(fromText(minified))).toEqual(resultsOf(meaning));
});

test.each(opsOf(LOADS))("%s loads the same in WebAssembly", (_, op) => {
  const { run, memory } = compiled(meaningOf(op, get(0), get(1)));
  for (const value of EDGES) {
    memory.setInt32(5, value, true);
    expect(run(5, 0)).toBe(LOADS[op](memory, 5));
  }
});

test.each(opsOf(STORES))("%s stores the same in WebAssembly", (_, op) => {
  const { run, memory } = compiled([meaningOf(op, get(0), get(1)), i32(0)]);
  const expected = new DataView(new ArrayBuffer(16));
  for (const value of EDGES) {
    run(5, value);
    STORES[op](expected, 5, value);
    expect(new Uint8Array(memory.buffer, 0, 16)).toEqual(new Uint8Array(expected.buffer));
  }
});

test("a division by 0 gives what JavaScript's does, and does not trap", () => {
  expect(resultsOf(fromText("(a, b) => a / b"))).toEqual(resultsOf((a, b) => a / b));
  expect(resultsOf(fromText("(a, b) => a % b"))).toEqual(resultsOf((a, b) => a % b));
});

test.each([
  ["a sum that may have overflowed", "(a, b) => a + b < 0"],
  ["a signed number against an unsigned one", "(a, b) => a >>> 0 < b"],
  ["a fraction", "(a, b) => a / b + a / b"],
  ["an operator that it does not know", "(a, b) => a * b"],
  ["an operator that starts as a known one does", "(a, b) => a || b"],
  ["a name from outside", "(a, b) => a + offset"],
  ["a counter, as coverage adds", "(a, b) => (count(), a + b)"],
  ["statements", "(a, b) => { return a; }"],
])("the compiler does not guess at %s", (_, text) => {
  expect(() => fromText(text)).toThrow(Untranslatable);
});
