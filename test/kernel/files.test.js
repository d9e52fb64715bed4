// Names, descriptors and /proc. The expected results are those of Linux's manual pages.
import { expect, test } from "vitest";
import { call, withBuffer } from "../support/calls.js";
import { AT_FDCWD, AT_REMOVEDIR, ERROR, F, O, RENAME_NOREPLACE } from "../support/linux.js";
import { run } from "../support/machine.js";
import { expectShown, showAs, showWordAs } from "../support/named-numbers.js";

const NAMES = '\n.data\nf: .asciz "f"\ng: .asciz "g"\nh: .asciz "h"\nd: .asciz "d"\ninside: .asciz "d/h"';
const files = { f: "F", g: "G" };
const shown = (name, ...args) => call(...args) + showAs(name);
const rename = (name, from, to, flags = 0) => shown(name, "renameat2", AT_FDCWD, from, AT_FDCWD, to, flags);
const link = (name, from, to) => shown(name, "linkat", AT_FDCWD, from, AT_FDCWD, to, 0);
const firstByteOf = (name, path) =>
  `${call("openat", AT_FDCWD, path, O.RDONLY)} mv s0, a0\n${call("read", "s0", "buffer", 1)}${showWordAs(name, "buffer")}`;
const LETTER_F = "F".charCodeAt(0);

test("a link is a second name, and a rename replaces unless told not to", () => {
  const source = `${link("linkOverName", "f", "g")}${link("link", "f", "h")}${rename("renameNoReplace", "h", "g", RENAME_NOREPLACE)}
    ${rename("rename", "h", "g")}${rename("renameAgain", "h", "g")}
    ${firstByteOf("byteOfNewName", "g")}${NAMES}`;
  const expected = {
    linkOverName: ERROR.EEXIST,
    link: 0,
    renameNoReplace: ERROR.EEXIST,
    rename: 0,
    renameAgain: ERROR.ENOENT,
    byteOfNewName: LETTER_F,
  };
  expectShown(source, expected, {}, { files });
});

test("a folder lists its names, and cannot be removed while it has one", () => {
  const remove = (name, path, flags) => shown(name, "unlinkat", AT_FDCWD, path, flags);
  const list = `${call("openat", AT_FDCWD, "d", O.DIRECTORY)} mv s0, a0\n li s1, -1
    1: addi s1, s1, 1\n${call("getdents64", "s0", "buffer", 24)} bgtz a0, 1b\n${showAs("names", "s1")}`;
  const source = `${rename("moveIn", "f", "inside")}${list}${remove("unlinkFolder", "d", 0)}
    ${remove("removeFullFolder", "d", AT_REMOVEDIR)}${remove("removeFileAsFolder", "g", AT_REMOVEDIR)}
    ${remove("unlinkFile", "inside", 0)}${NAMES}`;
  // The three names are ".", ".." and "h". Each takes 24 bytes.
  const expected = {
    moveIn: 0,
    names: 3,
    unlinkFolder: ERROR.EISDIR,
    removeFullFolder: ERROR.ENOTEMPTY,
    removeFileAsFolder: ERROR.ENOTDIR,
    unlinkFile: 0,
  };
  expectShown(source, expected, {}, { files });
});

test("copies of a descriptor share its flags and its offset, but not close-on-exec", () => {
  const fcntl = (name, ...args) => shown(name, "fcntl64", ...args);
  const source = `${call("openat", AT_FDCWD, "f", O.RDWR | O.CLOEXEC)}${shown("dup", "dup", 3)}${fcntl("dupFromNine", 3, F.DUPFD, 9)}
    ${fcntl("closeOnExec", 3, F.GETFD)}${fcntl("closeOnExecOfCopy", 9, F.GETFD)}
    ${fcntl("setFlags", 4, F.SETFL, O.APPEND)}${call("fcntl64", 9, F.GETFL)} andi a0, a0, 0x7ff\n${showAs("flagsOfCopy")}
    ${shown("read", "read", 3, "buffer", 1)}${shown("readFromCopy", "read", 4, "buffer", 1)}
    ${shown("dupOntoItself", "dup3", 3, 3, 0)}${NAMES}`;
  const expected = {
    dup: 4,
    dupFromNine: 9,
    closeOnExec: 1,
    closeOnExecOfCopy: 0,
    setFlags: 0,
    flagsOfCopy: O.RDWR | O.APPEND,
    read: 1,
    readFromCopy: 0,
    dupOntoItself: ERROR.EINVAL,
  };
  expectShown(source, expected, {}, { files });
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
  expect({
    size: total("Size"),
    resident: total("Rss"),
    locked: total("Locked"),
    swapped: total("Swap"),
  }).toEqual({ size: 20, resident: 12, locked: 12, swapped: 0 });
});
