import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../src/base/input-error.js";
import { PLAIN } from "../../src/explain/style.js";
import { solveTranslation } from "../../src/homework/translate.js";
import { seeded } from "../support/arbitraries.js";
import { cellsOf, LAYOUTS, spellings } from "../support/table-layouts.js";

// Each kind has four rows. Row `at` holds `value`, and `address` is answered from it.
const KINDS = {
  table: {
    flags: { fields: "4,4" },
    row: (at, value) => ({ page: 3 * at, frame: value }),
    address: (at) => 3 * at * 16,
    answer: ({ frame }) => frame,
  },
  tlbEntries: {
    flags: { fields: "4,4", tlb: "2x2" },
    row: (at, value) => ({ set: at % 2, tag: at + 2, frame: value }),
    address: (at) => ((at + 2) * 2 + (at % 2)) * 16,
    answer: ({ frame }) => frame ?? null,
  },
  segments: {
    flags: { fields: "2,4" },
    row: (at, value) => ({ segment: at, base: 1000 * at + value, limit: 16 }),
    address: (at) => 16 * at,
    answer: ({ physical }) => physical && physical % 1000,
  },
  cacheEntries: {
    flags: { segments: "0:256", cache: "2x2x2" },
    row: (at, value) => ({ set: at % 2, tag: at + 2, byte0: 7, byte1: value }),
    address: (at) => ((at + 2) * 2 + (at % 2)) * 2 + 1,
    answer: ({ cache }) => cache.value,
  },
};
const contents = fc.array(fc.record({ value: fc.integer({ min: 2, max: 99 }), isPresent: fc.boolean() }), {
  minLength: 4,
  maxLength: 4,
});

test.each(Object.keys(KINDS))("in any layout, %s gives one answer or a refusal", (key) => {
  const { flags, row, address, answer } = KINDS[key];
  const words = [0, 1, 2, 3].map((at) => `0x${address(at).toString(16)}`);
  const count = { read: 0, refused: 0 };
  fc.assert(
    fc.property(contents, spellings, (drawn, spelling) => {
      const rows = drawn.map(({ value, isPresent }, at) => ({ ...row(at, value), isPresent }));
      const cells = cellsOf({ columns: Object.keys(row(0, 0)), rows }, spelling);
      for (const write of Object.values(LAYOUTS)) {
        const text = write(cells);
        let solution;
        try {
          solution = solveTranslation(words, { ...flags, [key]: text }, PLAIN);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          for (const [, quoted] of error.message.matchAll(/'([^'\\…]+)' on line/g))
            expect(text).toContain(quoted);
          count.refused++;
          continue;
        }
        count.read++;
        expect({
          text,
          answers: solution.json.addresses.map(answer),
          namesDirty: solution.remarks.join().includes("Dirty"),
        }).toEqual({
          text,
          answers: drawn.map(({ value, isPresent }) => (isPresent ? value : null)),
          namesDirty: spelling.hasDirty,
        });
      }
    }),
    seeded(12),
  );
  // A reader must not pass by refusing. It does refuse a "Byte" whose number is on the line below.
  expect(count.refused).toBeLessThan(count.read / 10);
});
