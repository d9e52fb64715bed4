/**
 * `read` and `write`. Each piece passes through a buffer of the kernel's, so the file's page and the
 * user's are never needed at the same time, and a call of any size runs in the fewest frames.
 */
import { hasPages, O, type OpenFile } from "../../files/open-file.js";
import { fail } from "../../records/abi.js";
import type { Handlers, Parts } from "../handler.js";
import { type Caller, fromWords, inSteps, restOfPage } from "../user-memory.js";
import { Buffers } from "./buffers.js";
import { streams } from "./streams.js";

export function readWriteCalls(parts: Parts): Handlers {
  const { descriptors, scheduler, console, proc, chance, memory, user } = parts;
  const pages = memory.filePages;
  const stream = streams(parts);

  /** `position` is given by `pread` and `pwrite`, which neither use the file's own offset nor move it. */
  function begin(
    { process, call }: Caller,
    number: number,
    right: "readable" | "writable",
    position?: number,
  ): OpenFile {
    const open = descriptors.lookUp(process, number);
    const { target } = open;
    if (position !== undefined && position < 0) fail("EINVAL");
    if (position !== undefined && (target.kind === "pipe" || target.kind === "console")) fail("ESPIPE");
    if (!open[right]) fail("EBADF");
    if (hasPages(target)) scheduler.lock(process, target);
    call.countsBytes = true;
    return open;
  }

  function read(caller: Caller, number: number, buffers: Buffers, position?: number): number {
    const open = begin(caller, number, "readable", position);
    const { target } = open;
    if (target.kind === "folder") fail("EISDIR");
    if (target.kind === "pipe" || target.kind === "console") return stream.read(caller, open, buffers);
    return inSteps(caller, buffers.total, (done) => {
      const { address, size } = buffers.pieceAt(done);
      const offset = position === undefined ? open.offset : position + done;
      const bytes = caller.call.once(() => {
        if (hasPages(target))
          return pages.read(caller.process, target, offset, Math.min(size, restOfPage(offset)));
        if (target.kind === "proc") return proc.read(target, offset, size);
        if (target.name.endsWith("random")) return chance.bytes(size);
        return new Uint8Array(target.name === "zero" ? size : 0);
      });
      user.copyOut(caller, address, bytes);
      if (position === undefined) open.offset += bytes.length;
      return bytes.length;
    });
  }

  function write(caller: Caller, number: number, buffers: Buffers, position?: number): number {
    const open = begin(caller, number, "writable", position);
    const { process } = caller;
    const { target, flags } = open;
    if (target.kind === "pipe") return stream.writeToPipe(caller, open, target, buffers);
    if (target.kind === "console") {
      scheduler.lock(process, console);
      return inSteps(caller, buffers.total, (done) => {
        const { address, size } = buffers.pieceAt(done);
        console.print(user.copyIn(caller, address, size), target.stream === "stderr" ? "stderr" : "stdout");
        return size;
      });
    }
    if (!hasPages(target)) return buffers.total;
    const written = inSteps(caller, buffers.total, (done) => {
      const askedOffset = position === undefined ? open.offset : position + done;
      const offset = flags & O.APPEND ? target.size : askedOffset;
      const { address, size } = buffers.pieceAt(done);
      const bytes = user.copyIn(caller, address, Math.min(size, restOfPage(offset)));
      pages.write(process, target, offset, bytes);
      if (position === undefined) open.offset = offset + bytes.length;
      return bytes.length;
    });
    if (flags & O.DSYNC) process.awaitedRequest = memory.filePages.writePages(target);
    return written;
  }

  const one = (address: number, count: number): Buffers => new Buffers([[address, count]]);
  return {
    read: (caller, number, address, count) => read(caller, number, one(address, count)),
    write: (caller, number, address, count) => write(caller, number, one(address, count)),
    readv: (caller, number, list, count) => read(caller, number, Buffers.listedAt(user, caller, list, count)),
    writev: (caller, number, list, count) =>
      write(caller, number, Buffers.listedAt(user, caller, list, count)),
    pread64: (caller, number, address, count, low, high) =>
      read(caller, number, one(address, count), fromWords(low, high)),
    pwrite64: (caller, number, address, count, low, high) =>
      write(caller, number, one(address, count), fromWords(low, high)),
  };
}
