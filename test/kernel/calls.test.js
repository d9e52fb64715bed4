// The expected results are those of Linux's manual pages. `npm run test:c` checks many more against Linux itself.
import { expect, test } from "vitest";
import { call, numbersFrom, show, showWord, withBuffer } from "../support/calls.js";
import {
  AT_FDCWD,
  CLOCK_MONOTONIC,
  CLONE,
  ERROR,
  IPC,
  MADV,
  MAP,
  MCL,
  MREMAP,
  O,
  P_ALL,
  PROT,
  RUSAGE_SELF,
  SEEK,
  SIG,
  W,
} from "../support/linux.js";
import { run } from "../support/machine.js";
import { expectShown, printName, showAs, showWordAs } from "../support/named-numbers.js";

const { ENOENT, ENXIO, EBADF, EAGAIN, ENOMEM, ENOTDIR, EINVAL, EPIPE } = ERROR;
const PRIVATE = MAP.PRIVATE | MAP.ANONYMOUS;
const NAME = '\n.data\nname: .asciz "f"\n';
const files = { f: "0123456789" };

test("MAP_POPULATE makes pages resident, and without it they are not", () => {
  const probe = (name, flags) =>
    `${call("mmap2", 0, 8192, PROT.READ_WRITE, flags, -1, 0)} mv s0, a0\n${call("mincore", "s0", 8192, "buffer")}${showWordAs(name, "buffer")}`;
  const source = probe("populated", PRIVATE | MAP.POPULATE) + probe("plain", PRIVATE);
  expectShown(source, { populated: 0x0101, plain: 0 });
});

test("glibc's fork makes a child, which finds its own pid where it asked", () => {
  const source = `${call("clone", CLONE.CHILD_SETTID | CLONE.CHILD_CLEARTID | SIG.CHLD, 0, 0, 0, "buffer")} beqz a0, 1f\n wait\n${showWordAs("inParent", "buffer")} exit\n1: ${showWordAs("inChild", "buffer")}`;
  expectShown(source, { inChild: 2, inParent: 0 });
});

test("after vfork the parent waits, and sees what its child stored", () => {
  const child = "li t0, 3000\n2: yield\n addi t0, t0, -1\n bnez t0, 2b\n li t0, 5\n sw t0, buffer, t1\n exit";
  expect(
    numbersFrom(
      `${call("clone", CLONE.VFORK | CLONE.VM | SIG.CHLD, 0)} bnez a0, 1f\n${child}\n1: ${showWord("buffer")}`,
    ),
  ).toEqual([5]);
});

test("a clone that shares memory and is no thread is refused in words", () => {
  const { output, ofType } = run(withBuffer(call("clone", CLONE.VM, 0) + show()), {}, { listen: true });
  expect(output).toBe(`${EINVAL} `);
  expect(ofType("warning")[0].message).toContain("clone can fork, vfork, or make a thread");
});

test("waitid takes WSTOPPED, refuses an unknown option, and fills in the rusage", () => {
  const source = `fork\n bnez a0, 1f\n sw a0, buffer, t0\n sw a0, buffer + 4096, t0\n exit
    1: ${call("waitid", P_ALL, 0, 0, W.STOPPED | W.NOHANG, 0)}${showAs("noneStopped")}${call("waitid", P_ALL, 0, 0, W.EXITED | 0x100, 0)}${showAs("unknownOption")}
    ${call("waitid", P_ALL, 0, 0, W.EXITED, "buffer")}${showWordAs("minorFaults", "buffer", 32)}`;
  // ru_minflt is the ninth word. The child touched two new pages.
  expectShown(source, { noneStopped: 0, unknownOption: EINVAL, minorFaults: 2 });
});

test("a wait for a child to stop ends with ECHILD when the child exits, as on Linux", () => {
  const source = `fork\n bnez a0, 1f\n exit\n1: ${call("waitid", P_ALL, 0, 0, W.STOPPED, 0)}${showAs("stopped")}`;
  expectShown(source, { stopped: ERROR.ECHILD });
});

