import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { PLAIN } from "../../src/explain/style.js";
import { solveTranslation } from "../../src/homework/translate.js";
import { seeded } from "../support/arbitraries.js";

const solve = (words, flags) => solveTranslation(words.split(" "), flags, PLAIN);
const json = (words, flags) => solve(words, flags).json;
const each = (words, flags, key) => json(words, flags).addresses.map((address) => address[key]);

describe("addresses", () => {
  test.each([
    ["0x10 0x20", {}, [0x10, 0x20]],
    ["0x0040 3abc 0b0101 0011", {}, [0x403abc, 0b01010011]],
    ["0x10, 20", {}, [0x10, 20]],
    ["100 200", {}, [100, 200]],
    ["611c 7570", { fields: "5,5,5" }, [0x611c, 0x7570]],
    ["10 11", { base: "16" }, [16, 17]],
  ])("%s", (words, flags, wanted) => expect(each(words, flags, "virtual")).toEqual(wanted));

  test("bits in groups are one address", () => {
    expect(json("010 1001 1101 0011", { fields: "3,12" }).virtual).toBe(0b010100111010011);
  });
});

describe("a TLB", () => {
  // 14-bit addresses and pages of 64 bytes. 0x3d4 is page 0x0f, offset 0x14: set 3, tag 3.
  const machine = { fields: "8,6", tlb: "4x2", table: "0x0:0x28, 0x3:0x2, 0x7:0x9", cache: "16x1x4" };

  test.each([
    "3:0x3:0xd",
    "Set Tag PPN Valid Tag PPN Valid\n0 03 - 0 09 0D 1\n3 07 - 0 03 0D 1",
    "VPN,PFN\n0x0f,0x0d",
    "| Index | Tag | Frame |\n|---|---|---|\n| 3 | 3 | 13 |",
  ])("hits on %j, and the cache splits the physical address", (tlbEntries) => {
    // Frame 0x0d gives 0x354 = 0b1101_0101_00.
    expect(json("0x3d4", { ...machine, tlbEntries })).toMatchObject({
      tlb: { set: 3, tag: 3, hit: true },
      physical: 0x354,
      cache: { tag: 0b1101, set: 0b0101, offset: 0 },
    });
  });

  test("is filled by LRU, and not by a fault", () => {
    // Pages 3, 7, 0x0b and 0x0f share set 3. After 0x0f and 3, page 7 takes 0x0f's place. Page 0x0b faults.
    const pages = [0x0f, 3, 7, 0x0b, 3, 0x0f].map((page) => `0x${(page << 6).toString(16)}`).join(" ");
    const { addresses } = json(pages, { ...machine, tlbEntries: "3:3:13" });
    expect(addresses.map(({ tlb }) => tlb.hit)).toEqual([true, false, false, false, true, false]);
    expect(addresses.map(({ frame }) => frame)).toEqual([13, 2, 9, null, 2, null]);
  });

  test.each([
    ["4:0:1", "only sets 0 to 3"],
    ["0:1:1,0:2:1,0:3:1", "only 2 ways"],
    ["0:64:1", "only 6 bits"],
    ["0:1:1,0:1:2", "twice"],
  ])("refuses %s", (tlbEntries, words) => expect(() => json("0", { ...machine, tlbEntries })).toThrow(words));
});

