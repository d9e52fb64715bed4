// Under each mode, QEMU is the judge: its `info mem`, `info tlb` and `gva2gpa`, and the faults that it really takes.
import { describe, expect, test } from "vitest";
import { StubSocket } from "../../src/cli/commands/qemu/stub-socket.js";
import { PLAIN } from "../../src/explain/style.js";
import { parseFaultLine } from "../../src/qemu/faults/fault-line.js";
import { ask as askGuest } from "../../src/qemu/questions/questions.js";
import { openStub } from "../../src/qemu/targets/stub.js";
import { askJson, boot, skipsWithoutQemu } from "./asking.js";
import { Plan } from "./kernels.js";
import { hex, MODES, PAGE } from "./tables.js";

const ARCHES = Object.keys(MODES);
const MIB = 1n << 20n;

/** The first address of the top table's last entry, sign-extended. */
function highestAddress(plan) {
  const size = plan.sizeAt(plan.bits.length - 1);
  const isWide = size << BigInt(plan.bits[0]) > 1n << 32n;
  return (isWide ? 1n << 64n : 1n << 32n) - size;
}

/** The heights above the last at which an entry may map a page. */
const largeHeights = (plan) =>
  plan.bits.map((_, height) => height).slice(1, plan.isRiscV || plan.arch === "ia32" ? undefined : -1);

function variedPlan(arch) {
  const plan = new Plan(arch);
  const { root, ram, isRiscV } = plan;
  const noExecute = arch === "ia32" ? "" : " XD";
  const rights = isRiscV
    ? ["V R", "V X", "V R X U A", "V R W U A D", "V R W X G", "V R U COW"]
    : ["P", "P W A D", "P U A", `P W U${noExecute}`, "P W G", "P U COW"];
  for (const [index, flags] of rights.entries())
    plan.mapPages(root, 8n * MIB + BigInt(4 * index) * PAGE, ram + 16n * MIB + BigInt(index) * MIB, 3, flags);
  // Across the end of a table; backwards; one frame again and again; and both ends of the upper half.
  plan.mapPages(root, 16n * MIB - 2n * PAGE, ram + 5n * MIB, 4, rights[3]);
  for (const page of [0n, 1n, 2n])
    plan.map(root, 20n * MIB + page * PAGE, ram + 6n * MIB - page * PAGE, rights[2]);
  for (const page of [0n, 1n, 2n]) plan.map(root, 24n * MIB + page * PAGE, ram + 7n * MIB, rights[2]);
  const top = highestAddress(plan);
  plan.mapPages(root, top, ram + 9n * MIB, 2, rights[1]);
  plan.map(root, top + plan.sizeAt(plan.bits.length - 1) - PAGE, ram + 10n * MIB, rights[0]);
  for (const height of largeHeights(plan)) {
    const size = plan.sizeAt(height);
    plan.map(root, (height === 1 ? 16n : 5n) * size, 3n * size, isRiscV ? "V R W U" : "P W U PS", height);
  }
  if (!isRiscV) {
    // A directory's entry takes W and U away from the pages under it.
    const table = plan.newTable();
    plan.map(root, 28n * MIB, table, "P", 1);
    plan.mapPages(root, 28n * MIB, 11n * MIB, 2, "P W U");
  }
  return plan;
}

const rowsOf = (text, pattern) => [...text.matchAll(pattern)].map((match) => match.slice(1));
const big = (digits) => BigInt(`0x${digits}`);

/** Joins ranges by the rule under test, since QEMU starts a new line at each table. */
function joined(ranges) {
  const bitsOf = ({ virtual, physical = virtual, bytes, ...bits }) =>
    `${physical - virtual} ${JSON.stringify(bits)}`;
  const result = [];
  for (const range of ranges) {
    const last = result.at(-1);
    if (last && last.virtual + last.bytes === range.virtual && bitsOf(last) === bitsOf(range))
      last.bytes += range.bytes;
    else result.push({ ...range });
  }
  return result;
}