test("execve closes a descriptor that has O_CLOEXEC, and keeps one that has not", () => {
  const next = `.include "pagewalk.inc"\n${call("write", 3, "sp", 1)}${showAs("writeToClosed")}${call("write", 4, "sp", 1)}${showAs("writeToKept")}`;
  const source = `open "f", O_RDWR | ${O.CLOEXEC}\n open "f", O_RDWR\n exec "next.s"`;
  const expected = { writeToClosed: EBADF, writeToKept: 1 };
  expectShown(source, expected, {}, { files: { ...files, "next.s": next } });
});

test("O_DIRECTORY, SEEK_DATA and SEEK_HOLE", () => {
  const seek = (offset, whence) => call("llseek", 3, 0, offset, "buffer", whence);
  const source = `${call("openat", AT_FDCWD, "name", O.DIRECTORY)}${showAs("openAsFolder")}${call("openat", AT_FDCWD, "name", 0)}
    ${seek(4, SEEK.DATA)}${showWordAs("data", "buffer")}${seek(4, SEEK.HOLE)}${showWordAs("hole", "buffer")}${seek(10, SEEK.DATA)}${showAs("dataAtEnd")}${NAME}`;
  const expected = { openAsFolder: ENOTDIR, data: 4, hole: 10, dataAtEnd: ENXIO };
  expectShown(source, expected, {}, { files });
});

test("call 35 is unlinkat when its arguments say so, and otherwise prints in binary", () => {
  const source = `${call("openat", AT_FDCWD, "name", 0)}${call("unlinkat", AT_FDCWD, "name", 0)}${showAs("unlink")}
    ${call("openat", AT_FDCWD, "name", 0)}${showAs("openAgain")}${call("pread64", 3, "buffer", 1, 7, 0)}${showWordAs("byteOfOpenFile", "buffer")}
    ${printName("binary")} li a0, 5\n syscall 35${NAME}`;
  const expected = { unlink: 0, openAgain: ENOENT, byteOfOpenFile: "7".charCodeAt(0), binary: 101 };
  expectShown(source, expected, {}, { files });
});

test("writev joins buffers that are swapped out", () => {
  const source = `li t0, 0x2031\n sh t0, buffer + 4095, t1\n map_memory 8 * PAGE\n li t0, 8
    1: sw t0, 0(a0)\n li t1, PAGE\n add a0, a0, t1\n addi t0, t0, -1\n bnez t0, 1b
    ${call("writev", 1, "list", 2)}${showAs("written")}
    .data\nlist: .word buffer + 4095, 2, two, 2\ntwo: .ascii "2 "`;
  // The two buffers hold "1 " and "2 ".
  expect(run(withBuffer(source), { frames: 4 }).output).toBe("1 2 written=4 ");
});

test("a pipe holds 64 KiB, and a write with no reader gives EPIPE when SIGPIPE is ignored", () => {
  const source = `${call("pipe2", "buffer", O.NONBLOCK)} map_memory 20 * PAGE\n mv s0, a0
    ${call("read", 3, "buffer", 1)}${showAs("readWhenEmpty")}${call("write", 4, "s0", 80000)}${showAs("written")}
    ${call("rt_sigaction", SIG.PIPE, "ignore", 0, 8)}${call("close", 3)}${call("write", 4, "s0", 1)}${showAs("writeWithNoReader")}
    .data\nignore: .word 1, 0, 0, 0`;
  expectShown(source, { readWhenEmpty: EAGAIN, written: 65536, writeWithNoReader: EPIPE });
});