describe("a dump", () => {
  const memory =
    "Some text: 12 points\npage  0: 7f7f827f\npage  1: 0a 0b 0c 0d\npage  2: 7f817f83\nPDBR: 0 (decimal)";
  const machine = { fields: "2,2,2", entry: "valid:7,frame:6-0", rootFrame: "0", memory };

  test("is walked level by level", () => {
    // 0b10_01_11: directory entry 2 is 0x82, frame 2. Its entry 1, at 9, is 0x81, frame 1. Byte 3 of that is 0x0d.
    const { json: answer, working } = solve("0b100111", machine);
    expect(answer).toMatchObject({
      physical: 7,
      value: 0x0d,
      walk: [
        { address: 2, entry: 0x82 },
        { address: 9, entry: 0x81 },
      ],
    });
    expect(working.join("\n")).toContain("entry 1 is at 0x8 + 1 × 1 = 0x9");
  });

  test("says why a fault is one, and has no value for a byte that it lacks", () => {
    expect(solve("0b000000 0b100000", machine).working.join("\n")).toMatch(
      /the directory entry is not valid.*the table entry is not valid/s,
    );
    expect(json("0b101100", machine)).toMatchObject({ fault: false, physical: 12, value: null });
  });

  test.each([
    [{ rootFrame: "5" }, "leaves the dump: the directory entry is the 1 byte at 0x16"],
    [{ rootFrame: undefined }, "PDBR: 0"],
    [{ memory: "nothing" }, "no line of memory"],
    [{ memory: `${memory}\npage 0: 00000000` }, "disagree"],
    [{ fields: "2,3,1" }, "--fields gives pages of 2"],
    [{ entry: "valid:7,frame:7-0" }, "the same bits"],
    [{ entry: undefined, entryBytes: "1" }, "has no bit 31"],
  ])("refuses %o", (change, words) =>
    expect(() => json("0b100111", { ...machine, ...change })).toThrow(words),
  );

  test("IA32's PS bit ends the walk at a large page", () => {
    expect(json("0x00523456", { memory: "0x1000: 0x00000000 0x00800083", root: "0x1000" }).physical).toBe(
      0x923456,
    );
  });

  test("hexdump's * repeats a line", () => {
    const zeros = "00 00 00 00 00 00 00 00  00 00 00 00 00 00 00 00  |................|";
    expect(json("0x40000000", { memory: `00001000  ${zeros}\n*\n00002000`, root: "0x1000" }).fault).toBe(
      true,
    );
  });

  const digits = (value, width) => value.toString(16).padStart(width, "0");
  const chunks = (bytes, size) =>
    Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
      bytes.slice(index * size, (index + 1) * size),
    );
  const inOrder = (bytes) => bytes.map((byte) => digits(byte, 2)).join("");
  const asWord = (bytes) => inOrder(bytes.toReversed());
  const ascii = (bytes) =>
    String.fromCharCode(...bytes.map((byte) => (byte >= 32 && byte < 127 ? byte : 46)));
  const rows = (size, line) => (bytes) =>
    chunks(bytes, size)
      .map((row, index) => line(index * size, row))
      .join("\n");
  const LAYOUTS = {
    pages: (bytes, pageBytes) =>
      rows(pageBytes, (at, row) => `page ${String(at / pageBytes).padStart(3)}:${inOrder(row)}`)(bytes),
    xxd: rows(16, (at, row) => `${digits(at, 8)}: ${chunks(row, 2).map(inOrder).join(" ")}  ${ascii(row)}`),
    "xxd -g1": rows(
      16,
      (at, row) => `${digits(at, 8)}: ${chunks(row, 1).map(inOrder).join(" ")}  ${ascii(row)}`,
    ),
    "xxd -e": rows(
      16,
      (at, row) => `${digits(at, 8)}: ${chunks(row, 4).map(asWord).join(" ")}  ${ascii(row)}`,
    ),
    "hexdump -C": rows(
      16,
      (at, row) =>
        `${digits(at, 8)}  ${chunks(row, 8)
          .map((half) => chunks(half, 1).map(inOrder).join(" "))
          .join("  ")}  |${ascii(row)}|`,
    ),
    hexdump: rows(16, (at, row) => `${digits(at, 7)} ${chunks(row, 2).map(asWord).join(" ")}`),
    "gdb x/xb": rows(
      8,
      (at, row) =>
        `0x${digits(at, 1)} <table+${at}>:\t${row.map((byte) => `0x${digits(byte, 2)}`).join("\t")}`,
    ),
    "gdb x/xg": rows(
      16,
      (at, row) =>
        `0x${digits(at, 1)}:\t${chunks(row, 8)
          .map((word) => `0x${asWord(word)}`)
          .join("\t")}`,
    ),
    qemu: rows(
      16,
      (at, row) =>
        `${digits(at, 16)}: ${chunks(row, 4)
          .map((word) => `0x${asWord(word)}`)
          .join(" ")}`,
    ),
  };

  test.each(Object.keys(LAYOUTS))("random tables are dumped as %s, and walked back", (layout) => {
    const machines = fc.record({
      levels: fc.array(fc.integer({ min: 1, max: 2 }), { minLength: 1, maxLength: 4 }),
      entryBytes: fc.constantFrom(1, 2, 4, 8),
      isValidOnTop: fc.boolean(),
      addresses: fc.uniqueArray(fc.nat(2 ** 13), { minLength: 2, maxLength: 8 }),
      noise: fc.infiniteStream(fc.nat(255)),
    });
    fc.assert(
      fc.property(machines, ({ levels, entryBytes, isValidOnTop, addresses: drawn, noise }) => {
        const [PAGE, top, bits] = [32, 8 * entryBytes - 1, levels.reduce((sum, width) => sum + width, 5)];
        const bytes = [];
        const newFrame = (fill) => bytes.push(...Array.from({ length: PAGE }, fill)) / PAGE - 1;
        const [root, tables] = [newFrame(() => 0), new Map()];
        // Every other address is mapped, in the order given.
        const addresses = drawn.map((address) => address % 2 ** bits);
        const frameOf = (address, isMade) => {
          let [frame, below] = [root, bits];
          for (const [level, width] of levels.entries()) {
            below -= width;
            const at = frame * PAGE + ((address >> below) % 2 ** width) * entryBytes;
            if (!tables.has(at) && !isMade) return undefined;
            if (!tables.has(at))
              tables.set(at, newFrame(level === levels.length - 1 ? () => noise.next().value : () => 0));
            frame = tables.get(at);
            const entry = isValidOnTop ? (1n << BigInt(top)) | BigInt(frame) : BigInt(2 * frame + 1);
            for (let byte = 0; byte < entryBytes; byte++)
              bytes[at + byte] = Number((entry >> BigInt(8 * byte)) & 255n);
          }
          return frame;
        };
        for (const address of addresses.filter((_, index) => index % 2 === 0)) frameOf(address, true);
        const wanted = addresses.map((address) => {
          const frame = frameOf(address, false);
          return frame === undefined
            ? [null, null]
            : [frame * PAGE + (address % PAGE), bytes[frame * PAGE + (address % PAGE)]];
        });
        const flags = {
          fields: [...levels, 5].join(),
          entry: isValidOnTop ? `valid:${top},frame:${top - 1}-0` : `valid:0,frame:${top}-1`,
          root: "0",
          memory: `(gdb) show me\n${LAYOUTS[layout](bytes, PAGE)}\nQuestion 2: translate these.`,
        };
        const words = addresses.map((address) => `0x${address.toString(16)}`).join(" ");
        expect(json(words, flags).addresses.map(({ physical, value }) => [physical, value])).toEqual(wanted);
      }),
      seeded(40),
    );
  });
});