/** `info mem` leaves the upper half of RISC-V's addresses, and of x86-64's, unextended in some versions. */
function extended(plan, address) {
  const bits = plan.bits.reduce((sum, each) => sum + each, 12);
  return bits > 32 ? BigInt.asUintN(64, BigInt.asIntN(bits, address)) : address;
}

async function riscVRanges(kernel) {
  const rows = rowsOf(await kernel.monitor("info mem"), /^(\w+) (\w+) (\w+) ([-a-z]{7})\r?$/gm);
  return rows.map(([virtual, physical, bytes, bits]) => ({
    virtual: extended(kernel.plan, big(virtual)),
    physical: big(physical),
    bytes: big(bytes),
    readable: bits.includes("r"),
    writable: bits.includes("w"),
    executable: bits.includes("x"),
    user: bits.includes("u"),
    accessed: bits.includes("a"),
    dirty: bits.includes("d"),
  }));
}

/** `info tlb` has each page's frame and its own bits, and `info mem` the rights of all levels together. */
async function x86Ranges(kernel) {
  const { plan } = kernel;
  const rights = rowsOf(await kernel.monitor("info mem"), /^(\w+)-\w+ (\w+) (\S+)/gm).map(
    ([start, bytes, bits]) => {
      const virtual = extended(plan, big(start));
      return { virtual, end: virtual + BigInt.asUintN(48, big(bytes)), bits };
    },
  );
  const pages = rowsOf(await kernel.monitor("info tlb"), /^(\w+): (\w+) (\S+)/gm);
  return pages.map(([start, physical, bits], index) => {
    const virtual = big(start);
    const range = rights.find((each) => each.virtual <= virtual && virtual < each.end);
    const next = pages[index + 1] && big(pages[index + 1][0]);
    const isLastOfRange = !next || next >= range.end;
    return {
      virtual,
      physical: BigInt.asUintN(52, big(physical)),
      bytes: (isLastOfRange ? range.end : next) - virtual,
      readable: true,
      writable: range.bits.includes("w"),
      executable: !bits.includes("X"),
      user: range.bits.includes("u"),
      accessed: bits.includes("A"),
      dirty: bits.includes("D"),
    };
  });
}

const withBigints = ({ ranges }) =>
  ranges.map((each) => ({
    ...each,
    virtual: BigInt(each.virtual),
    physical: BigInt(each.physical),
    bytes: BigInt(each.bytes),
  }));

/** Pages of each kind, with the reason that each access must be given if QEMU refuses it. */
function faultyPlan(arch) {
  const plan = new Plan(arch);
  const { root, ram, isRiscV, entryBytes } = plan;
  const frame = ram + 8n * MIB;
  plan.prepareTarget(frame);
  const pages = [];
  const add = (flags, reason, height = 0, physical = frame) => {
    const address = BigInt(8 + pages.length) * 4n * MIB;
    pages.push({ address, flags, reason });
    plan.map(root, address, physical, flags, height);
    return address;
  };
  pages.push({ address: 0n, flags: "no entry", reason: /^[PV] = 0/ });
  pages.push({ address: highestAddress(plan), flags: "no table", reason: /^[PV] = 0/ });
  if (highestAddress(plan) >> 32n)
    pages.push({ address: 1n << 60n, flags: "not canonical", reason: /not canonical/ });
  if (isRiscV) {
    for (const flags of ["V R", "V X", "V R W X", "V R U", "V X U", "V R W U", "V R W X U"]) add(flags);
    add("V R W U", undefined, 1);
    add("R W X U", /^V = 0/);
    add("V W U", /^W without R/);
    add("V", /last table/);
    add("V R W U", /not aligned/, 1, frame + PAGE);
    add("V U", /reserved in a pointer/, 1);
    add("V", /table at 0x\w+ is not in RAM/, 1, 0x70000000n);
    if (entryBytes === 8n) for (const flag of [54, "NC", "N"]) add(`V R W U ${flag}`, /reserved/);
    return { plan, pages };
  }
  for (const flags of ["P", "P W", "P U", "P W U"]) add(flags);
  add("P W U PS", undefined, 1);
  add("W U", /^P = 0/);
  add(`P W U PS ${arch === "ia32" ? 21 : 13}`, /reserved/, 1);
  if (entryBytes === 8n) add("P W U XD");
  if (entryBytes === 8n) add("P W U 50", /reserved/);
  for (const flags of ["P U", "P W", ...(entryBytes === 8n ? ["P W U XD"] : [])])
    plan.map(root, add(flags, undefined, 1, plan.newTable()), frame, "P W U");
  return { plan, pages };
}

