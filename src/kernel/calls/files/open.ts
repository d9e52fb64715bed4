/** The calls that make an open file. */
import { decodeText } from "../../../base/text.js";
import { type FileTarget, hasPages, O, OpenFile } from "../../files/open-file.js";
import { Pipe } from "../../files/pipe.js";
import type { Process } from "../../process/process.js";
import { checkFlags, fail } from "../../records/abi.js";
import { File, SharedMemory } from "../../spaces/page-source.js";
import type { Handlers, Parts } from "../handler.js";
import { paths } from "./paths.js";

/** These matter only while a file is being opened, and are not kept with it. */
const OPENING_FLAGS = O.CREAT | O.EXCL | O.NOCTTY | O.TRUNC | O.CLOEXEC;
/** With any of these bits, the caller means to change the file. O_RDONLY is 0. */
const CHANGING_FLAGS = O.ACCESS_MODE | O.TRUNC;
const MFD = { CLOEXEC: 1, ALLOW_SEALING: 2, NAME_BYTES: 250 };

export function openCalls(parts: Parts): Handlers {
  const { files, memory, descriptors, scheduler, user } = parts;
  const { nameAt, find, refuseMissing, prepareToChange } = paths(parts);

  function findOrCreate(process: Process, name: string, flags: number, mode: number): FileTarget {
    const found = find(process, name);
    const fresh = { changed: true, mode: mode & ~process.leader.umask & 0o7777 };
    if (flags & O.DIRECTORY && flags & O.CREAT) fail("EINVAL");
    if (flags & O.DIRECTORY && found?.kind !== "folder") fail(found ? "ENOTDIR" : "ENOENT");
    if (flags & O.TMPFILE) {
      const isReadOnly = (flags & O.ACCESS_MODE) === O.RDONLY;
      if (isReadOnly || !(flags & O.DIRECTORY)) fail("EINVAL");
      return Object.assign(new File("(deleted)"), fresh);
    }
    // A program from the host cannot be changed, but a new file can take its name.
    const isProgram = files.programNamed(name) !== undefined && !files.find(name);
    if (flags & O.CREAT && (!found || isProgram)) return Object.assign(files.create(name), fresh);
    if (!found) return refuseMissing(name);
    if (flags & O.CREAT && flags & O.EXCL) fail("EEXIST");
    if (found.kind === "folder" && flags & (CHANGING_FLAGS | O.CREAT)) fail("EISDIR");
    const cannotChange = isProgram || found.kind === "proc";
    if (cannotChange && flags & CHANGING_FLAGS) fail("EACCES");
    return found;
  }

  function install(process: Process, target: FileTarget, flags: number): number {
    const open = new OpenFile(target, flags & ~OPENING_FLAGS);
    return descriptors.set(process, descriptors.lowestFree(process), open, (flags & O.CLOEXEC) !== 0);
  }

  return {
    openat(caller, folder, path, given) {
      const name = nameAt(caller, folder, path);
      const { process, call } = caller;
      const flags = given & O.PATH ? given & (O.PATH | O.CLOEXEC | O.DIRECTORY) : given;
      if (flags & O.DIRECT)
        fail("EINVAL", "O_DIRECT cannot be had, as every read and write uses the page cache");
      // If no descriptor is free, this fails before any file is created.
      descriptors.lowestFree(process);
      const mode = call.args[3];
      const target = call.once(() => findOrCreate(process, name, flags, mode));
      if (hasPages(target) && flags & CHANGING_FLAGS) prepareToChange(target);
      if (hasPages(target) && flags & O.TRUNC) {
        scheduler.lock(process, target);
        memory.filePages.setSize(target, 0);
      }
      return install(process, target, flags);
    },

    pipe2(caller, address, flags) {
      const { process } = caller;
      checkFlags(flags, O.CLOEXEC | O.NONBLOCK);
      const first = descriptors.lowestFree(process);
      user.copyOutWords(caller, address, [first, descriptors.lowestFree(process, first + 1)]);
      const pipe = new Pipe();
      for (const mode of [O.RDONLY, O.WRONLY]) install(process, pipe, flags | mode);
      return 0;
    },

    memfd_create(caller, name, flags) {
      checkFlags(flags, MFD.CLOEXEC | MFD.ALLOW_SEALING);
      const { text } = decodeText(user.copyInString(caller, name, MFD.NAME_BYTES, "EINVAL"));
      const memory = new SharedMemory(`memfd:${text} (deleted)`);
      return install(caller.process, memory, O.RDWR | (flags & MFD.CLOEXEC ? O.CLOEXEC : 0));
    },
  };
}
