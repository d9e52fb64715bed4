import { describe, expect, test } from "vitest";
import { replay } from "../../src/index.js";
import { WorkingSet } from "../../src/traces/working-set.js";
import { read } from "../support/traces.js";

const warningsOf = (text, options) => replay(Buffer.from(text), { frames: 3, ...options }).warnings;

describe("reference strings", () => {
  test.each([
    "7,0,1",
    "7 0 1",
    "7; 0; 1",
    "[7, 0, 1]",
    "7\n0\n1\n",
    "Page\n7\n0\n1",
    '"Page number"\r\n"7"\r\n"0"\r\n"1"\r\n',
    "\n7\n\n0\n\n1\n\n",
    "Pages: 7, 0, 1.",
    "Reference string:\n7 0 1",
    "7\u00a00\t1 # three",
    "7\r0\r1",
  ])("%j", (text) => expect(read(text)).toBe("pages: 7 0 1"));

  test("names, characters and writes", () => {
    expect(read("A B C")).toBe("pages: A B C");
    expect(read("A\nB\nA")).toBe("pages: A B A");
    expect(read("012301", { isTyped: true })).toBe("characters: 0 1 2 3 0 1");
    expect(read("1w 2 3W")).toBe("pages: 1w 2 3w");
  });

  test("a long one reads the same however it was saved", () => {
    const lines = Array.from({ length: 700 }, (_, index) => (index * 37) % 1000);
    const savings = [
      `\ufeff${lines.join("\r\n")}`,
      lines.join("\r"),
      Buffer.from(`\ufeff${lines.join("\r\n")}\r\n`, "utf16le"),
      Buffer.from(`# café\n${lines.join("\n")}`, "latin1"),
    ];
    for (const saved of savings) expect(read(saved)).toBe(`pages: ${lines.join(" ")}`);
  });
});

describe("spreadsheets", () => {
  test.each([
    ['Lab three\nPage\n7.0\n"1,200"\n,,\n3', "pages: 7 1200 3"],
    ["sep=;\ntime;page;note\n1;7;ok\n2;0;ok", "pages: 7 0"],
    ["\tpage\top\n0\t7\twrite\n1\t5\tread", "pages: 7w 5"],
    ["access,address,pid\nW,1000,1\nR,2000,2", "addresses: 0x1w 2:0x2"],
    ["address\n1000\n2000", "addresses: 0x1 0x2"],
  ])("%j", (text, expected) => expect(read(text)).toBe(expected));

  test.each([
    ["a,bb\n1,2", "none is named page or address"],
    ["page\n1\n#N/A\n2", "line 3: '#N/A'"],
    ["1,200\n3,400", "could be one page or several"],
  ])("%j gets a message", (text, message) => expect(() => read(text)).toThrow(message));
});

describe("traces of addresses", () => {
  test("hex, even when every digit is decimal", () => {
    expect(read("0041f7a0 R\n1000 W\n0x2000 r")).toBe("addresses: 0x41f 0x1w 0x2");
    expect(read("address,access\n1000,W\n1100,R", { pageSize: 256 })).toBe("addresses: 0x10w 0x11");
    expect(read("1000 R\n1000 W 2")).toBe("addresses: 0x1 2:0x1w");
  });

  test("faults and write-backs", () => {
    const trace = "1000 W,2000 R,3000 R,1000 R,4000 W,2000 R,5000 R,1000 R,4000 R,2000 W".replaceAll(
      ",",
      "\n",
    );
    expect(replay(trace, { policy: ["fifo", "lru", "clock", "opt"], frames: 3 }).results).toMatchObject([
      { faults: 7, writeBacks: 2 },
      { faults: 9, writeBacks: 2 },
      { faults: 7, writeBacks: 1 },
      { faults: 6 },
    ]);
  });

  test("lackey, with addresses above 32 and 53 bits, and one access across a boundary", () => {
    const trace =
      "==7== Lackey\nI  00401000,4\n S 1ffefff010,8\n L fefff010,4\n M 00401008,4\n L 00401ffe,4\n L ffffffffff600fff,2\n==7== done";
    expect(read(trace)).toBe(
      "lackey: 0x401 0x1ffefffw 0xfefff 0x401w 0x401 0x402 0xffffffffff600 0xffffffffff601",
    );
  });

  test("Dinero, old and new", () => {
    expect(read("0 1a2b\n1 2000\n2 3000")).toBe("dinero: 0x1 0x2w 0x3");
    expect(read("r 1a2b 4\nw 2ffe 4\ni 3000 4")).toBe("dinero: 0x1 0x2w 0x3w 0x3");
  });
});

test.each([
  ["", "t holds no references"],
  [`${"1\n".repeat(8999)}?\n2`, "t, line 9000: '?'"],
  [`${"1000 R\r\n".repeat(8999)}1000 Q`, "t, line 9000: '1000 Q'"],
  ["1\n2\noops\n3", "t, line 3: 'oops'"],
  ["0 1000\n1 2000", "--format dinero if these are Dinero records, or --format pages"],
  ["0041f7a0\n0041f7a4", "could be page numbers or byte addresses"],
  ["012301401234", "could be one page, or a page for each character"],
  ["PK\x03\x04\x14\x00\x06", "not text"],
])("a message, and no guess: case %#", (text, message) =>
  expect(() => read(text, {}, 1000)).toThrow(message),
);

test("--format settles what is ambiguous", () => {
  expect(read("0 1000\n1 2000", { format: "dinero" })).toBe("dinero: 0x1 0x2w");
  expect(read("0 1000\n1 2000", { format: "pages" })).toBe("pages: 0 1000 1 2000");
});

test("the working set counts the distinct pages of the last k references", () => {
  const workingSet = new WorkingSet(3);
  workingSet.play(Int32Array.from([0, 1, 2, 2, 2, 0, 1], (page) => 2 * page));
  expect(workingSet.sizes).toEqual([1, 2, 3, 2, 1, 2, 3]);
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

test("a column headed M bit marks writes", () =>
  expect(read("Page,Ref bit,M bit\n8,1,0\n7,1,1")).toBe("pages: 8 7w"));