/** The bit that must be named, worked out from the flags that the test gave the page. */
function missingRight({ flags }, { access, user }, isRiscV) {
  const has = (flag) => flags.split(" ").includes(flag);
  if (user && !has("U")) return /^U = 0/;
  if (access === "fetch" && (isRiscV ? !has("X") : has("XD"))) return /^(X = 0|XD = 1)/;
  if (access === "write" && !has("W")) return /^W = 0/;
  if (access === "read" && isRiscV && !has("R")) return /^(R = 0|U = 1)/;
  return /^U = 1|never runs/;
}

function* accessesTo(address, isRiscV) {
  for (const access of ["read", "write", "fetch"]) {
    yield { address, access, user: true };
    for (const control of [undefined, ...(isRiscV ? ["sum", "mxr"] : ["smep", "smap", "noWriteProtect"])])
      yield { address, access, user: false, control };
  }
}

/** As the command would, without starting a process for each of some hundreds of questions. */
async function askDirectly({ port }, question, flags = {}) {
  const stub = await StubSocket.open(port);
  try {
    await stub.greet();
    const reply = await askGuest(await openStub(stub), {
      question,
      satps: [],
      roots: [],
      isJson: true,
      ...flags,
    });
    const lines = [];
    reply.write((line) => lines.push(line), PLAIN);
    return JSON.parse(lines.join(""));
  } finally {
    await stub.close();
  }
}