test.each([{}, { frames: 4 }, { table: "inverted", frames: 5 }, { tableFrames: 4 }])(
  "mremap moves entries and copies no page: %o",
  (settings) => {
    const source = `map_memory 7 * PAGE\n mv s0, a0\n li t0, 6\n mv t1, s0
    1: sw t0, 0(t1)\n li t2, PAGE\n add t1, t1, t2\n addi t0, t0, -1\n bnez t0, 1b
    ${call("mremap", "s0", 6 * 4096, 9 * 4096, 0)}${show()}${call("mremap", "s0", 6 * 4096, 9 * 4096, MREMAP.MAYMOVE | MREMAP.FIXED, 0x50000000)}
    mv s1, a0\n li s2, 7
    2: lw t0, 0(s1)\n${show("t0")} li t2, PAGE\n add s1, s1, t2\n addi s2, s2, -1\n bnez s2, 2b
    ${call("mincore", "s0", 4096, "buffer")}${show()}`;
    const { output, ofType } = run(withBuffer(source), settings, { listen: true });
    expect(output).toBe(`${ENOMEM} 6 5 4 3 2 1 0 ${ENOMEM} `);
    expect(ofType("copy")).toEqual([]);
    const logged = ofType("syscall").findLast(({ name }) => name === "mremap");
    expect(logged.arguments).toEqual([
      0x40000000,
      6 * 4096,
      9 * 4096,
      MREMAP.MAYMOVE | MREMAP.FIXED,
      0x50000000,
    ]);
  },
);

test("MADV_DONTNEED gives zeros again, and MADV_WILLNEED reads a file's page", () => {
  const source = `li t0, 9\n sw t0, buffer, t1\n${call("madvise", "buffer", 4096, MADV.DONTNEED)}${showWordAs("word", "buffer")}
    open "f", O_RDWR\n mv s0, a0\n map_file s0, 10\n mv s0, a0
    ${call("mincore", "s0", 1, "buffer")}${showWordAs("residentBefore", "buffer")}${call("madvise", "s0", 1, MADV.WILLNEED)}
    ${call("mincore", "s0", 1, "buffer")}${showWordAs("residentAfter", "buffer")}`;
  const expected = { word: 0, residentBefore: 0, residentAfter: 1 };
  expectShown(source, expected, {}, { files });
});

test("MADV_REMOVE on shared memory, which Linux would allow, is refused with a warning", () => {
  const source = `${call("mmap2", 0, 4096, PROT.READ_WRITE, MAP.SHARED | MAP.ANONYMOUS, -1, 0)} mv s0, a0\n${call("madvise", "s0", 4096, MADV.REMOVE)} print_int a0`;
  const { output, ofType } = run(withBuffer(source), {}, { listen: true });
  expect(Number(output)).toBe(ERROR.EOPNOTSUPP);
  expect(ofType("warning")).toMatchObject([{ message: expect.stringContaining("MADV_REMOVE") }]);
});

test("mlockall keeps the program's pages in while another range is swept", () => {
  const source = `li t0, 1\n sw t0, buffer, t1\n${call("mlockall", MCL.CURRENT)}${showAs("lock")} map_memory 20 * PAGE\n li t0, 20
    1: sw t0, 0(a0)\n li t1, PAGE\n add a0, a0, t1\n addi t0, t0, -1\n bnez t0, 1b
    addi sp, sp, -4\n sw zero, 0(sp)\n${call("mincore", "buffer", 8192, "sp")} lw t0, 0(sp)\n${showAs("resident", "t0")}${call("mlockall", MCL.CURRENT)}${showAs("lockTooMuch")}`;
  const expected = { lock: 0, resident: 0x0101, lockTooMuch: ENOMEM };
  expectShown(source, expected, { frames: 8 });
});

test("a System V segment is shared with a child, and lasts until its last attachment goes", () => {
  const source = `${call("shmget", IPC.PRIVATE, 100, IPC.CREAT | 0o600)} mv s1, a0\n${call("shmat", "s1", 0, 0)} mv s0, a0\n${call("shmctl", "s1", IPC.RMID, 0)}
    fork\n bnez a0, 1f\n li t0, 42\n sw t0, 0(s0)\n exit
    1: wait\n lw t0, 0(s0)\n${showAs("storedByChild", "t0")}${call("munmap", "s0", 4096)}${call("shmat", "s1", 0, 0)}${showAs("attachAfterLast")}`;
  expectShown(source, { storedByChild: 42, attachAfterLast: EINVAL });
});

