import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { createMmu } from "../../src/index.js";
import { Inspector } from "../../src/system/inspection/inspect.js";
import { boot, CONFORMANCE, toy } from "../support/machine.js";

// 0x00403abc is directory entry 1, table entry 3, offset 0xabc.
const VIRTUAL = 0x00403abc;
const [DIRECTORY, TABLE, FRAME] = [0x1000, 0x2000, 0x80005000];
const [PDE_AT, PTE_AT] = [DIRECTORY + 4, TABLE + 12];

function mmuWith(pte, pde = 7, mmu = createMmu()) {
  mmu.writeWord(PDE_AT, TABLE | pde);
  mmu.writeWord(PTE_AT, FRAME | pte);
  mmu.loadCr3(DIRECTORY);
  return mmu;
}

test("all 6,144 walks end as they do on Bochs", () => {
  const rows = readFileSync(join(CONFORMANCE, "ia32", "ia32-walk.csv"), "utf8")
    .trim()
    .split("\n")
    .slice(1);
  expect(rows).toHaveLength(6144);
  const mmu = createMmu();
  const asBochs = (cell) => Number(cell.split("|").at(-1));
  for (const row of rows) {
    const [wp, mode, access, pde, pte, fault, errorCode, pdeAfter, pteAfter] = row.split(",");
    mmuWith(Number(pte), Number(pde), mmu).writeProtect = wp === "1";
    const result = mmu.translate(VIRTUAL, { write: access === "write", user: mode === "user" });
    const actual = {
      errorCode: result.errorCode,
      physical: result.physical,
      pde: mmu.readWord(PDE_AT) & 0xfff,
      pte: mmu.readWord(PTE_AT) & 0xfff,
    };
    const faults = fault === "1";
    expect(actual, row).toEqual({
      errorCode: faults ? Number(errorCode) : null,
      physical: faults ? null : FRAME + 0xabc,
      pde: asBochs(pdeAfter),
      pte: asBochs(pteAfter),
    });
  }
});

describe("the sequences that QEMU and Bochs agree on", () => {
  const write = { write: true };

  test.each([
    ["missing", ""],
    ["read-only", "lw t0, 4(s0)\n addi a0, s0, 2\n li a1, PAGE\n li a2, PROT_READ\n syscall SYS_mprotect"],
  ])("a store that straddles into a %s page changes no byte, and marks the first page", (_, prepare) => {
    const program = toy(
      `map_memory 2 * PAGE\n li t0, PAGE - 2\n add s0, a0, t0\n lb t0, 0(s0)\n ${prepare}\n li t0, -1\n sw t0, 0(s0)`,
    );
    const { system } = boot(program);
    const { cpu, mmu } = system.machine;
    while (!(cpu.exception === "page-fault" && cpu.kind === "store")) {
      system.instruments.attach({
        onTranslation: () => (system.machine.probes.stopRequested = mmu.phase === "faulted"),
      });
      system.run();
    }
    const inspect = new Inspector(system);
    expect(mmu.cr2).toBe(0x40001000);
    expect([...inspect.read(0x40000ffe, 4)]).toEqual([0, 0, 0, 0]);
    expect(inspect.entry(0x40000000) & 0x60).toBe(0x60);
  });

  test("a write after a read sets D in memory", () => {
    const mmu = mmuWith(7);
    mmu.translate(VIRTUAL);
    expect(mmu.readWord(PTE_AT)).toBe(FRAME + 0x27);
    expect(mmu.translate(VIRTUAL, write).tlbHit).toBe(true);
    expect(mmu.readWord(PTE_AT)).toBe(FRAME + 0x67);
  });

  test.each([
    ["A", 0x20, {}],
    ["D", 0x40, write],
  ])("%s, once cleared, stays clear until invlpg", (_, bit, access) => {
    const mmu = mmuWith(7);
    mmu.translate(VIRTUAL, access);
    mmu.writeWord(PTE_AT, mmu.readWord(PTE_AT) & ~bit);
    mmu.translate(VIRTUAL, access);
    expect(mmu.readWord(PTE_AT) & bit).toBe(0);
    mmu.invlpg(VIRTUAL);
    mmu.translate(VIRTUAL, access);
    expect(mmu.readWord(PTE_AT) & bit).toBe(bit);
  });

  test.each([
    ["invlpg", (mmu) => mmu.invlpg(VIRTUAL)],
    ["a CR3 load", (mmu) => mmu.loadCr3(DIRECTORY)],
  ])("the old frame is used until %s", (_, invalidate) => {
    const mmu = mmuWith(7);
    mmu.translate(VIRTUAL);
    mmu.writeWord(PTE_AT, 0x9007);
    expect(mmu.translate(VIRTUAL).physical).toBe(FRAME + 0xabc);
    invalidate(mmu);
    expect(mmu.translate(VIRTUAL).physical).toBe(0x9abc);
  });

  test("a missing page can be made present with no flush", () => {
    const mmu = mmuWith(6);
    expect(mmu.translate(VIRTUAL).errorCode).toBe(4);
    expect(mmu.cr2).toEqual(VIRTUAL);
    mmu.writeWord(PTE_AT, FRAME | 7);
    expect(mmu.translate(VIRTUAL).physical).toBe(FRAME + 0xabc);
  });

  test("W can be granted after a write fault with no flush", () => {
    const mmu = mmuWith(5);
    mmu.translate(VIRTUAL);
    expect(mmu.translate(VIRTUAL, write).errorCode).toBe(7);
    mmu.writeWord(PTE_AT, FRAME | 7);
    expect(mmu.translate(VIRTUAL, write).errorCode).toBe(null);
  });
});

describe("the TLB", () => {
  function hits(options, pages) {
    const mmu = createMmu(options);
    mmu.writeWord(DIRECTORY, TABLE | 7);
    for (let page = 0; page < 32; page++) mmu.writeWord(TABLE + 4 * page, (page << 12) | 7);
    mmu.loadCr3(DIRECTORY);
    return pages.map((page) => (mmu.translate(page << 12).tlbHit ? "h" : "m")).join("");
  }

  test("pages with the same low bits fight over one set", () => {
    expect(hits({ tlb: "4x1" }, [1, 5, 1, 2, 1, 2])).toBe("mmmmhh");
  });

  test("a hit saves an entry under lru, and not under fifo", () => {
    expect(hits({ tlb: "1x2", tlbPolicy: "lru" }, [1, 2, 1, 3, 1, 2])).toBe("mmhmhm");
    expect(hits({ tlb: "1x2", tlbPolicy: "fifo" }, [1, 2, 1, 3, 2, 1])).toBe("mmhmhm");
  });

  test("random replacement follows the seed, and sometimes survives a loop that defeats lru", () => {
    const loop = Array.from({ length: 60 }, (_, index) => index % 3);
    const [first, again, other] = [1, 1, 2].map((seed) =>
      hits({ tlb: "1x2", tlbPolicy: "random", seed }, loop),
    );
    expect(hits({ tlb: "1x2" }, loop)).not.toContain("h");
    expect(first).toContain("h");
    expect(again).toBe(first);
    expect(other).not.toBe(first);
  });
});
