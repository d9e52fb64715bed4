import { describe, expect, test } from "vitest";
import { PLAIN } from "../../src/explain/style.js";
import { solveTranslation } from "../../src/homework/translate.js";

const solve = (words, flags) => solveTranslation(words.split(" ").filter(Boolean), flags, PLAIN);
const each = (words, flags, pick) => solve(words, flags).json.addresses.map(pick);
const remarks = (words, flags) => solve(words, flags).remarks.join("\n");
const frameOf = ({ frame }) => frame ?? null;

describe("every column is used, or is named", () => {
  test("'invalid' means the same in each kind", () => {
    const text = "page,frame,invalid\n0,5,0\n1,7,1";
    expect(each("0, 0x1000", { table: text }, frameOf)).toEqual([5, null]);
    expect(each("0, 0x1000", { tlb: "1x4", tlbEntries: text }, frameOf)).toEqual([5, null]);
    const segments = "segment,base,limit,invalid\n0,100,50,0\n1,200,50,1";
    expect(each("0:1 1:1", { segments }, ({ physical }) => physical)).toEqual([101, null]);
  });

  test.each([
    "page # frame # valid\n2 1 1\n3 7 1",
    "# page frame valid\n2 1 1\n3 7 1",
    "page frame Not present\n2 1 0\n3 7 0\n6 4 1",
    "Page 6 2 3\nFrame # - 1 7",
    "Page # 2 3\nFrame # 1 7",
    '{"2": {"frame": 1}, "3": {"frame": 7}}',
    "Virtual  Physical  Valid\npage     page\n2        1         1\n3        7         1",
    "page 2 -> frame 1, page 3 -> frame 7",
  ])("a TLB of pages: %j", (tlbEntries) =>
    expect(each("0x2000 0x3000 0x6000", { tlb: "4x2", tlbEntries }, frameOf)).toEqual([1, 7, null]),
  );

  test("a column of ages is named, with the order that was taken", () =>
    expect(remarks("0", { tlb: "1x2", tlbEntries: "valid tag frame LRU\n1 5 20 1\n1 6 21 2" })).toMatch(
      /'LRU'.*given first is taken as the least recently used/,
    ));

  test("R may mean resident", () =>
    expect(remarks("0", { table: "VPN D R PPN\n0 0 1 2\n1 0 0 5" })).toMatch(/'D'.*'R'.*call it "valid"/));

  test("a column with no name, and one that another replaces", () => {
    expect(remarks("0", { table: "page,frame\n0,5,9" })).toContain("column 3");
    expect(remarks("0", { tlb: "2x1", tlbEntries: "Set VPN PPN\n0 4 5" })).toContain("'Set'");
  });

  test("words above the rows are a heading, a remark or a refusal", () => {
    expect(remarks("0", { tlb: "4x2", tlbEntries: "alpha beta gamma\n2 1 1" })).toMatch(
      /'alpha beta gamma' on line 1.*read as set, tag, frame/s,
    );
    expect(() => solve("0", { table: "frame -> page\n5 -> 0" })).toThrow("'frame -> page' on line 1");
  });
});

test("a list in words, and a message that quotes it as it is written", () => {
  const table = "Virtual page 0 --> Frame 6\nVirtual page 1 --> not in memory\nVirtual page 2 --> Frame 3";
  expect(each("0, 0x1000, 0x2000", { table }, frameOf)).toEqual([6, null, 3]);
  expect(() => solve("0", { table: `${table}\nVirtual page 2 --> Frame 4` })).toThrow(
    "'Virtual page 2 --> Frame 4' on line 4",
  );
});

test("beside a table that is hex by its letters, decimal numbers are remarked on", () => {
  const flags = { fields: "8,6", table: "04 2D\n0C 11" };
  expect(solve("300", flags).json.virtual).toBe(300);
  expect(remarks("300", flags)).toMatch(/'300' is read as decimal.*--base 16/);
  expect(remarks("0x300", flags)).not.toContain("--base");
  expect(remarks("0x300", { ...flags, tlb: "1x1", tlbEntries: "4:13" })).toMatch(/'13' is read as decimal/);
});