test("/proc/self/maps and pagemap describe the machine", () => {
  const source = `li t0, 1\n sw t0, buffer, t1\n open "/proc/self/pagemap", O_RDONLY
    ${call("pread64", 3, "buffer", 8, 0x10010 * 8, 0)}${showWord("buffer")}${showWord("buffer", 4)}
    open "/proc/self/maps", O_RDONLY\n${call("read", 4, "buffer", 4096)} mv s0, a0\n${call("write", 1, "buffer", "s0")}`;
  const { output, ofType } = run(withBuffer(source), {}, { listen: true });
  const { frame } = ofType("map").find(({ address }) => address >> 12 === 0x10010);
  // Bit 63 is "present", and bit 56 "mapped by no other".
  expect(output).toMatch(new RegExp(`^${frame} ${(1 << 31) | (1 << 24)} 00400000-00401000 r-xp `));
  expect(output).toMatch(/^10010000-10012000 rw-p 00000000 00:00 0 \nbffff000-c0000000 rw-p .* \[stack]\n$/m);
});

test("a sleep takes that much simulated time, all of it idle", () => {
  const source = `${call("clock_nanosleep_time64", CLOCK_MONOTONIC, 0, "time", 0)}${call("clock_gettime64", CLOCK_MONOTONIC, "buffer")}${showWord("buffer")}
    .data\ntime: .word 3, 0, 500, 0`;
  const { output, stats } = run(withBuffer(source), { timing: "disk=0" });
  expect(output).toBe("3 ");
  expect(stats.cycles.idle).toBeGreaterThan(3e9 - 2000);
  expect(stats.cycles.idle).toBeLessThanOrEqual(3e9 + 500);
});

test("processes that wait for each other for ever are ended, with the reason", () => {
  const { stats, ofType } = run(
    withBuffer(`${call("pipe2", "buffer", 0)} fork\n${call("read", 3, "buffer", 1)}`),
    {},
    { listen: true },
  );
  expect(stats.exitStatus).toBe(137);
  expect(ofType("signal").length).toBe(2);
  expect(ofType("signal")[0].reason).toMatch(/every process is asleep/);
});

test("rdcycle sees a TLB miss cost two reads of memory", () => {
  const timeLoad = `rdcycle t0\n lw t1, 0(s0)\n rdcycle t1\n sub t1, t1, t0\n`;
  // With 2 entries, the code's page and `buffer + 4096` push `buffer` out. The first load then misses, and the second hits.
  const source = `la s0, buffer\n lw t0, 0(s0)\n lw t0, buffer + 4096\n${timeLoad} mv s1, t1\n${timeLoad} sub s1, s1, t1\n${show("s1")}`;
  expect(numbersFrom(source, { tlb: "1x2", timing: "memory=100" })).toEqual([2 * 100]);
});

test.each([1, 700, 5000])(
  "two processes lose no update made with lr.w and sc.w, at a quantum of %i",
  (quantum) => {
    const source = `map_memory PAGE, MAP_SHARED\n mv s0, a0\n fork\n mv s1, a0\n li t0, 200
    1: lr.w t1, (s0)\n addi t1, t1, 1\n sc.w t2, t1, (s0)\n bnez t2, 1b\n addi t0, t0, -1\n bnez t0, 1b
    beqz s1, 2f\n wait\n lw t0, 0(s0)\n${show("t0")}\n2: exit`;
    expect(numbersFrom(source, { quantum })).toEqual([400]);
  },
);

test("MADV_DONTNEED on the top page of the stack gives zeros, and not argv again", () => {
  const source = `lw t0, 0(sp)\n${showAs("argcBefore", "t0")} li t0, -PAGE\n and s0, sp, t0\n${call("madvise", "s0", 4096, MADV.DONTNEED)} lw t0, 0(sp)\n${showAs("argcAfter", "t0")} exit`;
  expectShown(source, { argcBefore: 1, argcAfter: 0 });
});

