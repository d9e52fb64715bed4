import { run, toy } from "./machine.js";

/** From Linux's include/uapi/asm-generic/unistd.h. */
// biome-ignore format: a table
const NUMBERS = {
  dup3: 24, fcntl64: 25, unlinkat: 35, openat: 56, close: 57, pipe2: 59, llseek: 62, read: 63, write: 64, writev: 66,
  pread64: 67, exit: 93, waitid: 95, setitimer: 103, kill: 129, sigaltstack: 132, rt_sigaction: 134, rt_sigprocmask: 135,
  getrusage: 165, getpid: 172, shmget: 194, shmctl: 195, shmat: 196, munmap: 215, mremap: 216, clone: 220, execve: 221,
  mmap2: 222, mprotect: 226, mlockall: 230, mincore: 232, madvise: 233, clock_gettime64: 403, clock_nanosleep_time64: 407,
  ppoll_time64: 414,
};

/** Assembly for one call. An argument is a number, a register or a label. */
export function call(name, ...args) {
  const load = (value, index) =>
    `${typeof value === "number" ? "li" : /^(s\d+|t\d|sp)$/.test(value) ? "mv" : "la"} a${index}, ${value}`;
  return `${[...args.map(load), `li a7, ${NUMBERS[name]}`, "ecall"].join("\n")}\n`;
}

/** Prints a register and a space, and keeps a0. */
export const show = (register = "a0") =>
  `mv t6, a0\n print_int ${register}\n li a0, 32\n syscall SYS_print_char\n mv a0, t6\n`;

export const showWord = (label, offset = 0) => `la t5, ${label}\n lw t5, ${offset}(t5)\n${show("t5")}`;

/** The numbers that the program shows. It has 8 KiB at `buffer`. */
export function numbersFrom(source, settings, options) {
  const { output } = run(withBuffer(source), settings, options);
  return output.split(" ").filter(Boolean).map(Number);
}

export const withBuffer = (source) => toy(`.bss\n.balign 4096\nbuffer: .space 8192\n.text\n${source}`);

/** A handler mends a fault, an alarm cuts a sleep short, and a child sends 8 KiB through a pipe. It prints "11 7 -4 8192 9 ". */
export const EVENTFUL = withBuffer(`
  _start:
    ${call("rt_sigaction", 11, "on_fault", 0, 8)}
    ${call("rt_sigaction", 14, "on_alarm", 0, 8)}
    ${call("mmap2", 0, 4096, 0, 0x22, -1, 0)} mv s0, a0
    li t0, 7\n sw t0, 0(s0)\n lw t1, 0(s0)\n ${show("t1")}
    ${call("setitimer", 0, "soon", 0)}
    ${call("clock_nanosleep_time64", 1, 0, "long_time", 0)} ${show()}
    ${call("pipe2", "ends", 0)}
    fork\n bnez a0, parent
    la t0, buffer + 8188\n li t1, 9\n sw t1, 0(t0)
    ${call("clock_nanosleep_time64", 1, 0, "short_time", 0)}
    ${call("write", 4, "buffer", 8192)} exit
  parent:
    ${call("close", 4)} li s1, 0
  1: la t0, buffer\n add t0, t0, s1\n ${call("read", 3, "t0", 3000)} add s1, s1, a0\n bnez a0, 1b
    ${show("s1")} ${showWord("buffer + 8188")} exit
  mend: ${show()} ${call("mprotect", "s0", 4096, 3)}
  nothing: ret
  .data
  on_fault: .word mend, 0, 0, 0
  on_alarm: .word nothing, 0, 0, 0
  soon: .word 0, 0, 0, 300000
  long_time: .word 5, 0, 0, 0
  short_time: .word 0, 0, 40000, 0
  ends: .word 0, 0`);
