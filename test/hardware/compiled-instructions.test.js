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
  const module = new WebAssembly.Module(
    moduleOf({ parameters: [TYPE.i32, TYPE.i32], results: [TYPE.i32], locals: [], body }, []),
  );
  const host = { memory, call: (op, a, b) => callMeaning(core, op, a, b) };
  return { run: new WebAssembly.Instance(module, { host }).exports.run, memory: core.memory };
}

const fromText = (text) => compiled(translate(parseArrowFunction(text), [get(0), get(1)])).run;
const minify = (meaning) => minifySync("meaning.js", `f(${meaning})`).code.slice("f(".length, -");".length);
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
  expect(resultsOf(fromText(minify(meaning)))).toEqual(resultsOf(meaning));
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

const fromAccessText = (text) => translate(parseArrowFunction(text), ["memory", get(0), get(1)]);

test.each([LOADS, STORES].flatMap(opsOf))("%s is translated the same once it is minified", (_, op) => {
  expect(fromAccessText(minify(LOADS[op] ?? STORES[op]))).toEqual(meaningOf(op, get(0), get(1)));
});

test.each([
  ["a big-endian load", "(memory, at) => memory.getInt32(at, !1)"],
  ["a load with no byte order, which is big-endian", "(memory, at) => memory.getUint16(at)"],
  ["a store with no byte order", "(memory, at, value) => memory.setInt32(at, value)"],
  ["a store of `true`, with no byte order", "(memory, at) => memory.setInt16(at, true)"],
  ["a byte order that may change", "(memory, at, value) => memory.setInt16(at, value, value)"],
  ["a store with no value", "(memory, at) => memory.setInt8(at)"],
  ["the result of a store", "(memory, at, value) => memory.setInt8(at, value) | 0"],
  ["a method that it does not know", "(memory, at) => memory.getFloat32(at, true)"],
  ["a method that every object has", "(memory, at) => memory.toString(at)"],
  ["another memory", "(memory, at) => other.getInt8(at)"],
  ["the memory as a number", "(memory, at) => memory + at"],
  ["an address that may have overflowed", "(memory, at) => memory.getInt8(at + at)"],
])("the compiler refuses %s", (_, text) => {
  expect(() => fromAccessText(text)).toThrow(Untranslatable);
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
  ["an increment, which looks like two signs", "(a, b) => ++a"],
  ["a boolean against a number", "(a, b) => (a < b) === 1"],
  ["a number of more than 32 bits", "(a, b) => a + 9007199254740993 | 0"],
  ["a parameter that it is not given", "(a, b, c) => c"],
  ["another function of Math", "(a, b) => Math.abs(a)"],
  ["imul of something other than Math", "(a, b) => helpers.imul(a, b)"],
  ["imul with one argument", "(a, b) => Math.imul(a)"],
  ["imul with three arguments", "(a, b) => Math.imul(a, b, b)"],
  ["a method of a number", "(a, b) => a.getInt8(b)"],
  ["statements", "(a, b) => { return a; }"],
])("the compiler does not guess at %s", (_, text) => {
  expect(() => fromText(text)).toThrow(Untranslatable);
});
