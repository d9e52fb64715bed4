/** What a program may rely on: the layout of its memory, and Linux's numbers for errors and signals. */
import { PAGE_SIZE } from "../../base/page.js";
import { KERNEL_FIRST_PAGE } from "../../hardware/mmu/table-formats.js";

//  0xc0000000  the kernel's page (U = 0)
//              stack, growing down by at most 8 MiB
//  0x40000000  mappings, growing up
//              heap, growing up from the end of the program
//              the program's segments
//  0x00001000  below this, nothing is ever mapped
export const USER_END_PAGE = KERNEL_FIRST_PAGE;
export const USER_END = USER_END_PAGE * PAGE_SIZE;
export const STACK_LIMIT_PAGE = USER_END_PAGE - (8 * 2 ** 20) / PAGE_SIZE;
export const MAPPINGS_FIRST_PAGE = 0x40000;

// biome-ignore format: a table
export const ERRNO = {
  EPERM: 1, ENOENT: 2, ESRCH: 3, E2BIG: 7, ENOEXEC: 8, EBADF: 9, ECHILD: 10, EAGAIN: 11, ENOMEM: 12,
  EACCES: 13, EFAULT: 14, EEXIST: 17, ENODEV: 19, ENOTDIR: 20, EISDIR: 21, EINVAL: 22, EMFILE: 24,
  ETXTBSY: 26, ENOSPC: 28, ESPIPE: 29, ENAMETOOLONG: 36, ENOSYS: 38,
} as const;

export type ErrorName = keyof typeof ERRNO;

/** Thrown to end a system call with an error. */
export class CallFailure {
  constructor(readonly error: ErrorName) {}
}

export function fail(error: ErrorName): never {
  throw new CallFailure(error);
}

export const SIGNALS = { SIGILL: 4, SIGTRAP: 5, SIGBUS: 7, SIGKILL: 9, SIGSEGV: 11 } as const;
export type Signal = keyof typeof SIGNALS;
export const SIGCHLD = 17;
