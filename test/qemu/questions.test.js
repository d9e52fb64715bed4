// The questions, asked of images that the tests lay out. Real guests are in the files for `npm run test:qemu`.
import { describe, expect, test } from "vitest";
import { PLAIN } from "../../src/explain/style.js";
import { parseFaultLine } from "../../src/qemu/faults/fault-line.js";
import { ask, parseQuestion } from "../../src/qemu/questions/questions.js";
import { openDump } from "../../src/qemu/targets/dump.js";
import { hex, Memory, PAGE } from "./tables.js";

const BASE = 0x80200000n;
const FRAME = 0x80800000n;
const MIB = 1n << 20n;

const fileOf = (bytes) => ({
  size: bytes.length,
  read: (offset, length) => bytes.subarray(offset, offset + length),
});

function withRoots(arch, count = 1) {
  const memory = new Memory(arch, BASE);
  const roots = Array.from({ length: count }, () => memory.newTable());
  async function answer(line, { cpus, ...flags } = {}) {
    const question = parseQuestion(line.split(" "), BigInt);
    const image = openDump(fileOf(memory.image(BASE)), Number(BASE));
    const guest = cpus ? { ...image, harts: cpus.length, registersOf: async (hart) => cpus[hart] } : image;
    const reply = await ask(guest, { question, arch, roots, satps: [], ...flags });
    const lines = [];
    reply.write((each) => lines.push(each), PLAIN);
    return lines.join("\n");
  }
  return {
    memory,
    roots,
    root: roots[0],
    text: async (line, flags) => (await answer(line, flags)).replace(/\s+/g, " "),
    json: async (line, flags) => JSON.parse(await answer(line, { ...flags, isJson: true })),
  };
}

const placesOf = ({ findings }) =>
  findings.map(({ code, root, virtual }) => ({ code, root: BigInt(root), virtual: BigInt(virtual) }));