describe.skipIf(skipsWithoutQemu())("a real guest", () => {
  test.each(ARCHES)("maps agrees with QEMU under %s: live, from a core and from an image", async (arch) => {
    const plan = variedPlan(arch);
    const kernel = await boot(plan);
    // Once this has come back, the kernel has touched all the pages that it ever will.
    await kernel.access({ address: 0n, access: "read" });
    await kernel.execute("stop");
    const expected = joined(await (plan.isRiscV ? riscVRanges(kernel) : x86Ranges(kernel)));
    expect(expected.length).toBeGreaterThan(15);

    const live = await askJson(kernel.target, "");
    expect({ ...live, root: BigInt(live.root), ranges: withBigints(live) }).toEqual({
      version: 1,
      arch,
      root: plan.root,
      ranges: expected,
    });
    await kernel.monitor("dump-guest-memory core");
    await kernel.monitor(`pmemsave ${hex(plan.root)} ${hex(MIB)} image`);
    const satp = `--satp ${hex(plan.rootRegister(plan.root))}`;
    expect(await askJson("core", `maps ${plan.isRiscV ? satp : ""}`, kernel.folder)).toEqual(live);
    const imageFlags = `--base ${hex(plan.root)} ${plan.isRiscV ? satp : `--root ${hex(plan.root)} --arch ${arch}`}`;
    expect(await askJson("image", `maps ${imageFlags}`, kernel.folder)).toEqual(live);
    expect((await askJson(kernel.target, "check")).findings).toEqual([]);

    for (const { virtual, bytes } of expected.filter(({ readable }) => readable)) {
      const address = virtual + bytes - 8n;
      const walk = await askDirectly(kernel, { name: "walk", address }, { isUser: false });
      const user = await askDirectly(kernel, { name: "walk", address }, { isUser: true });
      const [, physical] = /gpa: (\w+)/.exec(await kernel.monitor(`gva2gpa ${hex(address)}`));
      expect(BigInt(walk.physical ?? user.physical), hex(address)).toBe(BigInt(physical));
    }
  });

  test.each(ARCHES)(
    "why explains each fault that QEMU takes under %s, and no other",
    { timeout: 600_000 },
    async (arch) => {
      const { plan, pages } = faultyPlan(arch);
      const kernel = await boot(plan);
      for (const page of pages) {
        const all = [...accessesTo(page.address, plan.isRiscV)];
        // The controls make no difference to an entry that is absent or malformed.
        for (const made of page.reason ? all.filter(({ control }) => !control) : all) {
          const { address, access, user, control } = made;
          const outcome = await kernel.access(made);
          const name = `${page.flags}: ${access}, user ${user}, ${control}, gave ${outcome}`;
          if (typeof outcome === "string") {
            const walk = await askDirectly(kernel, { name: "walk", address }, { access, isUser: user });
            expect(walk.fault, name).toBe(outcome !== "allowed");
            continue;
          }
          // x86 keeps no error code, so it is pasted. Without an execute bit, only the address of the instruction tells a fetch.
          const pasted = `trap 14 err ${outcome} on cpu 0 eip ${access === "fetch" ? hex(address) : "0x1000"}`;
          const line = plan.isRiscV ? undefined : parseFaultLine(pasted);
          const why = await askDirectly(kernel, { name: "why", line });
          expect({ ...why, address: BigInt(why.address) }, name).toMatchObject({
            address,
            access,
            user,
            fault: true,
            physical: null,
            reason: expect.stringMatching(page.reason ?? missingRight(page, made, plan.isRiscV)),
            message: expect.not.stringContaining("have changed since"),
          });
        }
      }
    },
  );

  test("Svpbmt and Svnapot count only on a processor that has them", async () => {
    const plan = new Plan("sv39");
    const frame = plan.ram + 8n * MIB;
    plan.prepareTarget(frame + 3n * PAGE);
    plan.map(plan.root, 8n * MIB, frame + 3n * PAGE, "V R U NC");
    for (let page = 0n; page < 16n; page++)
      plan.map(plan.root, 9n * MIB + page * PAGE, frame + 8n * PAGE, "V R X U N");
    const inNapot = 9n * MIB + 3n * PAGE;

    const kernel = await boot(plan, { flags: ["-cpu", "rv64,svpbmt=on,svnapot=on"] });
    expect(await kernel.access({ address: 8n * MIB, access: "read", user: true })).toBe("allowed");
    expect(await kernel.access({ address: inNapot, access: "fetch", user: true })).toBe("allowed");
    expect((await askJson(kernel.target, "check")).findings).toEqual([]);
    expect(BigInt((await askJson(kernel.target, `walk ${hex(inNapot)} --user`)).physical)).toBe(
      frame + 3n * PAGE,
    );

    const plain = await boot(plan);
    expect(await plain.access({ address: 8n * MIB, access: "read", user: true })).toBe(13);
    expect(
      (await askJson(plain.target, "check")).findings.map(
        ({ message }) => /: (\w+) is reserved/.exec(message)[1],
      ),
    ).toEqual(["PBMT", "N"]);
  });

  test("XD is a reserved bit while EFER.NXE is off", async () => {
    const plan = new Plan("pae");
    plan.map(plan.root, 8n * MIB, 8n * MIB, "P W U XD");
    const kernel = await boot(plan, { defines: { EFER_BITS: 0 } });
    const RSVD = 0b1000;
    expect((await kernel.access({ address: 8n * MIB, access: "read", user: true })) & RSVD).toBe(RSVD);
    expect((await askJson(kernel.target, "why --access read --user")).message).toContain(
      "(bit 63; XD is reserved while EFER.NXE = 0)",
    );
  });
});
