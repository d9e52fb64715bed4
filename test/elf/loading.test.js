import { expect, test } from "vitest";
import { createSystem, loadElf } from "../../src/index.js";
import { buildElf } from "../support/elf.js";

// li a0, 9; li a7, 93; ecall
const CODE = new Uint8Array(Uint32Array.of(0x00900513, 0x05d00893, 0x00000073).buffer);
const TEXT = { address: 0x10200, offset: 0x200, fileSize: 12, memorySize: 12, flags: 5 };

const elfWith = (segments, more) =>
  buildElf({ entry: 0x10200, size: 0x3000, segments: [TEXT, ...segments], contents: { 512: CODE }, ...more });
const start = (segments) => createSystem({ program: loadElf(elfWith(segments)) });

test("a segment's file bytes are followed by zeros, whatever follows in the file", () => {
  const { inspect } = start([{ address: 0x30ffc, offset: 0xffc, fileSize: 4, memorySize: 0x1008 }]);
  expect([...inspect.read(0x30ff8, 12)]).toEqual([0, 0, 0, 0, 0xee, 0xee, 0xee, 0xee, 0, 0, 0, 0]);
  expect(inspect.read(0x31000, 0x2000).every((byte) => byte === 0)).toBe(true);
  expect(() => inspect.read(0x33000, 1)).toThrow("no region");
  expect(() => inspect.read(0x2ffff, 1)).toThrow("no region");
});

test("filesz 0 is zero-filled, and memsz 0 is ignored", () => {
  const { inspect } = start([
    { address: 0x40000, offset: 0x1000, fileSize: 0, memorySize: 8 },
    { address: 0x50000, offset: 0x1000, fileSize: 0, memorySize: 0 },
  ]);
  expect([...inspect.read(0x40000, 4)]).toEqual([0, 0, 0, 0]);
  expect(() => inspect.read(0x50000, 1)).toThrow("no region");
});

test("two segments that share a page are both intact, and it has the rights of both", () => {
  const system = start([{ address: 0x10800, offset: 0x1234, fileSize: 2, memorySize: 4 }]);
  expect([...system.inspect.read(0x10800, 4)]).toEqual([0xee, 0xee, 0, 0]);
  expect(system.inspect.regions()[0]).toMatchObject({ start: 0x10000, end: 0x11000, writable: true });
  system.run();
  expect(system.statistics().exitStatus).toBe(9);
});

const patched = (at, value) => elfWith([]).fill(value, at, at + 1);

test.each([
  ["64-bit", patched(4, 2), /64-bit/],
  ["of no class", patched(4, 3), /its class is 3/],
  ["big-endian", patched(5, 2), /big-endian/],
  ["a core dump", elfWith([], { type: 4, machine: 3 }), /is a core dump/],
  ["x86-64", elfWith([], { machine: 62 }), /x86-64/],
  ["relocatable", elfWith([], { type: 1 }), /relocatable/],
  [
    "dynamic",
    elfWith([{ kind: 3, address: 0, offset: 0x400, fileSize: 8, memorySize: 8 }]),
    /dynamically linked/,
  ],
  ["cut short", elfWith([]).subarray(0, 0x204), /cut short/],
  ["compressed", elfWith([], { flags: 1 }), /-march=rv32im/],
  ["in page 0", elfWith([{ address: 0, offset: 0, fileSize: 4, memorySize: 4 }]), /page 0/],
  [
    "in the kernel",
    elfWith([{ address: 0xc0000000, offset: 0, fileSize: 4, memorySize: 4 }]),
    /link it lower/,
  ],
])("an ELF that is %s gets its own refusal", (_, bytes, message) =>
  expect(() => loadElf(bytes)).toThrow(message),
);
