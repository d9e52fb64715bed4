// Every row of test/conformance/risc-v and x86-64, and what the running machine makes of those modes.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ENTRY_KINDS } from "../../src/explain/entries/layout.js";
import { LAYOUTS } from "../../src/explain/entries/layouts.js";
import { createMmu } from "../../src/index.js";
import { pagewalk } from "../support/cli.js";
import { CONFORMANCE, run, toy } from "../support/machine.js";

const FILES = [
  ["sv32", "risc-v/sv32.csv", 1752],
  ["sv39", "risc-v/sv39.csv", 3036],
  ["x86-64", "x86-64/walk.csv", 1507],
];
const LEVELS = { "two-level": 2, sv32: 2, sv39: 3, "x86-64": 4 };

function rowsOf(file) {
  const [names, ...rows] = readFileSync(join(CONFORMANCE, file), "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return rows.map((cells) => Object.fromEntries(names.map((name, column) => [name, cells[column]])));
}

/** "ADDRESS=ENTRY;…", from the top table down. */
const entriesIn = (text) => (text ? text.split(";").map((pair) => pair.split("=").map(BigInt)) : []);

test.each(FILES)("%s walks as %s says", (table, file, count) => {
  const rows = rowsOf(file);
  expect(rows.length).toBe(count);
  const words = table === "sv32" ? [0n] : [0n, 1n];
  for (const row of rows) {
    const mmu = createMmu({ table });
    const memory = entriesIn(row.memory);
    for (const [address, entry] of memory)
      for (const word of words)
        mmu.writeWord(Number(address + 4n * word), Number(BigInt.asUintN(32, entry >> (32n * word))));
    mmu.loadCr3(Number(row.root));
    const access = {
      write: row.access === "write",
      fetch: row.access === "fetch",
      user: row.mode === "user",
    };
    const { physical, errorCode } = mmu.translate(Number(row.virtual), access);
    const entryAt = (address) =>
      words.reduce(
        (sum, word) => sum + (BigInt(mmu.readWord(Number(address + 4n * word))) << (32n * word)),
        0n,
      );
    const faults = row.fault === "1";
    expect(
      {
        physical,
        errorCode,
        cr2: mmu.cr2,
        memory: new Map(memory.map(([address]) => [address, entryAt(address)])),
      },
      Object.values(row).join(),
    ).toEqual({
      physical: faults ? null : Number(row.physical),
      errorCode: faults ? Number(row.code) : null,
      cr2: faults ? Number(row.virtual) : 0,
      memory: new Map([...memory, ...entriesIn(row.memory_after)]),
    });
  }
});

test.each(FILES)(
  "for %s, pte refuses an access at some entry of a walk just when the row faults",
  (table, file) => {
    for (const row of rowsOf(file)) {
      const verdicts = entriesIn(row.memory).map(([, entry], depth) => {
        const { accesses } = LAYOUTS[table].explain(entry, ENTRY_KINDS[LEVELS[table] - 1 - depth], true);
        return accesses.find(({ mode, access }) => mode === row.mode && access === row.access);
      });
      const refusals = verdicts.filter(({ isAllowed }) => !isAllowed);
      expect(refusals.length > 0, Object.values(row).join()).toBe(row.fault === "1");
      if (refusals.length === 1)
        expect(refusals[0].explanation, Object.values(row).join()).toContain(` ${row.code}:`);
    }
  },
);

test("pte takes an entry of any level", () => {
  const pte = (line) => pagewalk(["pte", ...line.split(" ")]);
  expect(pte("--arch x86-64 --level 2 0x40000087").stdout).toContain(
    "PDPTE 0x0000000040000087: a 1 GiB page",
  );
  // Frame 0x200 is aligned to 2 MiB, and not to 1 GiB.
  expect(pte("--arch sv39 --level 2 0x800cf").stdout).toContain("not aligned");
  expect(pte("--arch sv32 --level 2 0x1")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("0 to 1"),
  });
});

test.each(Object.entries(LEVELS))(
  "under %s, a walk reads %d entries, and tables of every level come and go",
  (table, levels) => {
    // 0x80000000 is in a gibibyte of its own, and its table and those above it are freed with its page.
    const program =
      toy(`li a0, 0x80000000\n li a1, PAGE\n li a2, 3\n li a3, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED\n syscall SYS_mmap2
    sw a0, 0(a0)\n syscall SYS_munmap\n getpid: syscall SYS_getpid\n exit`);
    const { events } = run(program, { table }, { listen: true });
    const mapped = events.findIndex(({ name }) => name === "mmap2");
    const unmapped = events.findIndex(({ name }) => name === "munmap");
    const actions = events.slice(mapped, unmapped).flatMap(({ action }) => action ?? []);
    // The top table is always there. So is x86-64's second, which leads to the kernel's page too.
    const made = Math.min(levels - 1, 2);
    expect(actions).toEqual([...Array(made).fill("create"), ...Array(made).fill("free")]);
    const { walks, instructions } = run(toy("li t0, 1000\n1: addi t0, t0, -1\n bnez t0, 1b\n exit"), {
      table,
      tlb: "off",
    }).stats;
    expect(Math.floor(walks.reads / instructions)).toBe(levels);
  },
);

test("a walk starts below the deepest entry that the walk cache has", () => {
  const mmu = createMmu({ table: "sv39", walkCache: 4, tlb: "off" });
  const [POINTER, LEAF] = [0x01, 0xdf];
  const put = (table, index, frame, bits) => mmu.writeWord(table * 4096 + 8 * index, (frame << 10) | bits);
  put(1, 0, 2, POINTER);
  put(2, 0, 3, POINTER);
  put(2, 1, 4, POINTER);
  for (const table of [3, 4]) put(table, 0, 9, LEAF);
  mmu.loadCr3(4096);
  const levelsRead = (address) =>
    mmu
      .translate(address)
      .reads.map(({ level }) => level)
      .join();
  expect([0, 0, 2 << 20].map(levelsRead)).toEqual(["l2,l1,l0", "l0", "l1,l0"]);
});

test("each mode speaks its own language", () => {
  const told = (table) => {
    const story = pagewalk(["run", "cow", "--table", table, "--watch", "faults,kernel,cycles", "--vcd", "-"]);
    const looks = pagewalk(["debug", "cow", "--table", table], {
      input: "b 31\nc\ntables\nwalk value\npte value\nregs\ntlb\nclear W value",
    });
    return story.stdout + story.stderr + looks.stdout;
  };
  for (const table of ["sv32", "sv39"]) {
    const text = told(table);
    expect(text).toMatch(
      /L1\[\d+\] → L0\[16\] = \w+ {2}frame 1 {2}V=1 R=1 W=0 X=0 U=1 A=0 D=0 {2}copy-on-write/,
    );
    for (const words of ["scause 15: store page fault", "sfence.vma", "loads satp", "stval = 0x10010000"])
      expect(text).toContain(words);
    expect(text).not.toMatch(/CR[23]|cr[23]|invlpg|PDE|P=[01]|error \d/);
  }
  // 0x10010000 is 0, 0, 128 and 16 in fields of nine bits.
  const text = told("x86-64");
  expect(text).toContain("PML4E[0] → PDPTE[0] → PDE[128] → PTE[16]");
  expect(text).toMatch(/^PML4E\[0\].*\n {2}PDPTE\[0\].*\n {4}PDE\[2\].*\n {6}PTE\[0\]/m);
});