describe("check", () => {
  test.each([
    ["sv39", "V W U", 0, FRAME, "W without R"],
    ["sv39", "V R", 1, FRAME + PAGE, "not aligned"],
    ["sv48", "V R 57", 0, FRAME, "(bit 57)"],
    ["sv39", "V R NC IO", 0, FRAME, "PBMT = 3"],
    ["sv32", "V", 0, FRAME, "no table below it"],
    ["ia32", "P PS 21", 1, FRAME, "(bit 21)"],
    ["pae", "P 55", 0, FRAME, "(bit 55)"],
    ["pae", "P XD", 2, FRAME, "(bit 63)"],
    ["x86-64", "P PS 13 14", 2, 0n, "(bits 13 and 14)"],
    ["x86-64", "P PS", 3, 0n, "(bit 7)"],
  ])("under %s, %s at height %i is malformed", async (arch, flags, height, physical, words) => {
    const { memory, root, json } = withRoots(arch);
    const virtual = memory.sizeAt(height);
    const entry = memory.map(root, virtual, physical, flags, height);
    const answer = await json("check");
    expect(placesOf(answer)).toEqual([{ code: "malformed", root, virtual }]);
    expect(answer.findings[0].message).toContain(hex(entry));
    expect(answer.findings[0].message).toContain(words);
    expect(await json(`walk ${virtual}`)).toMatchObject({ fault: true, physical: null });
    expect((await json("maps")).ranges).toEqual([]);
  });

  test("a table outside memory is a finding, and a page there is not", async () => {
    const { memory, root, json } = withRoots("sv39");
    memory.map(root, 0n, 0x10000000n, "V R W");
    memory.map(root, 2n * MIB, 0x10000000n, "V", 1);
    expect(placesOf(await json("check"))).toEqual([{ code: "outside-memory", root, virtual: 2n * MIB }]);
  });

  test("user code may reach no table, its own or another root's, through a small page or a large one", async () => {
    const { memory, roots, json } = withRoots("sv39", 2);
    const [parent, child] = roots;
    memory.map(parent, PAGE, child, "V R U");
    memory.map(parent, 2n * PAGE, parent, "V R W");
    memory.map(child, 4n * MIB, BASE, "V R U", 1);
    expect(placesOf(await json("check"))).toEqual([
      { code: "user-table", root: parent, virtual: PAGE },
      { code: "user-table", root: child, virtual: 4n * MIB },
    ]);
  });

  test("a page's U counts only if every level has it", async () => {
    const { memory, root, json } = withRoots("ia32");
    memory.map(root, 0n, memory.newTable(), "P W", 1);
    memory.map(root, 0n, root, "P W U");
    expect((await json("check")).findings).toEqual([]);
  });

  test.each([
    ["x86-64", "P W", [], 0],
    ["sv39", "V", [], 0],
    ["ia32", "P U", [], 1],
    ["ia32", "P W U", ["user-table", "user-table"], 0],
  ])("a table of %s that points at itself with %s gives %j", async (arch, flags, codes, remarks) => {
    const { memory, root, json } = withRoots(arch);
    memory.map(root, 0n, FRAME, memory.isRiscV ? "V R U" : "P U");
    memory.write(root + 100n * memory.entryBytes, memory.entry(root, flags));
    const answer = await json("check");
    expect({ codes: answer.findings.map(({ code }) => code), remarks: answer.remarks.length }).toEqual({
      codes,
      remarks,
    });
  });

  test("a freed table is recognised by what fills it", async () => {
    const { memory, root, text } = withRoots("sv39");
    for (let index = 0n; index < 512n; index++) memory.write(root + 8n * index, 0x0101010101010101n);
    expect(await text("check")).toMatch(/like the 255 entries after it.*kfree.*2 findings/);
  });

  test("on x86, a freed table has no flaw, and is still recognised", async () => {
    const { memory, root, text, json } = withRoots("ia32");
    const table = memory.newTable();
    memory.map(root, 0n, table, "P W U", 1);
    for (let index = 0n; index < 1024n; index++) memory.write(table + 4n * index, 0x01010101n);
    expect(await json("check")).toMatchObject({
      findings: [],
      remarks: [expect.stringMatching(/PTE\[0\] at 0x80201000.*kfree/)],
    });
    expect(await text("why trap 14 err 7 addr 0x4008")).toMatch(/Look: .*this table has been freed/);
  });

  test("a wrong --base is named, whether it hides the root or makes junk of it", async () => {
    const { memory, root, text } = withRoots("sv39");
    memory.map(root, 0n, FRAME, "V W");
    const advice = "--base puts the image's 12 KiB at 0x80200000";
    expect(await text("check")).toContain(advice);
    await expect(text("check", { roots: [PAGE] })).rejects.toThrow(advice);
    await expect(text("check", { roots: [], satps: [memory.rootRegister(PAGE)] })).rejects.toThrow(advice);
  });

  test("findings past the limit are counted", async () => {
    const { memory, root, json } = withRoots("sv39");
    memory.mapPages(root, 0n, FRAME, 1500, "V W");
    const { findings, omitted } = await json("check");
    expect({ listed: findings.length, omitted }).toEqual({ listed: 1000, omitted: 500 });
  });
});

