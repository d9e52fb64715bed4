// The bits are from the Intel SDM (volume 3A, chapter 4), the RISC-V privileged specification and Linux's pagemap.rst.
import { expect, test } from "vitest";
import { ARCHES, LAYOUTS } from "../../src/explain/entries/layouts.js";
import { pagewalk } from "../support/cli.js";

const pte = (words) => pagewalk(["pte", ...words.split(" ")]);
const json = (words) => JSON.parse(pte(`${words} --json`).stdout);

test.each([
  ["0x00003225", { value: 0x3225, frame: 3, executable: null, copyOnWrite: true }],
  [
    "--arch pae 0x8000000100003067",
    { value: "0x8000000100003067", frame: 0x100003, executable: false, dirty: true },
  ],
  [
    "--arch x86-64 0x000ff00000003005",
    { frame: 0xff00000003, executable: true, writable: false, copyOnWrite: null },
  ],
  [
    "--arch sv32 0x200000cf",
    {
      value: 0x200000cf,
      frame: 0x80000,
      writable: true,
      executable: true,
      user: false,
      dirty: true,
      largePage: null,
    },
  ],
  [
    "--arch sv39 --frame 5 --flags VRU",
    { value: (5 << 10) | 0b10011, present: true, user: true, writable: false },
  ],
  ["--arch pagemap 0x4000000000000141", { present: false, swapSlot: 0x141 >> 5, writable: null }],
  ["--arch sv39 --error 15", { write: true, present: null }],
  ["--arch x86-64 --error 0x46", { user: true, meaning: expect.stringContaining("shadow-stack") }],
])("pte %s", (words, fields) => expect(json(words)).toMatchObject(fields));

test.each(ARCHES)("the fields of %s cover each bit once, whatever the entry is", (arch) => {
  const { bits, explain } = LAYOUTS[arch];
  for (const value of [0n, 2n, 1n, 0x87n, 0xcfn, 1n << 62n, 1n << 63n, -1n]) {
    for (const kind of ["pte", "pde"]) {
      const { fields } = explain(BigInt.asUintN(bits, value), kind, true);
      expect(fields.map(({ high }) => high)).toEqual([
        bits - 1,
        ...fields.slice(0, -1).map(({ low }) => low - 1),
      ]);
      expect(fields.at(-1).low).toBe(0);
    }
  }
});

test("a wide value is asked about, and a RISC-V one is pointed out", () => {
  expect(pte("0x8000000123456867")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--arch.*x86-64/),
  });
  expect(pte("0x21fd9c1f").stdout).toMatch(/odd entry. With --arch sv32/);
  expect(pte("0x00003067").stdout).not.toMatch(/odd/);
});

test.each([
  ["--arch pae 0x0010000000003007", "faults with error 13: a reserved bit"],
  ["--arch x86-64 0x8010000000003027", "user fetch        faults with error 21: XD = 1"],
  ["--arch sv32 0x405", "W without R"],
  ["--arch sv32 --pde 0x40f", "not aligned"],
])("pte %s says %j", (words, said) => expect(pte(words).stdout).toContain(said));

test("sixteen digits are read as IA32, with a remark", () => {
  expect(pte("0x0000000021e00807").stdout).toMatch(/^PTE 0x21e00807.*sixteen digits suggest.*--arch sv39/s);
  expect(pte("0x21e00807").stdout).not.toContain("sixteen");
});

test.each([
  ["cr2=00001234 error=00000006", { present: false, write: true, user: true }],
  [
    "Page fault at 0x1234: not present error writing page in user context.",
    { present: false, write: true, user: true },
  ],
  [
    "Page fault at 0xc0000000: rights violation error reading page in kernel context.",
    { present: true, write: false, user: false },
  ],
])("Pintos's line %j", (line, bits) => expect(json(`--error ${line}`)).toMatchObject(bits));

test("pte reads any base, builds entries, and explains error codes", () => {
  const expected = {
    version: 1,
    value: 0xfffff067,
    frame: 0xfffff,
    present: true,
    writable: true,
    user: true,
    accessed: true,
    dirty: true,
  };
  for (const given of [
    "0xfffff067",
    "4294963303",
    `0b${(0xfffff067).toString(2)}`,
    "--frame 0xfffff --flags P,W,U,A,D",
  ])
    expect(json(given)).toMatchObject(expected);
  expect(pte("0x0a --pde").stdout).toContain("the table is in swap slot 5");
  expect(pte("--error 5").stdout).toContain("user read of a present, supervisor-only page");
  expect(pte("0x100000000").status).toBe(2);
});

test("pte --error takes a kernel's log line, whose code is in hex", () => {
  const line =
    "[ 93.1] a.out[7]: segfault at 0 ip 0000000000000000 sp 00007ffc0d8c error 14 in a.out[5600+1000]";
  // 0x14 is 16 (a fetch) + 4 (user).
  expect(JSON.parse(pagewalk(["pte", "--json", "--error", line]).stdout)).toMatchObject({
    value: 20,
    meaning: "user instruction fetch from a page that is not present",
  });
  const { stdout } = pagewalk(["pte", "--error", "14"]);
  expect(stdout).toMatch(/^error 14: user write to a page whose entry has a reserved bit/);
  expect(stdout).toContain("0x14 would be: user instruction fetch");
});
