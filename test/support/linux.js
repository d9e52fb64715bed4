/** Linux's names for its numbers on RV32, from its own headers. Tests use these and not the kernel's, which they check. */

// biome-ignore format: a table
export const SYS = {
  getcwd: 17, dup: 23, linkat: 37, getdents64: 61, renameat2: 276,
  dup3: 24, fcntl64: 25, unlinkat: 35, ftruncate64: 46, openat: 56, close: 57, pipe2: 59, llseek: 62, read: 63, write: 64,
  writev: 66, pread64: 67, exit: 93, exit_group: 94, waitid: 95, set_tid_address: 96, setitimer: 103, kill: 129, tkill: 130, tgkill: 131,
  sigaltstack: 132, rt_sigaction: 134, rt_sigprocmask: 135, setpriority: 140, getrusage: 165, getpid: 172, gettid: 178,
  semget: 190, semctl: 191, semop: 193, shmget: 194, shmctl: 195, shmat: 196, munmap: 215, mremap: 216, clone: 220,
  execve: 221, mmap2: 222, mprotect: 226, msync: 227, mlock: 228, munlock: 229, mlockall: 230, mincore: 232, madvise: 233,
  remap_file_pages: 234, clock_gettime64: 403, clock_nanosleep_time64: 407, ppoll_time64: 414, futex_time64: 422,
};

/** A call that fails returns its error negated, and so these are. */
// biome-ignore format: a table
export const ERROR = {
  ENOENT: -2, EINTR: -4, ENXIO: -6, EBADF: -9, ECHILD: -10, EAGAIN: -11, ENOMEM: -12, EFAULT: -14, EEXIST: -17, ENOTDIR: -20, EINVAL: -22,
  EFBIG: -27, EPIPE: -32, EISDIR: -21, ENOTEMPTY: -39, ERANGE: -34, EIDRM: -43, EOPNOTSUPP: -95, ETIMEDOUT: -110,
};

export const SIG = { KILL: 9, USR1: 10, SEGV: 11, PIPE: 13, ALRM: 14, CHLD: 17, BLOCK: 0, UNBLOCK: 1 };
export const PROT = { NONE: 0, READ: 1, READ_WRITE: 3 };
// biome-ignore format: a table
export const MAP = {
  SHARED: 1, PRIVATE: 2, FIXED: 0x10, ANONYMOUS: 0x20, GROWSDOWN: 0x100, LOCKED: 0x2000, POPULATE: 0x8000, HUGETLB: 0x40000,
};
export const MREMAP = { MAYMOVE: 1, FIXED: 2 };
export const MADV = { WILLNEED: 3, DONTNEED: 4, REMOVE: 9, HUGEPAGE: 14, PAGEOUT: 21 };
export const MCL = { CURRENT: 1, FUTURE: 2 };
export const MS = { INVALIDATE: 2, SYNC: 4 };
export const O = { RDONLY: 0, RDWR: 2, APPEND: 0x400, NONBLOCK: 0x800, DIRECTORY: 0x10000, CLOEXEC: 0x80000 };
export const AT_FDCWD = -100;
export const AT_REMOVEDIR = 0x200;
export const RENAME_NOREPLACE = 1;
export const F = { DUPFD: 0, GETFD: 1, SETFD: 2, GETFL: 3, SETFL: 4 };
export const SEEK = { SET: 0, DATA: 3, HOLE: 4 };
export const W = { NOHANG: 1, STOPPED: 2, EXITED: 4 };
export const P_ALL = 0;
export const CLOCK_MONOTONIC = 1;
export const RUSAGE_SELF = 0;
// biome-ignore format: a table
export const CLONE = {
  VM: 0x100, FS: 0x200, FILES: 0x400, SIGHAND: 0x800, VFORK: 0x4000, THREAD: 0x10000, PARENT_SETTID: 0x100000,
  CHILD_CLEARTID: 0x200000, CHILD_SETTID: 0x1000000,
};
export const FUTEX = { WAIT: 0, WAKE: 1, REQUEUE: 3, CMP_REQUEUE: 4, PRIVATE: 128 };
export const IPC = { PRIVATE: 0, RMID: 0, CREAT: 0o1000, EXCL: 0o2000, NOWAIT: 0o4000 };
export const SEM = { UNDO: 0x1000, GETVAL: 12, GETALL: 13, GETNCNT: 14, SETVAL: 16, SETALL: 17 };
