import { describe, expect, test } from "vitest";
import { replay } from "../../src/index.js";

const warningsOf = (text, options) => replay(Buffer.from(text), { frames: 3, ...options }).warnings;

describe("a first or last line that may be settings", () => {
  test.each([
    ["9 3 4 8\n5 6 5 6 7 5 6 7", 12, /the first line, '9 3 4 8'.*--skip 1/],
    ["7 0 1 2 0 3 0 4\n3\n", 9, /the last line, '3'.*put # in front of line 2/],
    [
      `${"7 0 1 2 5\n3 4 6 8 9\n4 7 2 1 3\n2 5 9 7 0\n".repeat(500)}3\n`,
      10_001,
      /the last line, '3'.*line 2,001/,
    ],
    ["100\n0x1000 R\n0x2000 W\n0x1000 R", 4, /the first line, '100'/],
    ["8\n500000\n500004\n499000\n500000", 5, /the first line, '8'.*--skip 1/],
    ["500000\n500004\n499000\n500000\n8", 5, /the last line, '8'/],
    ["6\n1\n2\n3\n1\n2\n4", 7, /the first line, '6'/],
  ])("%#: is read, with a warning", (text, count, warning) => {
    const { references, warnings } = replay(Buffer.from(text), { frames: 3 });
    expect(references).toBe(count);
    expect(warnings).toEqual([expect.stringMatching(warning)]);
  });

  test.each(["1 2 3 4 5\n1 2 3 4 5\n1 2 3", "1, 2, 3, 4, 5,\n1", "1\n2\n3\n1", "1\n2 W\n1\n3 W"])(
    "%j is only broken into lines",
    (text) => expect(warningsOf(text, text.includes("W") ? { columns: "page,access" } : {})).toEqual([]),
  );

  test.each([{ pageSize: 256 }, { format: "addresses", base: 10 }, { columns: "address", base: 10 }])(
    "is still doubted under %j",
    (options) =>
      expect(warningsOf("8\n500000\n510000\n490000\n500004", options)).toEqual([
        expect.stringContaining("the first line, '8'"),
      ]),
  );

  test.each(["8\n500000\n8\n500001\n500000\n500001", "0\n5000\n5001\n5000", "7\n1024\n3"])(
    "in %j it is only a small page",
    (text) => expect(warningsOf(text)).toEqual([]),
  );

  test("--format pages says that it belongs", () =>
    expect(warningsOf("9 3 4 8\n5 6 5 6 7 5 6 7", { format: "pages" })).toEqual([]));
});

test.each([
  ["1) 1, 2, 3, 4, 1", "'1)' was read as a reference"],
  ["3; 1,2,3,4", "'3;' was read as a reference"],
  ["read A, write B, read A", "'read' was read as a page's name"],
  ["A Bw C B", "a write is B:w"],
  ["pagesize 1024\nR 0x1000\nR 0x1400\nR 0x3000", "give --page-size"],
])("%j is read with a warning", (text, words) => expect(warningsOf(text).join()).toContain(words));