describe("an exam's machine", () => {
  const machine = {
    fields: "8,6",
    physicalBits: "12",
    tlb: "4x4",
    tlbEntries: `Set | Tag PPN Valid | Tag PPN Valid | Tag PPN Valid | Tag PPN Valid
                 0   | 05  –   0     | 0B  1C  1     | 00  –   0     | 06  03  1
                 3   | 08  –   0     | 04  2B  1     | 0C  31  1     | 01  –   0`,
    table: `VPN PPN Valid   VPN PPN Valid
            00  1A  1       02  –   0
            01  –   0       03  2B  1`,
    cache: "16x1x4",
    cacheEntries: `Idx Tag Valid Blk 0 Blk 1 Blk 2 Blk 3
                   5   2B  1     4E    70    C3    19
                   6   2B  0     –     –     –     –
                   8   1B  1     00    11    22    33`,
  };

  test("hits, misses and faults", () => {
    // 0x4d6 is page 0x13 (set 3, tag 4) and offset 0x16. Frame 0x2b gives 0xad6: tag 0x2b, set 5, byte 2.
    const { json, working } = solve("0x4d6 0xd8 0x20 0x40", machine);
    expect(json.addresses).toMatchObject([
      {
        tlb: { hit: true },
        physical: 0xad6,
        cache: { tag: 0x2b, set: 5, offset: 2, hit: true, value: 0xc3 },
      },
      { tlb: { hit: false }, cache: { set: 6, hit: false, value: null } },
      { cache: { tag: 0x1a, set: 8, hit: false, value: null } },
      { fault: true, cache: null },
    ]);
    expect(working).toContain("cache tag  0b011010 = 0x1a = 26");
  });

  test("a miss puts nothing in the cache", () =>
    expect(each("0x20 0x20", machine, ({ cache }) => cache.hit)).toEqual([false, false]));

  test("without --physical-bits, one width serves every address", () =>
    expect(solve("0x20 0x4d6", { ...machine, physicalBits: undefined }).working).toContain(
      "cache tag  0b011010 = 0x1a = 26",
    ));

  test("with no address, the cache's bits are counted", () =>
    expect(solve("", machine).json.cache).toEqual({ tagBits: 6, setBits: 4, offsetBits: 2 }));

  test.each([
    "Index Tag V B0 B1 B2 B3 Tag V B0 B1 B2 B3\n1 09 0 - - - - 2B 1 4E 70 C3 19",
    "      Way 0               Way 1\nSet Tag Valid 0 1 2 3 Tag Valid 0 1 2 3\n1 09 1 1 2 3 4 2B 1 4E 70 C3 19",
    "Idx | Tag V B0 B1 B2 B3 | Tag V B0 B1 B2 B3\n1 | 09 0 - - - - | 2B 1 4E 70 C3 19",
    "Set Valid Tag B3 B2 B1 B0\n1 1 2B 19 C3 70 4E",
    "Set Tag Valid Data\n0 11 0\n0 12 0 -\n1 2B 1 4E 70 C3 19",
    "Set,Way,Tag,Data\n1,0,09,00000000\n,1,2B,4E70C319",
    '[{"set": 1, "tag": 43, "valid": true, "bytes": [78, 112, 195, 25]}]',
    "1 2B 1 4E 70 C3 19",
  ])("a two-way cache: %j", (cacheEntries) =>
    // 0x15d is tag 0x2b, set 1 and byte 1.
    expect(solve("0x15d", { segments: "0:4096", cache: "2x2x4", cacheEntries }).json.cache.value).toBe(0x70),
  );

  test.each([
    [{ physicalBits: "5" }, "--cache takes 6"],
    [{ physicalBits: "65" }, "--physical-bits"],
    [{ physicalBits: "11" }, "a tag has only 5 bits"],
    [{ physicalBits: "11", cacheEntries: undefined }, "0xad6 has 12 bits"],
    [{ cache: undefined }, "--cache-entries needs --cache"],
    [{ cache: "16x1x8", physicalBits: "13" }, "gives a line 8 bytes"],
    [{ cache: "4x1x4" }, "only sets 0 to 3"],
    [{ cacheEntries: "Set Tag B0 B1 B2 B3\n0 1A 0 0 0 100" }, "from 0 to 0xff"],
  ])("refuses %o", (change, words) => expect(() => solve("0x4d6", { ...machine, ...change })).toThrow(words));
});

describe("high bits", () => {
  const flags = { fields: "9,9,9,9,12" };

  test("that copy the top bit are a sign extension", () => {
    // 0xffff81000000 is 111111111 111111110 000001000 000000000, and an offset of 0.
    const { json, working } = solve("0xffffffff81000000", flags);
    expect(json.split).toEqual([511, 510, 8, 0, 0]);
    expect(working[0]).toContain("sign-extended: bits 63 to 48 copy bit 47");
    expect(solve("ffffffff81000000", { ...flags, base: "16" }).remarks).toEqual([]);
  });

  test.each(["0xffff7fff81000000", "0x00ffffff81000000", "0x1ffffffff81000000"])("%s is refused", (address) =>
    expect(() => solve(address, flags)).toThrow("--fields gives only 48"),
  );
});
