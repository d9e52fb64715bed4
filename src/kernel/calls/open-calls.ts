/** Opening and closing files, and moving their offsets and their ends. */

import type { Descriptors } from "../lifecycle/descriptors.js";
import { normalName } from "../memory/file-store.js";
import type { MemoryParts } from "../memory/memory.js";
import type { File } from "../memory/page-source.js";
import type { Scheduler } from "../process/scheduler.js";
import { fail } from "../records/abi.js";
import type { Handlers } from "./handler.js";
import type { UserMemory } from "./user-memory.js";

const O = { ACCESS_MODE: 3, RDONLY: 0, WRONLY: 1, CREAT: 0x40, EXCL: 0x80, TRUNC: 0x200, APPEND: 0x400 };
const AT_FDCWD = -100;
const MAX_DESCRIPTORS = 1024;

export function openCalls(
  { spaces, files, cache }: MemoryParts<"spaces" | "files" | "cache">,
  descriptors: Descriptors,
  scheduler: Scheduler,
  user: UserMemory,
): Handlers {
  function findOrCreate(name: string, flags: number): File {
    const existing = files.byName.get(name);
    if (existing) return flags & O.CREAT && flags & O.EXCL ? fail("EEXIST") : existing;
    if (flags & O.CREAT) return Object.assign(files.create(name), { changed: true });
    const program = files.programNamed(name) ?? fail("ENOENT");
    return flags & (O.ACCESS_MODE | O.TRUNC) ? fail("EACCES") : files.fileOf(program);
  }

  /** A running program's file cannot be changed. */
  function prepareToChange(file: File): void {
    if ([...spaces.values()].some(({ programFile }) => programFile === file)) fail("ETXTBSY");
    if (file.image) cache.discardPages(file.image.partialPages, 0);
    file.image = undefined;
  }

  return {
    openat(caller, folder, pathAddress, flags) {
      const [path, open] = [user.copyInPath(caller, pathAddress), descriptors.of(caller.process)];
      // No descriptor refers to a folder.
      if ((folder | 0) !== AT_FDCWD && !path.startsWith("/")) fail(open[folder] ? "ENOTDIR" : "EBADF");
      let number = 0;
      while (open[number]) number++;
      if (number >= MAX_DESCRIPTORS) fail("EMFILE");

      const file = caller.call.once(() => findOrCreate(normalName(path), flags));
      const mode = flags & O.ACCESS_MODE;
      const [readable, writable] = [mode !== O.WRONLY, mode !== O.RDONLY];
      if (writable || flags & O.TRUNC) prepareToChange(file);
      if (flags & O.TRUNC) {
        scheduler.lock(caller.process, file);
        cache.setSize(file, 0);
      }
      open[number] = { kind: "file", file, readable, writable, append: (flags & O.APPEND) !== 0, offset: 0 };
      return number;
    },

    close({ process }, number) {
      descriptors.lookUp(process, number);
      descriptors.of(process)[number] = undefined;
      return 0;
    },

    llseek(caller, number, high, low, resultAddress, whence) {
      const open = descriptors.lookUp(caller.process, number);
      if (open.kind !== "file") fail("ESPIPE");
      scheduler.lock(caller.process, open.file);
      const offset =
        ([0, open.offset, open.file.size][whence] ?? fail("EINVAL")) + (high | 0) * 2 ** 32 + low;
      if (offset < 0 || offset > Number.MAX_SAFE_INTEGER) fail("EINVAL");
      user.copyOutWords(caller, resultAddress, [offset % 2 ** 32, Math.floor(offset / 2 ** 32)]);
      open.offset = offset;
      return 0;
    },

    ftruncate64({ process }, number, low, high) {
      const open = descriptors.lookUp(process, number);
      if (open.kind !== "file" || !open.writable || (high | 0) < 0) fail("EINVAL");
      scheduler.lock(process, open.file);
      cache.setSize(open.file, high * 2 ** 32 + low);
      return 0;
    },
  };
}
