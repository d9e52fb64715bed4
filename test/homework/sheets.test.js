import { describe, expect, test } from "vitest";
import { PLAIN } from "../../src/explain/style.js";
import { solveAccessTime } from "../../src/homework/eat.js";
import { solveTranslation } from "../../src/homework/translate.js";
import { pagewalk } from "../support/cli.js";

const solve = (addresses, flags) => solveTranslation(addresses.split(" ").filter(Boolean), flags, PLAIN);
const each = (key, addresses, flags) => {
  const { json } = solve(addresses, flags);
  return (json.addresses ?? [json]).map((answer) => answer[key]);
};

describe("the base of an address", () => {
  test.each([
    ["0b10", "16", [0xb10]],
    ["0bcd 1a20", undefined, [0xbcd, 0x1a20]],
    ["0bcd", undefined, [0xbcd]],
    ["0b11 0101", "16", [0xb11, 0x101]],
    ["0b11 0101", undefined, [0b110101]],
    ["0b11 25", undefined, [3, 25]],
    ["0b11, 1a20", undefined, [0xb11, 0x1a20]],
    ["0b101, ff", undefined, [5, 0xff]],
    ["0x10 1K", undefined, [16, 1024]],
  ])("%s, --base %s", (text, base, addresses) => expect(each("virtual", text, { base })).toEqual(addresses));

  test("digits too many for hex are binary, and it says so", () => {
    const flags = { base: "16", fields: "3,12" };
    const { json, remarks } = solve("0b010100111010", flags);
    expect(json.virtual).toBe(0b010100111010);
    expect(remarks.join()).toContain("is read as binary");
    expect(each("virtual", "0b01 0100 1110 10011", flags)).toEqual([0b010100111010011]);
    expect(each("virtual", "00000010", { base: "16", fields: "4,4" })).toEqual([0x10]);
  });

  test("--base 16 is not said to be idle beside 0b10", () =>
    expect(pagewalk(["translate", "0b10", "--base", "16"]).stderr).toBe(""));
});

describe("a table of whole entries", () => {
  const entry = "valid:31,frame:19-0";
  const around = (rows) =>
    [
      "ARG seed 3\nARG page size 4k\n",
      "A set top bit means that the entry is valid.",
      "  If it is 1, the low bits are the PFN.",
      "  If it is 0, the page is not valid.\n",
      "Page Table (entry 0 comes first)",
      rows,
      "\nVirtual Address Trace",
      "  VA 0x00001004 (decimal:     4100) --> PA or invalid address?\n",
      "Give each physical address, or say that there is none.",
    ].join("\n");

  test.each([
    "0 0x00000007\n1 0x80000005",
    "[ 0] 0x00000007\n[ 1] 0x80000005",
    "0:0x7,1:0x80000005",
    "VPN PTE\n1 0x80000005",
    "Index,Page table entry\n0,0x7\n1,0x80000005",
    "0x00000007\n0x80000005",
    around("  0x00000007\n  0x80000005"),
    around("  [       0]  0x00000007\n  [       1]  0x80000005"),
  ])("%j", (table) => {
    expect(each("physical", "0x1004, 4", { table, entry })).toEqual([5 * 4096 + 4, null]);
    expect(() => solve("0x1004", { table })).toThrow("--entry");
  });

  test("a heading can say that a large value is a frame", () =>
    expect(each("frame", "0x1004", { table: "page frame\n1 0x80000005" })).toEqual([0x80000005]));

  test("a value with all the digits of an entry gets a remark", () => {
    expect(solve("0", { table: "0:0x00005007" }).remarks.join()).toContain("give --entry");
    expect(each("frame", "0", { table: "0:0x00005007", entry: "ia32" })).toEqual([5]);
  });

  test("a value wider than an entry, and a damaged row above the questions, are refused", () => {
    expect(() => solve("0", { table: "0:0x185", entry: "valid:7,frame:6-0" })).toThrow("entry of 1 byte");
    expect(() => solve("0", { table: "0 5\noops a row\n2 7\nNow translate these" })).toThrow("line 2");
  });
});