test("a region that grows down from 0x1000 does not grow into page 0", () => {
  const source = `${call("mmap2", 0x1000, 4096, PROT.READ_WRITE, PRIVATE | MAP.FIXED | MAP.GROWSDOWN, -1, 0)}${show()} sw a0, 0(zero)`;
  const { output, stats } = run(withBuffer(source));
  expect(output).toBe("4096 ");
  expect(stats.exitStatus).toEqual(128 + SIG.SEGV);
});

test("MAP_FIXED over one's only huge page succeeds, and one that needs two leaves it whole", () => {
  const SIZE = 4 << 20;
  const map = (address, bytes, flags) =>
    call("mmap2", address, bytes, PROT.READ_WRITE, PRIVATE | MAP.HUGETLB | flags, -1, 0);
  const load = (name) => `lw t0, 0(s0)\n${showAs(name, "t0")}`;
  const source = `${map(0, SIZE, 0)} mv s0, a0\n li t0, 5\n sw t0, 0(s0)\n${map("s0", 2 * SIZE, MAP.FIXED)}${showAs("mapTwo")}${load("wordKept")}
    ${map("s0", SIZE, MAP.FIXED)} sub a0, a0, s0\n${showAs("mapOneMovedBy")}${load("wordReplaced")}`;
  const expected = { mapTwo: ENOMEM, wordKept: 5, mapOneMovedBy: 0, wordReplaced: 0 };
  expectShown(source, expected, { hugePages: 1 });
});

test("getrusage counts swapping in blocks of 512 bytes", () => {
  const sweep =
    "mv t1, s0\n li t0, 10\n1: sw t0, 0(t1)\n li t2, PAGE\n add t1, t1, t2\n addi t0, t0, -1\n bnez t0, 1b\n";
  // ru_inblock and ru_oublock are the twelfth and thirteenth words.
  const source = `map_memory 10 * PAGE\n mv s0, a0\n${sweep}${sweep}${call("getrusage", RUSAGE_SELF, "buffer")}${showWord("buffer", 44)}${showWord("buffer", 48)}`;
  const [blocksIn, blocksOut] = numbersFrom(source, { frames: 4 });
  // Of ten pages, at least six do not fit. Each is eight blocks.
  expect(Math.min(blocksIn, blocksOut)).toBeGreaterThanOrEqual(6 * 8);
  expect(numbersFrom(source)[1]).toBe(0);
});

test("remap_file_pages shows another page of a shared mapping, and a locked mapping stays so as it grows", () => {
  const source = `map_memory 2 * PAGE, MAP_SHARED\n mv s0, a0\n li t0, PAGE\n add t0, t0, s0\n li t1, 9\n sw t1, 0(t0)
    ${call("remap_file_pages", "s0", 4096, 0, 1, 0)}${showAs("remap")} lw t0, 0(s0)\n${showAs("word", "t0")}
    ${call("mmap2", 0, 8192, PROT.READ_WRITE, PRIVATE | MAP.LOCKED, -1, 0)} mv s0, a0
    ${call("mremap", "s0", 8192, 4 * 4096, MREMAP.MAYMOVE)} mv s0, a0\n${call("mincore", "s0", 4 * 4096, "buffer")}${showWordAs("residentAfterGrowth", "buffer")}`;
  expectShown(source, { remap: 0, word: 9, residentAfterGrowth: 0x01010101 });
});

test("MADV_HUGEPAGE succeeds, with one warning that names MAP_HUGETLB", () => {
  const advise = `${call("madvise", "buffer", 8192, MADV.HUGEPAGE)}${show()}`;
  const { output, ofType } = run(withBuffer(`${advise}${advise} exit`), {}, { listen: true });
  expect(output).toBe("0 0 ");
  expect(ofType("warning").map(({ message }) => message)).toEqual([
    expect.stringMatching(/MADV_HUGEPAGE changes nothing here.*MAP_HUGETLB/),
  ]);
});
