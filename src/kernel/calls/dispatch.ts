import { hex } from "../../base/numbers.js";
import { Register } from "../../isa/registers.js";
import { CallFailure, ERRNO, fail } from "../abi.js";
import type { Kernel } from "../kernel.js";
import { Call, type Process } from "../process.js";
import { warn } from "../translation.js";
import { usualName } from "./call-names.js";
import * as console from "./console-calls.js";
import type { Handler } from "./context.js";
import * as file from "./file-calls.js";
import { unlock } from "./locks.js";
import * as memory from "./memory-calls.js";
import * as task from "./process-calls.js";

/** By number: the name, how many arguments it has, and its handler. Up to 36 they are RARS's, then Linux's. */
const CALLS: ReadonlyMap<number, readonly [string, number, Handler]> = new Map([
  [1, ["print_int", 1, console.printInt]],
  [4, ["print_string", 1, console.printString]],
  [5, ["read_int", 0, console.readInt]],
  [8, ["read_string", 2, console.readString]],
  [9, ["sbrk", 1, memory.sbrk]],
  [10, ["exit", 0, task.exitWithZero]],
  [11, ["print_char", 1, console.printChar]],
  [12, ["read_char", 0, console.readChar]],
  [34, ["print_hex", 1, console.printHex]],
  [35, ["print_binary", 1, console.printBinary]],
  [36, ["print_unsigned", 1, console.printUnsigned]],
  [46, ["ftruncate64", 3, file.ftruncate]],
  [56, ["openat", 3, file.openat]],
  [57, ["close", 1, file.close]],
  [62, ["llseek", 5, file.llseek]],
  [63, ["read", 3, file.read]],
  [64, ["write", 3, file.write]],
  [93, ["exit", 1, task.exitWith]],
  [94, ["exit_group", 1, task.exitWith]],
  [95, ["waitid", 4, task.waitid]],
  [124, ["sched_yield", 0, task.schedYield]],
  [140, ["setpriority", 3, task.setpriority]],
  [172, ["getpid", 0, task.getpid]],
  [214, ["brk", 1, memory.brk]],
  [215, ["munmap", 2, memory.munmap]],
  [220, ["clone", 2, task.clone]],
  [221, ["execve", 3, task.execve]],
  [222, ["mmap2", 6, memory.mmap]],
  [226, ["mprotect", 3, memory.mprotect]],
  [227, ["msync", 3, memory.msync]],
  [228, ["mlock", 2, memory.mlock]],
  [229, ["munlock", 2, memory.munlock]],
  [232, ["mincore", 3, memory.mincore]],
]);

export function beginCall(kernel: Kernel, process: Process): void {
  const a = (index: number): number => (kernel.machine.cpu.registers[Register.a0 + index] ?? 0) >>> 0;
  kernel.counters.systemCalls++;
  process.call = new Call(a(7), [a(0), a(1), a(2), a(3), a(4), a(5)]);
  if (!CALLS.has(a(7))) warnOfMissingCall(kernel, process, a(7));
  continueCall(kernel, process, process.call);
}

const LAST_RARS_CALL = 36;
const MAX_MISSING_CALLS = 100;

function warnOfMissingCall(kernel: Kernel, process: Process, number: number): void {
  const { missingCalls } = kernel;
  if (missingCalls.has(number) || missingCalls.size === MAX_MISSING_CALLS) return;
  missingCalls.add(number);
  const name = usualName(number);
  warn(
    kernel,
    process,
    `there is no system call ${number}${name && ` (${name})`} here, so it returns ENOSYS`,
  );
}

export function continueCall(kernel: Kernel, process: Process, call: Call): void {
  const [, , handler] = CALLS.get(call.number) ?? fail("ENOSYS");
  call.nextStep = 0;
  finishCall(kernel, process, handler({ kernel, process, call }, ...call.args));
}

export function finishCall(
  kernel: Kernel,
  process: Process,
  outcome: number | undefined | CallFailure,
): void {
  const { call } = process;
  if (!call) return;
  // As on Linux, a read or write that fails part of the way reports how far it got.
  const isPartial = outcome instanceof CallFailure && call.done > 0 && call.countsBytes;
  const error = outcome instanceof CallFailure && !isPartial ? outcome.error : null;
  const result = error ? -ERRNO[error] : outcome instanceof CallFailure ? call.done : outcome;
  const registers = process === kernel.scheduler.current ? kernel.machine.cpu.registers : process.registers;
  // RARS's calls cannot fail there, so programs do not look at their result.
  if (error && error !== "ENOSYS" && call.number <= LAST_RARS_CALL) {
    const cause =
      error === "EFAULT"
        ? `the text at ${hex(call.args[0])} is not all in memory that it may use`
        : "there is no room";
    warn(kernel, process, `${CALLS.get(call.number)?.[0]} fails with ${error}: ${cause}`);
  }
  if (result !== undefined) registers[Register.a0] = result;

  unlock(kernel, process);
  kernel.frames.letGo(process);
  kernel.pins.noteProgress(process);
  process.call = undefined;
  kernel.log.note("syscall", process.pid, () => {
    const [name, count] = CALLS.get(call.number) ?? [String(call.number), 0];
    return { name, arguments: call.args.slice(0, count), result: result ?? null, error };
  });
}