describe("after a fork", () => {
  function forked() {
    const family = withRoots("sv39", 2);
    const [parent, child] = family.roots;
    const rights = [
      ["R X", "R X"],
      ["R W", "R COW"],
      ["R W", "R W"],
      ["R COW", "R W"],
    ];
    for (const [index, [first, second]] of rights.entries()) {
      const offset = BigInt(index) * PAGE;
      family.memory.map(parent, offset, FRAME + offset, `V U ${first}`);
      family.memory.map(child, offset, FRAME + offset, `V U ${second}`);
    }
    // Neither a kernel's page, nor a frame that one root maps twice, is shared.
    family.memory.map(parent, MIB, FRAME + MIB, "V R W");
    family.memory.map(child, MIB, FRAME + MIB, "V R");
    family.memory.map(child, 3n * MIB, FRAME + 2n * MIB, "V R U");
    family.memory.map(child, 4n * MIB, FRAME + 2n * MIB, "V R W U");
    return { ...family, parent, child };
  }

  test("check finds each half-done copy-on-write, and only remarks on a frame that both may write", async () => {
    const { json, parent, child } = forked();
    const answer = await json("check");
    expect(placesOf(answer)).toEqual([
      { code: "shared-write", root: parent, virtual: PAGE },
      { code: "shared-write", root: child, virtual: 3n * PAGE },
    ]);
    expect(answer.findings[0].message).toMatch(/Shared memory .* looks the same.*look at fork/);
    expect(answer.remarks).toEqual([
      expect.stringMatching(/^1 user frame is writable under more than one root, from 0x80802000/),
    ]);
  });

  test("shared lists each frame, and who may write it", async () => {
    const { json, parent, child } = forked();
    const frame = (page, parentMay, childMay) => ({
      physical: `0x8080${page}000`,
      mappings: [
        { root: hex(parent), virtual: `0x000000000000${page}000`, writable: parentMay },
        { root: hex(child), virtual: `0x000000000000${page}000`, writable: childMay },
      ],
    });
    expect((await json("shared")).frames).toEqual([
      frame(0, false, false),
      frame(1, true, false),
      frame(2, true, true),
      frame(3, false, true),
    ]);
    await expect(json("shared", { roots: [parent, parent] })).rejects.toThrow("two different roots");
  });

  test("a small page inside another root's large one is shared", async () => {
    const { memory, roots, json } = withRoots("x86-64", 2);
    memory.map(roots[0], 2n * MIB, FRAME, "P W U PS", 1);
    memory.map(roots[1], PAGE, FRAME + 5n * PAGE, "P U");
    const answer = await json("check");
    expect(placesOf(answer)).toEqual([
      { code: "shared-write", root: roots[0], virtual: 2n * MIB + 5n * PAGE },
    ]);
    expect(answer.findings[0].message).toContain("freed while it was still in use");
  });
});

describe("large trees", () => {
  test("repeats are folded in words, and written out in JSON", async () => {
    const { memory, root, text, json } = withRoots("x86-64");
    const table = memory.newTable();
    for (let index = 0n; index < 512n; index++) memory.map(root, index * 2n * MIB, table, "P W", 1);
    for (const page of [0n, 16n]) memory.map(root, page * PAGE, FRAME, "P");
    expect(await text("maps")).toMatch(
      /0x0000000000200000-0x000000003fffffff 1,022 MiB the 2 MiB at 0x0{16} again, 511 times$/,
    );
    expect(await text("tables")).toMatch(
      /PDE\[0-511\] .* each the same table .* again, 511 times 4 tables\.$/,
    );
    expect((await json("maps")).ranges.length).toBe(2 * 512);
  });

  test("a table whose every entry loops is folded, or refused where it would be written out", async () => {
    const { memory, root, text, json } = withRoots("x86-64");
    for (let index = 0n; index < 512n; index++) memory.write(root + 8n * index, memory.entry(root, "P W"));
    expect((await text("maps")).length).toBeLessThan(2000);
    expect((await json("check")).findings).toEqual([]);
    await expect(json("maps")).rejects.toThrow(/loop or repeat.*limit of 2,000,000/);
  });

  test("tables that fan out past the limit are refused, and can still be walked", async () => {
    const { memory, root, json } = withRoots("sv39");
    for (let index = 0n; index < 70n * 512n; index++)
      memory.map(root, index * 2n * MIB, (1n << 33n) + index * PAGE, "V", 1);
    await expect(json("maps")).rejects.toThrow("fan out past the limit of 32,768 tables");
    expect(await json("walk 0")).toMatchObject({ reason: "the table at 0x200000000 is not in this image" });
  });
});

