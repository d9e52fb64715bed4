import { describe, expect, test } from "vitest";
import { replay } from "../../src/index.js";
import { parseMatch } from "../../src/traces/reading/match.js";
import { pagewalk } from "../support/cli.js";
import { read } from "../support/traces.js";

const matching = (text, pattern, options) => read(text, { match: parseMatch(pattern), ...options });
const warningsOf = (text, options) => replay(Buffer.from(text), { frames: 3, ...options }).warnings;

/** A ready-made list of columns or pattern, which no message should have. */
const GUESS = /--columns \S*,\S|\(\?</;

function complaintAbout(text) {
  try {
    return `no complaint: ${read(text)}`;
  } catch (error) {
    return error.message;
  }
}

describe("--match", () => {
  test.each([
    ["12W-7R-12R", "(?<page>\\d+)(?<access>[RW])", "pages: 12w 7 12"],
    ["BEGIN 1 40\nUSE 1 2\nUSE 2 2\nEND 1", "USE (?<pid>\\d+) (?<page>\\d+)", "pages: 2 2:2"],
    ["get #4 // first\nget #5*", "#(?P<page>\\d+)(?<access>\\*)?", "pages: 4 5w"],
    ["Load A, LOAD B", "(?i)load (?<page>\\w)", "pages: A B"],
    ["1, 2", "(?<page>\\d*)", "pages: 1 2"],
    // The 0x is outside the group, and still says that 2000 is hex.
    ["at 0x2000\nat 0x1000", "at 0x(?<address>\\w+)", "addresses: 0x2 0x1"],
    [`${"preamble\n".repeat(3000)}page 7`, "page (?<page>\\d+)", "pages: 7"],
  ])("%#: %.30s", (text, pattern, references) => expect(matching(text, pattern)).toBe(references));

  test("counts the lines with no match, but not blank ones", () => {
    const input = "BEGIN 1 40\n\nUSE 1 2\nEND 1\n";
    const { stderr, stdout } = pagewalk(["replay", "--json", "--match", "USE 1 (?<page>\\d+)"], { input });
    expect(stderr).toContain("2 lines had no match: the first is line 1, 'BEGIN 1 40'");
    expect(JSON.parse(stdout).references).toBe(1);
  });

  test("warns of a comment that matches", () =>
    expect(warningsOf("# 3 frames\n1 2", { match: /(?<page>\d+)/ }).join()).toContain(
      "line 1, '# 3 frames'",
    ));

  test.each([
    ["(\\d+)", "must have one group named page or address"],
    ["(?<page>\\d) (?<address>\\d)", "must have one group named page or address"],
    ["(?<page>\\d) (?<acess>.)", "not 'acess'"],
    ["(?<page>\\d", "is not a regular expression: unterminated group"],
    ["(?<page>[[:digit:]]+)", "write \\d"],
    [`(?<page>${"a".repeat(1000)})`, "at most 1,000 characters"],
  ])("refuses %.30s", (pattern, words) => expect(() => parseMatch(pattern)).toThrow(words));

  test("names the line of a bad value, and says when nothing matches", () => {
    expect(() => matching("1 R\n2 Q", "(?<page>\\d) (?<access>.)")).toThrow("line 2: '2 Q' has 'Q'");
    expect(() => matching("1 2", "x(?<page>\\d)")).toThrow("--match finds nothing in lines such as '1 2'");
    expect(() => read("1 2", { match: parseMatch("(?<page>.)"), columns: "page" })).toThrow("not both");
  });

  test("a pattern that would backtrack for ever ends", () =>
    expect(pagewalk(["replay", "--match", "(?<page>(a+)+)b"], { input: "a".repeat(80) }).status).toBe(2));
});

describe("--skip", () => {
  test("counts every line, and later messages keep the file's own numbers", () => {
    expect(read('3 "frames\n\n# x\n7 0 1', { skip: 3 })).toBe("pages: 7 0 1");
    expect(() => read("3\n7\n8\n9x", { skip: 1 })).toThrow("line 4");
    expect(() => read("1\n2", { skip: 5 })).toThrow("holds no references after the 5 lines of --skip");
  });
});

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

describe("--columns with size", () => {
  const text = "1A00 4\n1A10 8\n1A20 2\n";

  test("three accesses in one page of 256 bytes are one fault", () => {
    const flags = ["replay", "--json", "--page-size", "256"];
    expect(pagewalk(flags, { input: text })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("line 1: '1A00 4' has 2 fields"),
    });
    const counts = { references: 3, results: [{ faults: 1 }] };
    const { stdout } = pagewalk([...flags, "--columns", "address,size"], { input: text });
    expect(JSON.parse(stdout)).toMatchObject(counts);
    expect(replay(text, { frames: 3, pageSize: 256, columns: ["address", "size"] })).toMatchObject(counts);
  });

  test("far down a long trace too, an access touches both pages", () =>
    expect(read("1FFE 4\n".repeat(1500), { columns: "address,size" }, 4096)).toBe(
      `addresses:${" 0x1 0x2".repeat(1500)}`,
    ));

  test.each([
    ["page,size", "beside a page, skip it with -"],
    ["address,size,size", "names size twice"],
  ])("%s is refused", (columns, words) => expect(() => read(text, { columns })).toThrow(words));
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

test("a name is the same in NFC and in NFD", () => {
  expect(read("process,page\ncaf\u00e9,1\ncafe\u0301,1")).toBe("pages: caf\u00e9:1 caf\u00e9:1");
  expect(read("caf\u00e9 b cafe\u0301")).toBe("pages: caf\u00e9 b caf\u00e9");
});

test("a column of sizes makes an access touch both pages", () => {
  // 0xffe + 4 reaches 0x1001. Long traces take another way through the reader.
  const rows = "0xffe,R,4\n0x2ffc,W,4\n";
  expect(read(`address,op,size\n${rows}`)).toBe("addresses: 0x0 0x1 0x2w");
  expect(read(`address,op,size\n${rows.repeat(900)}`, {}, 4096)).toBe(
    `addresses:${" 0x0 0x1 0x2w".repeat(900)}`,
  );
  expect(read("page,size\n1,8192\n2,4")).toBe("pages: 1 2");
  expect(warningsOf("address,size\n0xffe,word\n0x3000,byte").join()).toContain("'size' is skipped");
});

test("a row of decimal addresses that starts with 0 is no Dinero record", () =>
  expect(read("0 1000000 250", { isTyped: true, pageSize: 100 })).toBe("addresses: 0 10000 2"));

test("a range goes up or down", () => {
  const typed = (text) => read(text, { isTyped: true });
  expect(typed("1..4")).toBe("pages: 1 2 3 4");
  expect(typed("9, 3..1w, 10..10")).toBe("pages: 9 3w 2w 1w 10");
  expect(typed("1..2\n2..1")).toBe("pages: 1 2 2 1");
  expect(() => typed("0..1000000")).toThrow("limit of 1,000,000");
});

test.each([
  ["1) 1, 2, 3, 4, 1", "'1)' was read as a reference"],
  ["3; 1,2,3,4", "'3;' was read as a reference"],
  ["read A, write B, read A", "'read' was read as a page's name"],
  ["A Bw C B", "a write is B:w"],
  ["pagesize 1024\nR 0x1000\nR 0x1400\nR 0x3000", "give --page-size"],
])("%j is read with a warning", (text, words) => expect(warningsOf(text).join()).toContain(words));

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

test("a column headed M bit marks writes", () =>
  expect(read("Page,Ref bit,M bit\n8,1,0\n7,1,1")).toBe("pages: 8 7w"));
