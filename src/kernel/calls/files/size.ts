/** The calls that move a file's offset or its end, or send its pages to the disk. */
import { PAGE_SIZE, pagesFor } from "../../../base/page.js";
import { hasPages, O, type OpenFile } from "../../files/open-file.js";
import { fail } from "../../records/abi.js";
import type { Handler, Handlers, Parts } from "../handler.js";
import { fromWords, toWords } from "../user-memory.js";
import { AT, paths } from "./paths.js";

const SEEK = { SET: 0, CUR: 1, END: 2, DATA: 3, HOLE: 4 };
const FALLOC_KEEP_SIZE = 1;
const FADV = { RANDOM: 1, SEQUENTIAL: 2, WILLNEED: 3, DONTNEED: 4, LAST: 5 };
const ABOUT_READING_AHEAD = [FADV.RANDOM, FADV.SEQUENTIAL, FADV.WILLNEED];

export function sizeCalls(parts: Parts): Handlers {
  const { descriptors, scheduler, memory, user, files } = parts;
  const { targetAt, prepareToChange } = paths(parts);
  const fsync: Handler = ({ process }, number) => {
    const { target } = descriptors.lookUp(process, number);
    if (hasPages(target)) process.awaitedRequest = memory.filePages.writePages(target);
    else if (target.kind !== "folder") fail("EINVAL");
    return 0;
  };

  return {
    fsync,
    fdatasync: fsync,

    llseek(caller, number, high, low, resultAddress, whence) {
      const open = descriptors.lookUp(caller.process, number);
      if (open.flags & O.PATH) fail("EBADF");
      if (open.target.kind === "pipe" || open.target.kind === "console") fail("ESPIPE");
      scheduler.lock(caller.process, open.target);
      const offset = open.target.kind === "device" ? 0 : offsetAfterSeek(open, fromWords(low, high), whence);
      if (offset < 0 || offset > Number.MAX_SAFE_INTEGER) fail("EINVAL");
      user.copyOutWords(caller, resultAddress, toWords(offset));
      open.offset = offset;
      return 0;
    },

    ftruncate64({ process }, number, low, high) {
      const { target, writable } = descriptors.lookUp(process, number);
      if (!hasPages(target) || !writable || (high | 0) < 0) fail("EINVAL");
      scheduler.lock(process, target);
      memory.filePages.setSize(target, fromWords(low, high));
      return 0;
    },

    truncate64(caller, path, low, high) {
      const target = targetAt(caller, AT.FDCWD, path);
      if (!hasPages(target) || (high | 0) < 0) fail(target.kind === "folder" ? "EISDIR" : "EINVAL");
      prepareToChange(target);
      scheduler.lock(caller.process, target);
      memory.filePages.setSize(target, fromWords(low, high));
      return 0;
    },

    sync({ process }) {
      process.awaitedRequest = Math.max(0, ...files.all.map((file) => memory.filePages.writePages(file)));
      return 0;
    },

    /** A hole already counts against the store, so there is only the size to set. */
    fallocate({ process }, number, mode, offsetLow, offsetHigh, lengthLow, lengthHigh) {
      const { target, writable } = descriptors.lookUp(process, number);
      const offset = fromWords(offsetLow, offsetHigh);
      const length = fromWords(lengthLow, lengthHigh);
      if (offset < 0 || length <= 0) fail("EINVAL");
      if (mode & ~FALLOC_KEEP_SIZE) fail("EOPNOTSUPP");
      if (!writable) fail("EBADF");
      if (!hasPages(target)) fail(target.kind === "pipe" ? "ESPIPE" : "ENODEV");
      scheduler.lock(process, target);
      if (mode === 0 && offset + length > target.size) memory.filePages.setSize(target, offset + length);
      return 0;
    },

    /** POSIX_FADV_DONTNEED takes the pages that nothing maps out of the page cache. The rest are only hints. */
    fadvise64({ process }, number, offsetLow, offsetHigh, lengthLow, lengthHigh, advice) {
      const { target } = descriptors.lookUp(process, number);
      const offset = fromWords(offsetLow, offsetHigh);
      const length = fromWords(lengthLow, lengthHigh);
      if (target.kind === "pipe") fail("ESPIPE");
      if (length < 0 || advice > FADV.LAST) fail("EINVAL");
      if (ABOUT_READING_AHEAD.includes(advice))
        scheduler.warnOnce(process, "posix_fadvise changes nothing here, but for POSIX_FADV_DONTNEED");
      if (advice !== FADV.DONTNEED || target.kind !== "file") return 0;
      const reachesEnd = length === 0 || offset + length >= target.size;
      const end = reachesEnd ? Infinity : Math.floor((offset + length) / PAGE_SIZE);
      memory.extras.dropUnmapped(target, pagesFor(offset), end);
      return 0;
    },
  };
}

/** As Linux allows, all of a file counts as data, and its only hole is at the end. */
function offsetAfterSeek({ target, offset }: OpenFile, distance: number, whence: number): number {
  const size = hasPages(target) ? target.size : 0;
  if (whence === SEEK.SET) return distance;
  if (whence === SEEK.CUR) return offset + distance;
  if (whence === SEEK.END) return size + distance;
  if (whence !== SEEK.DATA && whence !== SEEK.HOLE) fail("EINVAL");
  if (distance < 0 || distance >= size) fail("ENXIO");
  return whence === SEEK.DATA ? distance : size;
}