describe("walk and why", () => {
  test("walk gives each entry, and draws it", async () => {
    const { memory, root, text, json } = withRoots("sv39");
    memory.map(root, 0x4000n, FRAME, "V R U");
    expect(await json("walk 0x4008", { isUser: true })).toMatchObject({
      entries: [
        { level: "l2", index: 0, address: "0x80200000", value: "0x0000000020080401" },
        { level: "l1", index: 0, address: "0x80201000", value: "0x0000000020080801" },
        { level: "l0", index: 4, address: "0x80202020", value: "0x0000000020200013" },
      ],
      fault: false,
      physical: "0x80800008",
    });
    expect((await text("walk 0x4008")).match(/│RSW │/g).length).toBe(3);
  });

  test("an entry above the page is named if it is the one that refuses", async () => {
    const { memory, root, text } = withRoots("ia32");
    memory.map(root, 0n, memory.newTable(), "P U", 1);
    memory.map(root, 0x4000n, FRAME, "P W U");
    expect(await text("why trap 14 err 7 addr 0x4008")).toMatch(
      /Stopped by: PDE\[0\] at 0x80200000: W = 0\. .*every level/,
    );
    expect(await text("why trap 14 err 6 addr 0x4008")).toContain("So the tables have changed since");
  });

  test("why does not guess the mode of a line that does not give it", async () => {
    const { memory, root, json } = withRoots("sv39");
    memory.map(root, 0n, FRAME, "V R X U");
    memory.map(root, 0x4000n, FRAME, "V R");
    const line = "why scause 0xf … stval=0x4008";
    await expect(json(line)).rejects.toThrow("give --user, or --no-user");
    expect(await json(line, { isUser: false })).toMatchObject({ user: false, reason: "W = 0" });
    expect(await json(`${line} sepc=0x10`)).toMatchObject({ user: true, reason: "U = 0" });
    expect(await json("why scause 0xf stval=0x9000")).toMatchObject({ user: null, reason: "V = 0" });
  });

  test("a kernel's fault is not taken for a user's once its handler has returned", async () => {
    const { memory, root } = withRoots("sv39");
    memory.map(root, FRAME, FRAME, "V R W X A D");
    // sret has cleared SPP, and set SPIE.
    const registers = {
      satp: memory.rootRegister(root),
      scause: 15n,
      stval: FRAME + 8n,
      sepc: FRAME,
      sstatus: 0x20n,
    };
    const guest = {
      ...openDump(fileOf(memory.image(BASE)), Number(BASE)),
      registersOf: async () => registers,
    };
    const lines = [];
    const reply = await ask(guest, { question: { name: "why" }, roots: [], satps: [], isJson: true });
    reply.write((line) => lines.push(line), PLAIN);
    expect(JSON.parse(lines.join(""))).toMatchObject({ user: false, fault: false });
  });

  test.each([
    ["sv39", "usertrap scause 0xd stval=0x0505050505050515", /kalloc.*reference count/],
    ["ia32", "trap 14 err 4 addr 0x1010105", /kfree.*reference count/],
    ["ia32", "trap 14 err 4 addr 0x1010205", /first touch/],
  ])("a pointer that was read from a freed frame is told from others: %s, %s", async (arch, line, words) =>
    expect(await withRoots(arch).text(`why ${line}`)).toMatch(words),
  );

  test("a line from another CPU is not put to this one's tables in silence", async () => {
    const { memory, roots, text } = withRoots("ia32", 3);
    const [idle, faulted, other] = roots;
    memory.map(faulted, 0n, FRAME, "P U");
    memory.map(other, 0n, FRAME, "P W U");
    const cpus = roots.map((cr3) => ({ cr0: 0x80010001n, cr3 }));
    const onHart = (hart, given = []) =>
      text("why pid 3 sh: trap 14 err 7 on cpu 1 eip 0x3c addr 0x10--kill proc", {
        cpus,
        hart,
        roots: given,
      });
    await expect(onHart(0)).rejects.toThrow(/give --hart 1.*myproc\(\)->pgdir/s);
    expect(await onHart(2)).toMatch(/now allow.*If the process has exited.*give --hart 1/);
    expect(await onHart(1)).not.toContain("--hart");
    expect(await onHart(0, [idle])).not.toContain("--hart");
  });

  test("only the mode says which bits need an extension", async () => {
    const { memory, root, text } = withRoots("x86-64");
    // Bits 62 to 59 are ignored, or are a protection key.
    memory.map(root, 0n, FRAME, "P W U 61 62");
    memory.map(root, PAGE, FRAME, "P W U XD");
    expect(await text("why trap 14 err 7 addr 0x10")).not.toContain("An entry has XD");
    expect(await text("why trap 14 err 7 addr 0x1010")).toContain("An entry has XD");
  });

  test("a clear D is pointed out, since some processors fault for it", async () => {
    const { memory, root, text } = withRoots("sv39");
    memory.map(root, 0x4000n, FRAME, "V R W U A");
    expect(await text("why usertrap scause 0xf stval=0x4008")).toMatch(
      /now allow this access.*has D clear.*Svade/,
    );
  });

  test("the XD of page-table isolation is not blamed for a user's fetch", async () => {
    const { memory, roots, json } = withRoots("x86-64", 2);
    const [kernels, users] = roots;
    const below = memory.newTable();
    memory.write(kernels, memory.entry(below, "P W U XD"));
    memory.write(users, memory.entry(below, "P W U"));
    memory.map(users, 0x4000n, FRAME, "P U");
    await expect(json("why segfault at 4008 ip 4008 sp 0 error 15", { roots: [kernels] })).rejects.toThrow(
      `--root ${hex(users)}`,
    );
  });

  // biome-ignore format: a table
  test.each([
    ["usertrap(): unexpected scause 0x000000000000000f pid=3\r\n  sepc=0x00000000000009ee stval=0x0000000000004f98", { address: 0x4f98n, pc: 0x9een, code: 15n, isUser: true }],
    ["scause=0xd sepc=0x80001f16 stval=0x0 panic: kerneltrap", { address: 0n, pc: 0x80001f16n, code: 13n, isUser: false }],
    ["hart:0, async:0, cause:000000000000000c, epc:0x1000, tval:0x1000, desc=exec_page_fault", { address: 0x1000n, code: 12n, isUser: undefined }],
    ["status: 0000000200000120 badaddr: ffffffc000000010 cause: 000000000000000d", { address: 0xffffffc000000010n, code: 13n, isUser: false }],
    ["pid 3 sh: trap 14 err 7 on cpu 0 eip 0x3c addr 0x2fcc--kill proc", { address: 0x2fccn, pc: 0x3cn, code: 7n, isRiscV: false }],
    ["Page fault at 0xc0000000: rights violation error reading page in user context.", { address: 0xc0000000n, code: 5n }],
    ["Page fault at 0: not present error writing page in kernel context.", { address: 0n, code: 2n }],
    ["user fault va 00000000 ip 00800039\n cr2  0x00000000\n err  0x00000006 [user, write, not-present]", { address: 0n, pc: 0x800039n, code: 6n }],
    ["a.out[91]: segfault at 7f00 ip 0000000000401126 sp 00007ffc error 14 in a.out", { address: 0x7f00n, pc: 0x401126n, code: 0x14n }],
    ["BUG: unable to handle page fault for address: ffffffffc0001000\n#PF: error_code(0x0003)\nRIP: 0010:f+0x4", { address: 0xffffffffc0001000n, pc: undefined, code: 3n }],
    ["0: v=0e e=0002 i=0 cpl=0 IP=0008:00100025 pc=00100025 SP=0010:00007bfc CR2=deadbeef", { address: 0xdeadbeefn, pc: 0x100025n, code: 2n }],
  ])("the line %j is read", (line, fault) => expect(parseFaultLine(line)).toMatchObject(fault));

  test.each([
    ["hello", "is not a page fault's line"],
    ["scause 0xf stval=0x1000 scause 0xf stval=0x2000", "faults at 0x1000 and 0x2000"],
    ["scause 0x2 stval=0x0", "an illegal instruction, and not a page fault"],
    ["usertrap(): unexpected scause 0xf pid=3", "has no stval"],
    ["sepc=0x10 stval=0x4008", "has no scause"],
    ["trap 14 err 7 addr 0x10", "from an x86 kernel"],
    ["trap 13 err 0 addr 0x10", "a page fault is trap 14"],
    ["x".repeat(10_001), "at most 10,000 characters"],
  ])("line %# is refused", (line, words) =>
    expect(withRoots("sv39").json(`why ${line}`)).rejects.toThrow(words),
  );
});
