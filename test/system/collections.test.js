import fc from "fast-check";
import { expect, test } from "vitest";
import { BitSet } from "../../src/base/bit-set.js";
import { PerProcess } from "../../src/kernel/process/per-process.js";
import { seeded } from "../support/arbitraries.js";

const changes = (keys) => fc.array(fc.tuple(fc.boolean(), fc.constantFrom(...keys)), { size: "medium" });

test("a BitSet holds what a Set would", () => {
  const numbers = [0, 1, 30, 31, 32, 63, 64, 2 ** 20 - 1];
  fc.assert(
    fc.property(changes(numbers), (steps) => {
      const [ours, real] = [new BitSet(), new Set()];
      for (const [adds, number] of steps)
        for (const set of [ours, real]) set[adds ? "add" : "delete"](number);
      expect([...ours.keys()]).toEqual([...real].sort((a, b) => a - b));
      expect(ours.size).toBe(real.size);
      expect(numbers.filter((number) => ours.has(number))).toEqual(
        numbers.filter((number) => real.has(number)),
      );
    }),
    seeded(100),
  );
});

test("a PerProcess holds what a Map would, in the same order", () => {
  const keys = [{}, {}, {}, {}];
  fc.assert(
    fc.property(changes(keys), (steps) => {
      const [ours, real] = [new PerProcess(), new Map()];
      for (const [value, [sets, key]] of steps.entries()) {
        if (sets) for (const map of [ours, real]) map.set(key, value);
        else expect(ours.delete(key)).toBe(real.delete(key));
      }
      const view = (map) => [map.size, [...map.values()], keys.map((key) => [map.has(key), map.get(key)])];
      expect(view(ours)).toEqual(view(real));
    }),
    seeded(100),
  );
});
