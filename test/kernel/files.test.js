// Names, descriptors and /proc. The expected results are those of Linux's manual pages.
import { expect, test } from "vitest";
import { call, numbersFrom, show, showWord, withBuffer } from "../support/calls.js";
import { AT_FDCWD, AT_REMOVEDIR, ERROR, F, O, RENAME_NOREPLACE } from "../support/linux.js";
import { run } from "../support/machine.js";

const NAMES = '\n.data\nf: .asciz "f"\ng: .asciz "g"\nh: .asciz "h"\nd: .asciz "d"\ninside: .asciz "d/h"';
const files = { f: "F", g: "G" };
const shown = (...args) => call(...args) + show();
const rename = (from, to, flags = 0) => shown("renameat2", AT_FDCWD, from, AT_FDCWD, to, flags);
const link = (from, to) => shown("linkat", AT_FDCWD, from, AT_FDCWD, to, 0);
const firstByteOf = (name) =>
  `${call("openat", AT_FDCWD, name, O.RDONLY)} mv s0, a0\n${call("read", "s0", "buffer", 1)}${showWord("buffer")}`;
const LETTER_F = "F".charCodeAt(0);

test("a link is a second name, and a rename replaces unless told not to", () => {
  const source = `${link("f", "g")}${link("f", "h")}${rename("h", "g", RENAME_NOREPLACE)}${rename("h", "g")}${rename("h", "g")}${firstByteOf("g")}${NAMES}`;
  expect(numbersFrom(source, {}, { files })).toEqual([
    ERROR.EEXIST,
    0,
    ERROR.EEXIST,
    0,
    ERROR.ENOENT,
    LETTER_F,
  ]);
});

test("a folder lists its names, and cannot be removed while it has one", () => {
  const remove = (name, flags) => shown("unlinkat", AT_FDCWD, name, flags);
  const list = `${call("openat", AT_FDCWD, "d", O.DIRECTORY)} mv s0, a0\n li s1, -1
    1: addi s1, s1, 1\n${call("getdents64", "s0", "buffer", 24)} bgtz a0, 1b\n${show("s1")}`;
  const source = `${rename("f", "inside")}${list}${remove("d", 0)}${remove("d", AT_REMOVEDIR)}
    ${remove("g", AT_REMOVEDIR)}${remove("inside", 0)}${NAMES}`;
  // The three names are ".", ".." and "h". Each takes 24 bytes.
  expect(numbersFrom(source, {}, { files })).toEqual([0, 3, ERROR.EISDIR, ERROR.ENOTEMPTY, ERROR.ENOTDIR, 0]);
});

test("copies of a descriptor share its flags and its offset, but not close-on-exec", () => {
  const fcntl = (...args) => shown("fcntl64", ...args);
  const source = `${call("openat", AT_FDCWD, "f", O.RDWR | O.CLOEXEC)}${shown("dup", 3)}${fcntl(3, F.DUPFD, 9)}${fcntl(3, F.GETFD)}${fcntl(9, F.GETFD)}
    ${fcntl(4, F.SETFL, O.APPEND)}${call("fcntl64", 9, F.GETFL)} andi a0, a0, 0x7ff\n${show()}
    ${shown("read", 3, "buffer", 1)}${shown("read", 4, "buffer", 1)}${shown("dup3", 3, 3, 0)}${NAMES}`;
  expect(numbersFrom(source, {}, { files })).toEqual([4, 9, 1, 0, 0, O.RDWR | O.APPEND, 1, 0, ERROR.EINVAL]);
});

test("/proc counts the pages that a program has touched and locked", () => {
  const print = (name) =>
    `open "/proc/self/${name}", O_RDONLY\n mv s1, a0\n${call("read", "s1", "buffer", 8192)} mv s1, a0\n${call("write", 1, "buffer", "s1")}`;
  const source = `map_memory 5 * PAGE\n mv s0, a0\n${call("mlock", "s0", 3 * 4096)}${print("status")}${print("smaps")}`;
  const { output } = run(withBuffer(source));
  expect(output).toMatch(/^VmLck:\s+12 kB$/m);
  expect(output).toMatch(/^Threads:\s+1$/m);
  const mapping = output.slice(output.indexOf("40000000-"), output.indexOf("bffff000-"));
  const total = (field) =>
    Array.from(mapping.matchAll(new RegExp(`^${field}: +(\\d+)`, "gm"))).reduce(
      (sum, [, size]) => sum + Number(size),
      0,
    );
  expect(["Size", "Rss", "Locked", "Swap"].map(total)).toEqual([20, 12, 12, 0]);
});
