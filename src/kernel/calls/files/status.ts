/** The calls that describe files and folders. Every process is root, so a mode forbids only running a file. */
import { alignUp, PAGE_SIZE } from "../../../base/page.js";
import { utf8 } from "../../../base/text.js";
import { hasPages, type Target } from "../../files/open-file.js";
import { checkFlags, fail } from "../../records/abi.js";
import type { Handlers, Parts } from "../handler.js";
import { toWords } from "../user-memory.js";
import { AT, paths } from "./paths.js";

/** The type, in the top four bits, and the rights. */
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

const modeOf = (target: Target): number => MODES[target.kind] | (hasPages(target) ? target.mode : 0);
const inodeOf = (target: Target): number => (hasPages(target) && target.inode) || 1;

export function statusCalls(parts: Parts): Handlers {
  const { descriptors, files, user } = parts;
  const { find, targetAt } = paths(parts);

  function setMode(target: Target, mode: number): 0 {
    if (hasPages(target)) target.mode = mode & 0o7777;
    return 0;
  }

  return {
    /** Files keep no times, so those are zero. */
    statx(caller, folder, path, flags, _mask, address) {
      checkFlags(flags, AT.NOFOLLOW | AT.EMPTY_PATH | STATX.NO_AUTOMOUNT | STATX.SYNC_TYPE);
      const isOpen = flags & AT.EMPTY_PATH && user.copyInPath(caller, path, true) === "";
      const target = isOpen
        ? descriptors.lookUp(caller.process, folder).target
        : targetAt(caller, folder, path);
      const size = hasPages(target) ? target.size : 0;
      const pages = hasPages(target) ? new Set([...target.blocks.keys(), ...target.frames.keys()]).size : 0;
      const links = hasPages(target)
        ? [...files.byName.values(), ...files.sharedByName.values()].filter((each) => each === target).length
        : 1;
      const words = [STATX.BASIC_STATS, PAGE_SIZE, 0, 0, links, 0, 0, modeOf(target), inodeOf(target), 0];
      words.push(...toWords(size), ...toWords((pages * PAGE_SIZE) / 512));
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
      const mayRun = modeOf(target) & 0o111 || (target.kind === "file" && target.image);
      return mode & ACCESS.EXECUTE && !mayRun ? fail("EACCES") : 0;
    },

    fchmod: ({ process }, number, mode) => setMode(descriptors.lookUp(process, number).target, mode),
    fchmodat: (caller, folder, path, mode) => setMode(targetAt(caller, folder, path), mode),

    umask({ process }, mask) {
      const before = process.umask;
      process.umask = mask & 0o777;
      return before;
    },

    /** Gives one name each time, as a `struct linux_dirent64`. The folder's offset counts the names given. */
    getdents64(caller, number, address, room) {
      const open = descriptors.lookUp(caller.process, number);
      if (open.target.kind !== "folder") fail("ENOTDIR");
      const folder = open.target.name;
      const name = [".", "..", ...files.namesIn(open.target.name)][open.offset];
      if (name === undefined) return 0;
      const target = find(caller.process, folder ? `${folder}/${name}` : name) ?? open.target;
      const entry = new Uint8Array(alignUp(20 + utf8(name).length, 8));
      if (entry.length > room) fail("EINVAL");
      new Uint32Array(entry.buffer).set([
        inodeOf(target),
        0,
        open.offset + 1,
        0,
        entry.length | ((modeOf(target) >> 12) << 16),
      ]);
      entry.set(utf8(name), 19);
      user.copyOut(caller, address, entry);
      open.offset++;
      return entry.length;
    },
  };
}
