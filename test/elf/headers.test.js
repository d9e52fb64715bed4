import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../src/base/input-error.js";
import { readHeader, readProgramHeaders } from "../../src/elf/headers.js";
import { readElf } from "../../src/elf/read.js";
import { slimmedElf } from "../../src/system/programs/slim-elf.js";
import { seeded } from "../support/arbitraries.js";
import { ROOT } from "../support/cli.js";
import { buildElf } from "../support/elf.js";

/** Each field is at the offset that the specification gives it in Elf64_Ehdr or Elf64_Phdr. */
function buildElf64({ type, machine, entry = 0n, segments }) {
  const bytes = Buffer.alloc(64 + 56 * segments.length);
  bytes.set([0x7f, 0x45, 0x4c, 0x46, 2, 1, 1]);
  for (const [at, value] of Object.entries({ 16: type, 18: machine, 52: 64, 54: 56, 56: segments.length }))
    bytes.writeUInt16LE(value, Number(at));
  bytes.writeBigUInt64LE(entry, 24);
  bytes.writeBigUInt64LE(64n, 32);
  for (const [index, segment] of segments.entries()) {
    const record = bytes.subarray(64 + 56 * index);
    record.writeUInt32LE(segment.type, 0);
    record.writeUInt32LE(segment.flags, 4);
    const offsets = { fileOffset: 8, virtual: 16, physical: 24, fileSize: 32, memorySize: 40 };
    for (const [name, at] of Object.entries(offsets)) record.writeBigUInt64LE(BigInt(segment[name]), at);
  }
  return bytes;
}

const NOTES = {
  type: 4,
  flags: 0,
  fileOffset: 0xb0,
  virtual: 0n,
  physical: 0n,
  fileSize: 0x330,
  memorySize: 0x330,
};
const MEMORY = {
  type: 1,
  flags: 6,
  fileOffset: 2 ** 32 + 0x3e0,
  virtual: 0xffff888000000001n,
  physical: 0x100000000n,
  fileSize: 2 ** 33,
  memorySize: 2 ** 33 + 4096,
};
const CORE = buildElf64({ type: 4, machine: 62, entry: 0xffffffff81000001n, segments: [NOTES, MEMORY] });
const PROGRAM = readFileSync(join(ROOT, "test/recorded/lines.5.elf"));

test("the headers of an ELF64 keep all 64 bits of an address, and need only the start of the file", () => {
  const header = readHeader(CORE);
  expect(header).toMatchObject({
    bits: 64,
    type: 4,
    machine: 62,
    entry: 0xffffffff81000001n,
    segmentCount: 2,
  });
  expect(readProgramHeaders(CORE, header)).toEqual([NOTES, MEMORY]);
});

test("headers that are cut short anywhere are refused as such", () => {
  for (let length = 4; length < CORE.length; length++) {
    const bytes = CORE.subarray(0, length);
    expect(() => readProgramHeaders(bytes, readHeader(bytes))).toThrow("cut short");
  }
});

test("the refusal of a 64-bit program says whether it is dynamic too", () => {
  const program = (type) => buildElf64({ type: 2, machine: 243, segments: [MEMORY, { ...NOTES, type }] });
  expect(() => readElf(program(3))).toThrow("is 64-bit and dynamically linked");
  expect(() => readElf(program(4))).toThrow("is 64-bit, and pagewalk runs 32-bit programs");
});

test("damage to the header or the sections gives a program or a refusal, and no other error", () => {
  const sectionsAt = PROGRAM.readUInt32LE(32);
  const place = fc.oneof(fc.nat(200), fc.integer({ min: sectionsAt, max: PROGRAM.length - 1 }));
  const change = fc.record({ at: place, byte: fc.constantFrom(0, 1, 2, 3, 0x7f, 0xff) });
  fc.assert(
    fc.property(fc.array(change, { minLength: 1, maxLength: 6 }), (changes) => {
      const bytes = Uint8Array.from(PROGRAM);
      for (const { at, byte } of changes) bytes[at] = byte;
      try {
        expect(slimmedElf(bytes).length).toBe(bytes.length);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    seeded(500),
  );
});

test("the library runs an ELF where making code from text is forbidden", () => {
  const script = `import { createSystem, loadElf } from "./dist/index.js";
    import { readFileSync } from "node:fs";
    const system = createSystem({ program: loadElf(readFileSync(0)) });
    system.run();
    process.exit(system.statistics().exitStatus);`;
  // li a0, 9; li a7, 93; ecall
  const code = new Uint8Array(Uint32Array.of(0x00900513, 0x05d00893, 0x00000073).buffer);
  const text = { address: 0x10200, offset: 0x200, fileSize: 12, memorySize: 12, flags: 5 };
  const input = buildElf({ entry: 0x10200, size: 0x1000, segments: [text], contents: { 512: code } });
  const flags = ["--disallow-code-generation-from-strings", "--input-type=module", "-e", script];
  const { status, stderr } = spawnSync(process.execPath, flags, { cwd: ROOT, input, encoding: "utf8" });
  expect({ status, stderr }).toEqual({ status: 9, stderr: "" });
});
