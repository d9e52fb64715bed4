import { describe, expect, test } from "vitest";
import { replay } from "../../src/index.js";
import { parseMatch } from "../../src/traces/reading/match.js";
import { read } from "../support/traces.js";

const matching = (text, pattern, options) => read(text, { match: parseMatch(pattern), ...options });

/** A ready-made list of columns or pattern, which no message should have. */
const GUESS = /--columns \S*,\S|\(\?</;

function complaintAbout(text) {
  try {
    return `no complaint: ${read(text)}`;
  } catch (error) {
    return error.message;
  }
}

describe("a refusal names a flag, and that flag reads the trace rightly", () => {
  // biome-ignore format: one trace a line
  test.each([
    ["BEGIN 1 40\nUSE 1 2\nUSE 1 3\nUSE 1 2\nEND 1", "USE (?<pid>\\d+) (?<page>\\d+)", "pages: 2 3 2"],
    ["START 1 9\nSTART 2 9\nREFERENCE 1 2\nREFERENCE 2 2\nREFERENCE 1 2\nSTOP 1\nSTOP 2", "REFERENCE (?<pid>\\d+) (?<page>\\d+)", "pages: 2 2:2 2"],
    ["alloc 1 4\nread 1 2\nwrite 1 3\nread 1 2\nfree 1", "(?<access>read|write) (?<pid>\\d+) (?<page>\\d+)", "pages: 2 3w 2"],
    ["R 0x1000\nW 0x2000\nR 0x3000\nSWITCH 2\nR 0x1000", "^(?<access>[RW]) (?<address>\\w+)", "addresses: 0x1 0x2w 0x3 0x1"],
    ["12W-7R-12R", "(?<page>\\d+)(?<access>[RW])", "pages: 12w 7 12"],
    ["R(7), W(0), R(1)", "(?<access>[RW])\\((?<page>\\d+)", "pages: 7 0w 1"],
    ["1-2-3-4", "(?<page>\\d+)", "pages: 1 2 3 4"],
    ["1:4,2:7,1:9", "(?<pid>\\d+):(?<page>\\d+)", "pages: 4 2:7 9"],
    ["4 5 6 -1", "(?<!-)(?<page>\\d+)", "pages: 4 5 6"],
    ["4\n5\n6\n-1", "^(?<page>\\d+)", "pages: 4 5 6"],
  ])("--match, for %j", (text, pattern, references) => {
    expect(complaintAbout(text)).toContain("--match REGEX");
    expect(complaintAbout(text)).not.toMatch(GUESS);
    expect(matching(text, pattern)).toBe(references);
  });

  // biome-ignore format: one trace a line
  test.each([
    ["1A00 4\n1FFE 8\n3A20 2", "1: '1A00'  2: '4'", "address,size", "addresses: 0x1 0x1 0x2 0x3"],
    ["4,0x1ffe,W\n8,0x3000,R\n2,0x3ffe,R", "1: '4'  2: '0x1ffe'  3: 'W'", "size,address,access", "addresses: 0x1w 0x2w 0x3 0x3"],
    ["W,0x2010,0x55\nR,0x2010", "1: 'W'  2: '0x2010'  3: '0x55'", "access,address,-", "addresses: 0x2w 0x2"],
    ["W,0x2010,0x55\nR,0x2010\nR,0x3010", "1: 'W'  2: '0x2010'  3: '0x55'", "access,address,-", "addresses: 0x2w 0x2 0x3"],
    ["2, 1a10, r\tcomment, with commas\n1, 2b20, w\n2, 1a14, r\tmore", "1: '2'  2: '1a14'  3: 'r'", "pid,address,access,-", "addresses: 2:0x1 0x2w 2:0x1"],
    ["pid=1 addr=0x1000 op=R\npid=2 addr=0x1000 op=W", "1: 'pid'  2: '1'  3: 'addr'  4: '0x1000'  5: 'op'  6: 'R'", "-,pid,-,address,-,access", "addresses: 0x1 2:0x1w"],
    ["0 1 6f8bc0 19\n0 1 6f8bc8 b1\n0 0 6f8bc0 2c\n0 1 6f8bc8 ff", "1: '0'  2: '1'  3: '6f8bc0'  4: '19'", "-,access,address,-", "addresses: 0x6f8w 0x6f8w 0x6f8 0x6f8w"],
    ["I:R:c84\nD:R:81c\nD:W:181c", "1: 'I'  2: 'R'  3: 'c84'", "-,access,address", "addresses: 0x0 0x0 0x1w"],
    ["page a,page b\n1,2", "1: 'page a'  2: 'page b'", "-,page", "pages: 2"],
  ])("--columns, for %j", (text, fields, columns, references) => {
    const message = complaintAbout(text);
    expect(message).toContain(`its fields are  ${fields}`);
    expect(message).toContain("page, address, access, pid, size, or - to skip one");
    expect(message).not.toMatch(GUESS);
    expect(read(text, { columns })).toBe(references);
  });

  test("--skip", () => {
    const text = "# frames\n3\n7 0 1 2 0 3";
    expect(complaintAbout(text)).toContain("--skip 2 starts after line 2");
    expect(read(text, { skip: 2 })).toBe("pages: 7 0 1 2 0 3");
  });

  test("a wide line shows only its first fields", () =>
    expect(complaintAbout(`R ${"7 ".repeat(40)}\n`.repeat(3))).toContain("16: '7'  …\n"));
});

describe("the refusal of one page too many names its line", () => {
  const LIMIT = 2 ** 22;
  // With pages of one byte, the last 32 of these lines touch as many pages as are allowed.
  const STEP = LIMIT / 32;
  const sizes = Array.from({ length: 32 }, (_, index) => `0x${(index * STEP).toString(16)} ${STEP}\n`);
  // So do these five, in a list of pages.
  const ranges = [
    "0..999999",
    "1000000..1999999",
    "2000000..2999999",
    "3000000..3999999",
    `4000000..${LIMIT - 1}`,
  ];

  test.each([
    [
      "in rows",
      `${"0x0 1\n".repeat(1500)}${sizes.join("")}0x0 1\n0x400000 1\n0x0 1\n`,
      { columns: "address,size", pageSize: 1 },
      1534,
    ],
    ["in a column", `${"0\n".repeat(1500)}${ranges.join("\n")}\n0\n7\n${LIMIT}\n0\n`, {}, 1508],
  ])("%s", (_, text, options, line) =>
    expect(() => replay(Buffer.from(text), { frames: 1, policy: "lru", ...options })).toThrow(
      `line ${line}: there are more than the limit of 4,194,304 distinct pages`,
    ),
  );
});

describe("the line that is blamed", () => {
  test.each([
    ["W,0x2010,0x55\nR,0x2010\nR,0x3010", "line 1: 'W,0x2010,0x55' has more columns"],
    ["4 5 6 -1", "line 1: '-1' is not a page's number or name: it is negative; if it only marks the end"],
    ["address,op\nhex,R/W\n0x1000,R\n0x2000,W", "line 2: 'hex,R/W' is under the heading"],
    ["page,op\nnumber,r/w\n1,R\n2,W", "line 2: 'number,r/w' is under the heading"],
    ["time,page\nms,#\n1,4\n2,5", "line 2: 'ms,' is under the heading"],
  ])("%j", (text, words) => expect(complaintAbout(text)).toContain(words));
});

test.each([
  "Reference string: 7 0 1 2 0 1\nFrames: 3\nPage faults: 4",
  "Page: 7 0 1 2 0 1\nDirty: 0 1 0 1 0 0",
  "Process 1: 7 0 1\nProcess 2: 7 0 1",
  "String 1: 7 0 1 2 0 1\nString 2: 1 2 3 4 5 6",
  "Reference,Frame 1,Frame 2,Fault\n8,8,,F\n7,8,7,F\n4,4,7,F\nTotal,,,4",
  "7 -3 1 -2 3 1",
  "1-5, 7-9",
  "1.5 2.5 3.5",
  "(a) 1 2 3 4 1 2",
])("nothing that would miscount is offered for %j", (text) => {
  const message = complaintAbout(text);
  expect(message).toContain("--match REGEX");
  expect(message).not.toContain("--base");
  expect(message).not.toMatch(GUESS);
});
