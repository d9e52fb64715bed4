import { describe, expect, test } from "vitest";
import { replay } from "../../src/index.js";
import { parseMatch } from "../../src/traces/reading/match.js";
import { pagewalk } from "../support/cli.js";
import { read } from "../support/traces.js";

const matching = (text, pattern, options) => read(text, { match: parseMatch(pattern), ...options });
const warningsOf = (text, options) => replay(Buffer.from(text), { frames: 3, ...options }).warnings;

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