describe("a sheet as it is printed", () => {
  test("base and bounds", () => {
    const segments =
      "ARG seed 1\n\nBase-and-Bounds register information:\n\n  Base   : 0x00001000 (decimal 4096)\n  Limit  : 300\n";
    expect(each("physical", "299 300", { segments })).toEqual([4096 + 299, null]);
    expect(each("physical", "5", { segments: "base = 32 KB, bounds = 1,000" })).toEqual([32_768 + 5]);
  });

  test("segments, of which one grows down", () => {
    const segments = [
      "  Segment 0 base  (grows positive) : 0x00001b58 (decimal 7000)",
      "  Segment 0 limit                  : 400\n",
      "  Segment 1 base  (grows negative) : 0x00001388 (decimal 5000)",
      "  Segment 1 limit                  : 300\n",
      "  VA  0: 0x000003f0 (decimal: 1008) --> PA or segmentation violation?",
    ].join("\n");
    // 1008 is 16 below the top of 1024, and 600 is 424 below it.
    expect(each("physical", "10, 1008, 600", { segments, fields: "1,9" })).toEqual([7010, 5000 - 16, null]);
  });

  test("a dump whose lines say pg", () => {
    const flags = {
      fields: "1,1",
      memory: "pg 0: 81 00\npg 1: 0a 0b",
      root: "0",
      entry: "valid:7,frame:6-0",
    };
    expect(each("value", "1", flags)).toEqual([0x0b]);
  });

  test("rows with labels, under a heading that does not name them", () => {
    const table = "VALID FRAME\n00: 0 | 7\n01: 1 | 100";
    expect(each("frame", "0, 0x1000", { table })).toEqual([null, 100]);
    expect(solve("0", { table }).remarks.join()).toContain("read as decimal");
    expect(each("frame", "0x1000", { table, base: "2" })).toEqual([0b100]);
  });
});

test("1,100 is never address 1100 in silence", () => {
  const flags = { fields: "3,10", segments: "0:500,1000:500" };
  expect(() => solve("1,100", flags)).toThrow("write 1:100 or 1100");
  expect(solve("1,50", flags).remarks.join()).toContain("write 1:50");
  expect(each("physical", "1:100", flags)).toEqual([1100]);
});

test.each([
  ["0x0: 0x80000001\n0x10: 0x0a0b0c0d"],
  ["00000000: 8000 0001\n00000010: 0a0b 0c0d"],
  ["page 0: 80 00 00 01\npage 1: 0a 0b 0c 0d"],
])("a big-endian dump: %j", (memory) => {
  const flags = { fields: "2,4", memory, root: "0", entry: "valid:31,frame:19-0", endian: "big" };
  expect(solve("1", flags).json).toMatchObject({ frame: 1, physical: 0x11, value: 0x0b });
});

test("with no address, --tlb counts its bits", () =>
  // 8 bits of page number, of which 4 sets take 2.
  expect(solve("", { fields: "8,6", tlb: "4x4" }).json.tlb).toEqual({ setBits: 2, tagBits: 6 }));

test("a dirty victim may have its own time", () => {
  const flags = { memory: "100ns", fault: "8ms", dirty: "70%", dirtyFault: "20ms", faultRate: "1e-6" };
  // 0.3 × 8 ms + 0.7 × 20 ms = 16.4 ms, once in a million.
  expect(solveAccessTime(flags, PLAIN).json.formulas[0].effectiveNs).toBe(116.4);
  expect(() => solveAccessTime({ ...flags, dirty: undefined }, PLAIN)).toThrow("needs --dirty");
});

