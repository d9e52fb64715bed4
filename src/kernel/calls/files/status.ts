/** The calls that describe files and folders. Every process is root, so a mode forbids only running a file. */

import { alignUp, PAGE_SIZE } from "../../../base/page.js";
import { utf8 } from "../../../base/text.js";
import { type FileTarget, hasPages } from "../../files/open-file.js";
import type { Process } from "../../process/process.js";
import { checkFlags, fail } from "../../records/abi.js";
import type { Handlers, Parts } from "../handler.js";
import { toWords } from "../user-memory.js";
import { AT, paths } from "./paths.js";

/** The mode of each kind of file: its type, in the top four bits, and its rights. */
const MODES = {
  file: 0o100000,
  shared: 0o100000,
  proc: 0o100444,
  pipe: 0o010600,
  console: 0o020620,
  device: 0o020666,
  folder: 0o040755,
};
const STATX = { BASIC_STATS: 0x7ff, WORDS: 64, NO_AUTOMOUNT: 0x800, SYNC_TYPE: 0x6000 };
const ACCESS = { EXECUTE: 1, ALL: 7 };
const MODE = { TYPE_SHIFT: 12, ANY_EXECUTE: 0o111 };
/** `statx` counts the room that a file takes in blocks of this size. */
const STAT_BLOCK_BYTES = 512;
/** Where the name starts in a `struct linux_dirent64`, and what the length of one is a multiple of. */
const DIRENT = { NAME: 19, ALIGNMENT: 8 };

const modeOf = (target: FileTarget): number => MODES[target.kind] | (hasPages(target) ? target.mode : 0);
const inodeOf = (target: FileTarget): number => (hasPages(target) && target.inode) || 1;

export function statusCalls(parts: Parts): Handlers {
  const { descriptors, files, user } = parts;
  const { find, targetAt } = paths(parts);

  function openTarget(process: Process, descriptor: number): FileTarget {
    if ((descriptor | 0) === AT.FDCWD) return { kind: "folder", name: "" };
    return descriptors.lookUp(process, descriptor).target;
  }

  function setMode(target: FileTarget, mode: number): 0 {
    if (hasPages(target)) target.mode = mode & 0o7777;
    return 0;
  }

  return {
    /** Files keep no times, so those are zero. */
    statx(caller, folder, path, flags, _mask, address) {
      checkFlags(flags, AT.NOFOLLOW | AT.EMPTY_PATH | STATX.NO_AUTOMOUNT | STATX.SYNC_TYPE);
      const isOpen = flags & AT.EMPTY_PATH && user.copyInPath(caller, path, true) === "";
      const target = isOpen ? openTarget(caller.process, folder) : targetAt(caller, folder, path);
      const size = hasPages(target) ? target.size : 0;
      const pages = hasPages(target) ? new Set([...target.blocks.keys(), ...target.frames.keys()]).size : 0;
      const links = hasPages(target)
        ? [...files.byName.values(), ...files.sharedByName.values()].filter((each) => each === target).length
        : 1;
      const words = [STATX.BASIC_STATS, PAGE_SIZE, 0, 0, links, 0, 0, modeOf(target), inodeOf(target), 0];
      words.push(...toWords(size), ...toWords((pages * PAGE_SIZE) / STAT_BLOCK_BYTES));
      user.copyOutWords(
        caller,
        address,
        Array.from({ length: STATX.WORDS }, (_, index) => words[index] ?? 0),
      );
      return 0;
    },

    faccessat(caller, folder, path, mode) {
      checkFlags(mode, ACCESS.ALL);
      const target = targetAt(caller, folder, path);
      const mayRun = modeOf(target) & MODE.ANY_EXECUTE || (target.kind === "file" && target.image);
      return mode & ACCESS.EXECUTE && !mayRun ? fail("EACCES") : 0;
    },

    fchmod: ({ process }, number, mode) => setMode(descriptors.lookUp(process, number).target, mode),
    fchmodat: (caller, folder, path, mode) => setMode(targetAt(caller, folder, path), mode),

    umask({ process: { leader: process } }, mask) {
      const before = process.umask;
      process.umask = mask & 0o777;
      return before;
    },

    /** Gives one name each time, as a `struct linux_dirent64`. The folder's offset counts the names given. */
    getdents64(caller, number, address, room) {
      const open = descriptors.lookUp(caller.process, number);
      if (open.target.kind !== "folder") fail("ENOTDIR");
      const folder = open.target.name;
      const name = [".", "..", ...files.namesIn(folder)][open.offset];
      if (name === undefined) return 0;
      const target = find(caller.process, folder ? `${folder}/${name}` : name) ?? open.target;
      const nameBytes = utf8(`${name}\0`);
      const entry = new Uint8Array(alignUp(DIRENT.NAME + nameBytes.length, DIRENT.ALIGNMENT));
      if (entry.length > room) fail("EINVAL");
      const type = modeOf(target) >> MODE.TYPE_SHIFT;
      // The inode and the next offset have 64 bits each, the length has 16, and the type has 8.
      new Uint32Array(entry.buffer).set([
        inodeOf(target),
        0,
        open.offset + 1,
        0,
        entry.length | (type << 16),
      ]);
      entry.set(nameBytes, DIRENT.NAME);
      user.copyOut(caller, address, entry);
      open.offset++;
      return entry.length;
    },
  };
}
