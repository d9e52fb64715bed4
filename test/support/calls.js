import { CLOCK_MONOTONIC, MAP, PROT, SIG, SYS } from "./linux.js";
import { run, toy } from "./machine.js";

/** Assembly for one call, by name or number. An argument is a number, a register or a label. */
export function call(name, ...args) {
  const load = (value, index) =>
    `${typeof value === "number" ? "li" : /^(s\d+|t\d|sp)$/.test(value) ? "mv" : "la"} a${index}, ${value}`;
  return `${[...args.map(load), `li a7, ${SYS[name] ?? name}`, "ecall"].join("\n")}\n`;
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
    ${call("rt_sigaction", SIG.SEGV, "on_fault", 0, 8)}
    ${call("rt_sigaction", SIG.ALRM, "on_alarm", 0, 8)}
    ${call("mmap2", 0, 4096, PROT.NONE, MAP.PRIVATE | MAP.ANONYMOUS, -1, 0)} mv s0, a0
    li t0, 7\n sw t0, 0(s0)\n lw t1, 0(s0)\n ${show("t1")}
    ${call("setitimer", 0, "soon", 0)}
    ${call("clock_nanosleep_time64", CLOCK_MONOTONIC, 0, "long_time", 0)} ${show()}
    ${call("pipe2", "ends", 0)}
    fork\n bnez a0, parent
    la t0, buffer + 8188\n li t1, 9\n sw t1, 0(t0)
    ${call("clock_nanosleep_time64", CLOCK_MONOTONIC, 0, "short_time", 0)}
    ${call("write", 4, "buffer", 8192)} exit
  parent:
    ${call("close", 4)} li s1, 0
  1: la t0, buffer\n add t0, t0, s1\n ${call("read", 3, "t0", 3000)} add s1, s1, a0\n bnez a0, 1b
    ${show("s1")} ${showWord("buffer + 8188")} exit
  mend: ${show()} ${call("mprotect", "s0", 4096, PROT.READ_WRITE)}
  nothing: ret
  .data
  on_fault: .word mend, 0, 0, 0
  on_alarm: .word nothing, 0, 0, 0
  soon: .word 0, 0, 0, 300000
  long_time: .word 5, 0, 0, 0
  short_time: .word 0, 0, 40000, 0
  ends: .word 0, 0`);
