import { OFFSET_MASK, PAGE_SIZE, pageOf } from "../../base/page.js";
import { decodeText } from "../../base/text.js";
import { fail } from "../abi.js";
import type { File, OpenFile } from "../files/file.js";
import { cachedPage, discardPages, setSize } from "../files/page-cache.js";
import { normalName } from "../files/store.js";
import { checkAccess, Violation } from "../memory/access-check.js";
import { readConsole, writeConsole } from "./console-calls.js";
import type { CallContext, Handler } from "./context.js";
import { lock } from "./locks.js";
import { copyIn, copyInString, copyOut, copyOutWords, inSteps, restOfPage } from "./user-memory.js";

const O = {
  ACCESS_MODE: 3,
  RDONLY: 0,
  WRONLY: 1,
  CREAT: 0x40,
  EXCL: 0x80,
  TRUNC: 0x200,
  APPEND: 0x400,
} as const;
const AT_FDCWD = -100;
const MAX_DESCRIPTORS = 1024;
const MAX_PATH_BYTES = 4096;

export function descriptor({ process }: CallContext, number: number): OpenFile {
  return process.descriptors[number] ?? fail("EBADF");
}

export function copyInPath(context: CallContext, address: number): string {
  const bytes = copyInString(context, address, MAX_PATH_BYTES, "ENAMETOOLONG");
  return bytes.length === 0 ? fail("ENOENT") : decodeText(bytes).text;
}

export const openat: Handler = (context, folder, pathAddress, flags) => {
  const { kernel, process, call } = context;
  const path = copyInPath(context, pathAddress);
  // No descriptor refers to a folder.
  if ((folder | 0) !== AT_FDCWD && !path.startsWith("/"))
    fail(process.descriptors[folder] ? "ENOTDIR" : "EBADF");
  let number = 0;
  while (process.descriptors[number]) number++;
  if (number >= MAX_DESCRIPTORS) fail("EMFILE");

  const file = call.once(() => findOrCreate(context, normalName(path), flags));
  const mode = flags & O.ACCESS_MODE;
  if (mode !== O.RDONLY || flags & O.TRUNC) prepareToChange(context, file);
  if (flags & O.TRUNC) {
    lock(context, file);
    setSize(kernel, file, 0);
  }
  const rights = {
    readable: mode !== O.WRONLY,
    writable: mode !== O.RDONLY,
    append: (flags & O.APPEND) !== 0,
  };
  process.descriptors[number] = { kind: "file", file, ...rights, offset: 0 };
  return number;
};

function findOrCreate({ kernel }: CallContext, name: string, flags: number): File {
  const existing = kernel.files.byName.get(name);
  if (existing) return flags & O.CREAT && flags & O.EXCL ? fail("EEXIST") : existing;
  if (!(flags & O.CREAT)) {
    const program = kernel.files.programNamed(name) ?? fail("ENOENT");
    return flags & (O.ACCESS_MODE | O.TRUNC) ? fail("EACCES") : kernel.files.fileOf(program);
  }
  const file = kernel.files.create(name);
  file.changed = true;
  return file;
}

/** A running program's file cannot be changed under it. */
function prepareToChange({ kernel }: CallContext, file: File): void {
  if (kernel.processes.living().some(({ space }) => space.programFile === file)) fail("ETXTBSY");
  if (file.image) discardPages(kernel, file.image.oddPages, 0);
  file.image = undefined;
}

export const close: Handler = (context, number) => {
  descriptor(context, number);
  context.process.descriptors[number] = undefined;
  return 0;
};

export const llseek: Handler = (context, number, high, low, resultAddress, whence) => {
  const open = descriptor(context, number);
  if (open.kind !== "file") fail("ESPIPE");
  lock(context, open.file);
  const origin = [0, open.offset, open.file.size][whence] ?? fail("EINVAL");
  const offset = origin + (high | 0) * 2 ** 32 + low;
  if (offset < 0 || offset > Number.MAX_SAFE_INTEGER) fail("EINVAL");
  copyOutWords(context, resultAddress, [offset % 2 ** 32, Math.floor(offset / 2 ** 32)]);
  open.offset = offset;
  return 0;
};

export const ftruncate: Handler = (context, number, low, high) => {
  const open = descriptor(context, number);
  if (open.kind !== "file" || !open.writable || (high | 0) < 0) fail("EINVAL");
  lock(context, open.file);
  setSize(context.kernel, open.file, high * 2 ** 32 + low);
  return 0;
};

// Each piece passes through a buffer of the kernel's, so the file's page and the user's are never
// needed at the same time, and a call of any size runs in the fewest frames.

export const read: Handler = (context, number, address, count) => {
  const { kernel, process, call } = context;
  const open = descriptor(context, number);
  call.countsBytes = true;
  if (open.kind === "stdin") {
    // Input that has been taken cannot be put back, so a bad buffer is refused first.
    if (count > 0 && checkAccess(process.space, address, true) instanceof Violation) fail("EFAULT");
    return readConsole(context, address, count);
  }
  if (open.kind !== "file" || !open.readable) fail("EBADF");
  lock(context, open.file);
  return inSteps(context, count, (done) => {
    const { file, offset } = open;
    const size = Math.min(count - done, file.size - offset, restOfPage(offset), restOfPage(address + done));
    if (size <= 0) return 0;
    const bytes = call.once(() => {
      const frame = cachedPage(kernel, process, file, pageOf(offset), false);
      return kernel.machine.ram
        .frame(frame.number)
        .slice(offset & OFFSET_MASK, (offset & OFFSET_MASK) + size);
    });
    copyOut(context, address + done, bytes);
    open.offset += size;
    return size;
  });
};

export const write: Handler = (context, number, address, count) => {
  const { kernel, process, call } = context;
  const open = descriptor(context, number);
  call.countsBytes = true;
  if (open.kind === "stdout" || open.kind === "stderr")
    return writeConsole(context, open.kind, address, count);
  if (open.kind !== "file" || !open.writable) fail("EBADF");
  lock(context, open.file);
  return inSteps(context, count, (done) => {
    const { file } = open;
    const offset = open.append ? file.size : open.offset;
    const size = Math.min(count - done, restOfPage(offset), restOfPage(address + done));
    const bytes = copyIn(context, address + done, size);
    if (offset + size > kernel.files.roomFor(file)) fail("ENOSPC");
    const frame = cachedPage(kernel, process, file, pageOf(offset), size === PAGE_SIZE);
    if (offset + size > file.size) setSize(kernel, file, offset + size);
    kernel.machine.ram.write(frame.number, bytes, offset & OFFSET_MASK);
    frame.dirty = file.changed = true;
    open.offset = offset + size;
    return size;
  });
};
