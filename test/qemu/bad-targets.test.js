// Targets that are not what they should be. None of these needs QEMU.
import { once } from "node:events";
import { createServer } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { StubSocket } from "../../src/cli/commands/qemu/stub-socket.js";
import { openDump } from "../../src/qemu/targets/dump.js";
import { folderWith } from "../support/cli.js";

async function listening(onConnection) {
  const server = createServer((socket) => onConnection(socket.on("error", () => {})));
  onTestFinished(() => void server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server;
}

async function greet(port) {
  const stub = await StubSocket.open(port);
  return stub.greet().finally(() => stub.close());
}

test("nobody listens on the port", async () => {
  const server = await listening(() => {});
  const { port } = server.address();
  await once(server.close(), "close");
  await expect(greet(port)).rejects.toThrow(`nobody is listening on port ${port}`);
});

test.each([
  ["SSH-2.0-x\r\n", /not a gdb stub: it said 'SSH-2.0-x\\x0d\\x0a'/],
  ["+$#00", /cannot read physical memory/],
  ["+$0#99", /not a gdb stub/],
  ["", /closed the connection without an answer/],
])("what listens says %j", async (text, message) => {
  const server = await listening((socket) => socket.once("data", () => socket.end(text)));
  await expect(greet(server.address().port)).rejects.toThrow(message);
});

test("what listens says nothing", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
  const server = await listening((socket) => socket.once("data", () => vi.advanceTimersByTime(5000)));
  const { port } = server.address();
  await expect(greet(port)).rejects.toThrow(
    new RegExp(`no answer came .* busy, or is not a gdb stub.* qemu :${port} --gdb`),
  );
});

/** The start of an ELF64 file for RISC-V, with one segment of a page. */
function core({ type = 4, machine = 243, segments = 1, length = 8192 } = {}) {
  const bytes = Buffer.alloc(8192);
  bytes.write("\x7fELF\x02\x01", "latin1");
  const halfWords = { 16: type, 18: machine, 32: 64, 54: 56, 56: segments, 64: 1, 72: 4096, 96: 4096 };
  for (const [offset, value] of Object.entries(halfWords)) bytes.writeUInt16LE(value, Number(offset));
  return bytes.subarray(0, length);
}

test.each([
  [core({ length: 8000 }), "cut short: a part of it ends at byte 8,192, but the file has only 8,000"],
  [core({ length: 100 }), "cut short"],
  [core({ length: 20 }), "cut short"],
  [core({ type: 2 }), "a program, and not a guest's memory"],
  [core({ machine: 183 }), "only the tables of x86 and RISC-V"],
  [core({ segments: 0xffff }), "limit of 65,534"],
  [Buffer.from("makedumpfile"), "with no -z"],
  [Buffer.alloc(4096), "--base"],
  [Buffer.alloc(0), "empty"],
])("file %# is refused", (bytes, words) => {
  const file = { size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length) };
  expect(() => openDump(file, undefined)).toThrow(words);
});

test("the command refuses another host, a core with no satp, and a root outside RAM", async () => {
  // It is another way to write this test's own address, so nothing else could be reached by mistake.
  const otherHost = `127.1:${(await listening((socket) => socket.end())).address().port}`;
  const { run } = folderWith({ core: core() });
  const refusal = (words) => ({ status: 2, stdout: "", stderr: expect.stringContaining(words) });
  expect(run(`qemu ${otherHost}`)).toEqual(refusal("connects only to this computer"));
  expect(run("qemu core")).toEqual(refusal("give --satp"));
  expect(run("qemu core --satp 0x8000000000087f6c")).toEqual(refusal("0x87f6c000, is not in RAM"));
  expect(run("qemu core check --root 0 --arch sv39 --user")).toMatchObject({
    status: 0,
    stderr: "warning: --user has no effect on check\n",
  });
});