describe("pte", () => {
  const pte = (...words) => pagewalk(["pte", ...words]).stdout;

  test("bit 13 of a 4 MiB page's entry is bit 32 of its address", () => {
    expect(pte("--pde", "0x00402087")).toContain("a 4 MiB page at 0x100400000");
    expect(JSON.parse(pte("--pde", "0x00402087", "--json")).frame).toBe(0x100400);
    expect(each("physical", "0x1234", { memory: "0x0: 0x00402087", root: "0" })).toEqual([0x100401234]);
  });

  test.each(["0x2000000020000001", "0x8000000020000001", "0x80000000200000cf"])("Sv39's %s faults", (value) =>
    expect(pte("--arch", "sv39", "--pde", value)).toContain(": not usable: N "),
  );

  test("a pointer with PBMT says why it faults", () =>
    expect(pte("--arch", "sv39", "--pde", "0x2000000020000001")).toMatch(/user read +faults.*PBMT/));

  test("a guard region is not in swap", () => {
    expect(pte("--arch", "pagemap", "0x440000000000009f")).toMatch(/^.*: a guard region/);
    expect(JSON.parse(pte("--arch", "pagemap", "0x440000000000009f", "--json")).swapSlot).toBe(null);
  });

  test.each(["0x8000000000000005", "0x80000005"])("scause %s is an interrupt", (cause) =>
    expect(pte("--error", `scause ${cause}`)).toContain(`scause ${cause}: a supervisor's timer interrupt`),
  );
});

describe("what a heading says is not passed over", () => {
  test("a table that goes on under a second heading is one table, and another table is refused", () => {
    const table = "Page Frame\n0 5\n1 7\nPage Frame\n2 3";
    expect(each("frame", "0x1000, 0x2000", { table })).toEqual([7, 3]);
    expect(() => solve("0", { table: "Page Frame\n0 5\n1 7\nTLB\nPage Frame\n0 5" })).toThrow("line 4");
  });

  test.each([
    ["No. Frame\n1 7\n3 2", [7, null]],
    ["Page,Frame,P/A\n1,7,1\n2,3,0", [7, null]],
    ["Page 1 -> Frame 7\nPage 2 -> not in memory", [7, null]],
    ["Page Frame\n1 7\n2 -\n\n1. What is the physical address of 4112?", [7, null]],
    ["Page Frame\n1 7\nTranslate these addresses:\n0x1010", [7, null]],
  ])("%j", (table, frames) => expect(each("frame", "0x1000, 0x2000", { table })).toEqual(frames));

  test("a column of flags, and a title in hex, are spoken of", () => {
    expect(() => solve("0", { table: "Page,Frame,Flags\n1,7,VRW\n2,3,-RW" })).toThrow("'Flags'");
    expect(solve("0", { table: "Page table (hex)\nPage Frame\n0 15" }).remarks.join()).toContain("--base");
  });

  test.each([
    ["Segment Base Limit Valid\n0 219 600 0\n1 2300 140 1", null],
    ["Base (hex),Limit (hex)\n1000,200", 0x1000 + 100],
    ["Segment,Base (KB),Size (KB)\n0,4,2", 4096 + 100],
    ["Length Address\n600 2000", 2100],
    ["Segment Base Limit\n0 219 600\n\nWhere are these logical addresses?\na. 0,430", 319],
  ])("%j", (segments, physical) => expect(each("physical", "0:100", { segments })).toEqual([physical]));

  test("an end is not a size, and a TLB's entry may be absent", () => {
    expect(() => solve("0:1", { segments: "Start End\n219 818" })).toThrow("give its size");
    const flags = { fields: "8,6", tlb: "1x4", table: "15:1" };
    expect(each("frame", "0x3d4", { ...flags, tlbEntries: "Page,Frame,In memory\n15,13,0" })).toEqual([1]);
    expect(() => solve("0x3d4", { ...flags, tlbEntries: "Page,Frame,Status\n15,13,0" })).toThrow("'Status'");
  });
});
