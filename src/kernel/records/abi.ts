/** What a program may rely on: the layout of its memory, and Linux's numbers for errors and signals. */
import { PAGE_SIZE } from "../../base/page.js";
import { KERNEL_FIRST_PAGE } from "../../hardware/modes/mode.js";

//  0xc0000000  the kernel's page (U = 0)
//              stack, growing down by at most 8 MiB
//  0xbf000000  the page that signal handlers return through, once there is a handler
//  0x40000000  mappings, growing up
//              heap, growing up from the end of the program
//              the program's segments
//  0x00001000  below this, nothing is ever mapped
export const USER_END_PAGE = KERNEL_FIRST_PAGE;
export const USER_END = USER_END_PAGE * PAGE_SIZE;
export const STACK_LIMIT_PAGE = USER_END_PAGE - (8 * 2 ** 20) / PAGE_SIZE;
export const SIGNAL_RETURN = 0xbf000000;
export const MAPPINGS_FIRST_PAGE = 0x40000;

// biome-ignore format: a table
export const ERRNO = {
  EPERM: 1, ENOENT: 2, ESRCH: 3, EINTR: 4, ENXIO: 6, E2BIG: 7, ENOEXEC: 8, EBADF: 9, ECHILD: 10, EAGAIN: 11,
  ENOMEM: 12, EACCES: 13, EFAULT: 14, EBUSY: 16, EEXIST: 17, EXDEV: 18, ENODEV: 19, ENOTDIR: 20, EISDIR: 21,
  EINVAL: 22, EMFILE: 24, ENOTTY: 25, ETXTBSY: 26, EFBIG: 27, ENOSPC: 28, ESPIPE: 29, EPIPE: 32, ERANGE: 34,
  ENAMETOOLONG: 36, ENOSYS: 38, ENOTEMPTY: 39, EIDRM: 43, EOPNOTSUPP: 95, ETIMEDOUT: 110,
} as const;

export type ErrorName = keyof typeof ERRNO;

/** Thrown to end a system call with an error. `warning` is for one that Linux would not have given. */
export class CallFailure {
  constructor(
    readonly error: ErrorName,
    readonly warning?: string,
  ) {}
}

/** A signal has ended the call's sleep, and the call is to be made again afterwards. */
export const RESTART = new CallFailure("EINTR");

export function fail(error: ErrorName, warning?: string): never {
  throw new CallFailure(error, warning);
}

/** EINVAL if `flags` has any bit that `known` lacks. */
export function checkFlags(flags: number, known: number): void {
  if (flags & ~known) fail("EINVAL");
}

// biome-ignore format: a table
export const SIGNALS = {
  SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGILL: 4, SIGTRAP: 5, SIGABRT: 6, SIGBUS: 7, SIGFPE: 8, SIGKILL: 9,
  SIGUSR1: 10, SIGSEGV: 11, SIGUSR2: 12, SIGPIPE: 13, SIGALRM: 14, SIGTERM: 15, SIGSTKFLT: 16, SIGCHLD: 17,
  SIGCONT: 18, SIGSTOP: 19, SIGTSTP: 20, SIGTTIN: 21, SIGTTOU: 22, SIGURG: 23, SIGXCPU: 24, SIGXFSZ: 25,
  SIGVTALRM: 26, SIGPROF: 27, SIGWINCH: 28, SIGIO: 29, SIGPWR: 30, SIGSYS: 31,
} as const;

/** Signals 32 to 64 are the real-time ones, which have only numbers. */
export type Signal = keyof typeof SIGNALS | `SIG${number}`;
export const LAST_SIGNAL = 64;

export function signalName(number: number): Signal {
  return (Object.keys(SIGNALS) as Signal[])[number - 1] ?? `SIG${number}`;
}

/** What a handler finds in its siginfo_t, and `reason` for the narration. `fields` follow si_code. */
export interface SignalInfo {
  readonly signal: number;
  readonly code: number;
  readonly fields: readonly number[];
  readonly reason: string;
}

/** A signal for an instruction that cannot go on. Code 1 is each signal's commonest, such as SEGV_MAPERR. */
export function faultSignal(
  name: keyof typeof SIGNALS,
  address: number,
  reason: string,
  code = 1,
): SignalInfo {
  return { signal: SIGNALS[name], code, fields: [address], reason };
}

/** The resource limits that the kernel enforces, by their numbers. */
export const RLIMIT = { DATA: 2, STACK: 3, CORE: 4, NOFILE: 7, AS: 9 } as const;

/** The `brk` and `sbrk` that are linked into a C program put this mark in a1 when they call `brk`. */
export const OWN_BREAK = 0x6b726273;

/** The keys, flags and commands that System V's shared memory and semaphores have in common. */
export const IPC = { PRIVATE: 0, CREAT: 0o1000, EXCL: 0o2000, RMID: 0, SET: 1, STAT: 2, COMMAND: 0xff };