describe("segments", () => {
  test.each([
    "219:600,2300:14,90:100",
    "Segment Base Length\n0 219 600\n1 2300 14\n2 90 100",
    "0,219,600\n1,2300,14\n2,90,100",
  ])("%j", (segments) => {
    expect(each("0:430 1:10 2:500 1:14 3:0", { segments }, "physical")).toEqual([
      219 + 430,
      2300 + 10,
      null,
      null,
      null,
    ]);
  });

  test("one segment with plain addresses is base and bounds", () => {
    expect(each("0 4095 4096", { segments: "16K:4K" }, "physical")).toEqual([16384, 20479, null]);
  });

  test.each([
    "32K:2K, 34K:3K, 0:0, 28K:2K:down",
    "Segment Base Size Grows positive?\n00 32K 2K 1\n01 34K 3K 1\n11 28K 2K 0",
  ])("one grows down in %j", (segments) => {
    // 15K is segment 3, offset 3K, which is 1K under the top. 14K is 2K under, the last byte allowed.
    expect(each("100 4200 15360 14336 14335", { segments, fields: "2,12" }, "physical")).toEqual([
      32868,
      34920,
      27648,
      26624,
      null,
    ]);
  });

  test.each([
    ["0:1", { segments: "0:100,50:100" }, "segments 0 and 1 overlapping"],
    ["0:1", { segments: "100:50,160:20:down" }, "overlapping"],
    ["0:1", { segments: "10:50:down" }, "below address 0"],
    ["0:1", { segments: "100:50:down" }, "give --fields"],
    ["77", { segments: "0:10,20:10" }, "SEGMENT:OFFSET"],
    ["0:1", { segments: "0:10", table: "0:1" }, "not both"],
  ])("refuses %s with %o", (words, flags, said) => expect(() => json(words, flags)).toThrow(said));
});

test.each([
  '{"0": 5, "2": 7}',
  '[{"frame": 5}, null, {"frame": 7}]',
  "[[2, 7], [0, 5]]",
  '[{"page": 0, "frame": 5}, {"page": 2, "frame": 7}]',
  '[{"vpn": 0, "pfn": "0x5", "valid": true}, {"vpn": 1, "pfn": 6, "valid": false}, {"vpn": 2, "pfn": 7, "valid": true}]',
  '{\n  "0": {"frame": 5, "valid": 1},\n  "1": {"valid": 0},\n  "2": {"frame": 7, "valid": 1}\n}',
])("a table in JSON: %s", (table) => {
  const results = json("0x03, 0x13, 0x23", { fields: "4,4", table }).addresses;
  expect(results.map(({ fault, physical }) => (fault ? "fault" : physical))).toEqual([0x53, "fault", 0x73]);
});

test("digits that join a hex address are remarked on", () => {
  expect(solve("0x10 20", { fields: "8,8" })).toMatchObject({
    json: { virtual: 0x1020 },
    remarks: [expect.stringContaining("read as part of it")],
  });
});

test("damaged JSON is called that", () => {
  expect(() => json("0", { fields: "4,4", table: '[{"page": 0, "frame": 5},]' })).toThrow("is not JSON");
});
