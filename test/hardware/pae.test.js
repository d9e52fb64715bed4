// Every row of test/conformance/pae, and the 4 MiB pages of test/conformance/ia32.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createMmu } from "../../src/index.js";
import { CONFORMANCE } from "../support/machine.js";

/** Where the emulators differ, the cell is "qemu|bochs", and Bochs is followed. */
function rowsOf(file) {
  const [names, ...rows] = readFileSync(join(CONFORMANCE, file), "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return rows.map((cells) =>
    Object.fromEntries(names.map((name, column) => [name, cells[column].split("|").at(-1)])),
  );
}

function machine(options) {
  const mmu = createMmu(options);
  const set = (address, entry) => {
    mmu.writeWord(address, Number(BigInt(entry) & 0xffffffffn));
    if (options.pae) mmu.writeWord(address + 4, Number(BigInt(entry) >> 32n));
  };
  const get = (address) =>
    BigInt(mmu.readWord(address)) | (options.pae ? BigInt(mmu.readWord(address + 4)) << 32n : 0n);
  const access = (kind, address, user = true) =>
    mmu.translate(address, { write: kind === "write", fetch: kind === "fetch", user });
  return { mmu, set, get, access };
}

// As the probe lays them out, for the address 0x40020120.
const PLACES = {
  ia32: { cr3: 0x11000, pde: 0x11400, pte: 0x18080 },
  pae: { cr3: 0x13000, pdpte: 0x13008, pde: 0x16000, pte: 0x18100 },
};

test.each([
  ["pae/pae-walk.csv", 3456],
  ["pae/pae-walk-2m.csv", 384],
  ["pae/pae-special.csv", 408],
  ["pae/ia32-special.csv", 156],
  ["ia32/ia32-walk-4m.csv", 384],
])("%s", (file, count) => {
  const rows = rowsOf(file);
  expect(rows.length).toBe(count);
  const pae = file.includes("/pae-");
  const places = PLACES[pae ? "pae" : "ia32"];
  for (const row of rows) {
    const { mmu, set, get, access } = machine({ pae, pse: !pae && row.pse !== "0", nxe: row.nxe === "1" });
    mmu.writeProtect = row.wp === "1";
    if (pae) set(places.pdpte, row.pdpte ?? 0x16001);
    set(places.pde, row.pde);
    // Without PSE, an entry with PS points at a table.
    const pteAt = row.pse === "0" ? (Number(row.pde) & ~0xfff) + 0x80 : places.pte;
    if (row.pte) set(pteAt, row.pte);
    mmu.loadCr3(places.cr3);
    const address = row.access === "fetch" ? 0x40020840 : 0x40020120;
    const { errorCode, physical } = access(row.access, address, row.mode === "user");
    const found = {
      errorCode,
      pde: get(places.pde),
      ...(row.pte && { pte: get(pteAt) }),
      ...(row.physical && { physical }),
      ...(row.pdpte && { pdpte: get(places.pdpte) }),
      cr2: mmu.cr2,
    };
    const wanted = {
      errorCode: row.fault === "1" ? Number(row.error_code) : null,
      pde: BigInt(row.pde_after),
      ...(row.pte && { pte: BigInt(row.pte_after) }),
      ...(row.physical && { physical: Number(row.physical) }),
      ...(row.pdpte && { pdpte: BigInt(row.pdpte_after) }),
      cr2: row.fault === "1" ? address : 0,
    };
    expect(found, Object.values(row).join()).toEqual(wanted);
  }
});

test.each([
  [{}, "model"],
  [{ tlb: "off", tlb2: "4x4" }, "model"],
  [{ tlb2: "4x4", cache: "4x2x16" }, "model"],
  [{ tlb: "off" }, "model_no_tlb"],
])("the sequences, with %o, give the column %s", (settings, column) => {
  const rows = rowsOf("pae/sequences.csv");
  expect(rows.length).toBe(84);
  for (const row of rows) {
    const pae = row.paging === "pae";
    const { mmu, set, access } = machine({ ...settings, pae, nxe: pae, pse: true, pge: row.pge === "1" });
    const results = [];
    for (const step of [...row.setup.split(";"), "cr3", ...row.steps.split(";")]) {
      const [verb, first, second] = step.split(" ");
      if (verb === "set") set(Number(first), second);
      else if (verb === "invlpg") mmu.invlpg(Number(first));
      else if (verb === "pge") mmu.pge = first === "1";
      else if (verb === "cr3") {
        try {
          mmu.loadCr3(Number(row.cr3));
        } catch (error) {
          results.push(/general-protection/.test(error.message) ? "gp" : error.message);
        }
      } else {
        const { physical, errorCode } = access(verb, Number(first));
        results.push(physical === null ? `pf:${errorCode}` : `0x${physical.toString(16)}`);
      }
    }
    expect(results.join(";"), `${row.paging} ${row.name}`).toBe(row[column]);
  }
});

test("addresses above 4 GiB are reached through PAE's high word, and through PSE-36", () => {
  const wide = machine({ pae: true });
  wide.set(0x13008, 0x16001);
  wide.set(0x16000, 0x3_0040_0087n);
  wide.mmu.loadCr3(0x13000);
  const narrow = machine({ pse: true });
  narrow.set(0x11400, 0x400087 | (3 << 13));
  narrow.mmu.loadCr3(0x11000);
  expect([wide, narrow].map(({ access }) => access("read", 0x40020120).physical)).toEqual([
    0x3_0042_0120, 0x3_0042_0120,
  ]);
});
