import { InputError } from "../../base/input-error.js";
import { Register } from "../../isa/registers.js";
import { fail, SIGCHLD, SIGNALS } from "../abi.js";
import { exec, type Launch, MAX_ARGUMENT_BYTES } from "../exec.js";
import { exit } from "../exit.js";
import type { File } from "../files/file.js";
import { contentsOf } from "../files/page-cache.js";
import { normalName } from "../files/store.js";
import { fork } from "../fork.js";
import type { Kernel } from "../kernel.js";
import type { Process } from "../process.js";
import type { CallContext, Handler } from "./context.js";
import { copyInPath } from "./file-calls.js";
import { copyInString, copyInWord, copyOutWords } from "./user-memory.js";

const CLONE = { SIGNAL: 0xff, VFORK: 0x4100 } as const;
const P = { ALL: 0, PID: 1, PGID: 2 } as const;
const W = { NOHANG: 1, EXITED: 4, NOWAIT: 0x1000000 } as const;
const CLD = { EXITED: 1, KILLED: 2 } as const;

export const exitWith: Handler = ({ kernel, process }, status) => {
  exit(kernel, process, status & 0xff);
  return undefined;
};

export const exitWithZero: Handler = (context) => exitWith(context, 0, 0, 0, 0, 0, 0);

export const getpid: Handler = ({ process }) => process.pid;

export const schedYield: Handler = ({ kernel }) => {
  kernel.scheduler.rotate();
  return 0;
};

/** Niceness weighs only in `--allocation priority`. The CPU goes round robin regardless. */
export const setpriority: Handler = ({ kernel, process }, which, pid, nice) => {
  if (which !== 0) fail("EINVAL");
  const target = pid === 0 ? process : (kernel.processes.get(pid) ?? fail("ESRCH"));
  target.nice = Math.max(-20, Math.min(19, nice | 0));
  return 0;
};

/** There are no threads. `vfork` is allowed to be a plain fork. */
export const clone: Handler = ({ kernel, process }, flags, stack) => {
  const sharing = flags & ~CLONE.SIGNAL;
  if (sharing !== 0 && sharing !== CLONE.VFORK) fail("EINVAL");
  const child = fork(kernel, process);
  if (stack !== 0) child.registers[Register.sp] = stack;
  return child.pid;
};

export const waitid: Handler = (context, idType, pid, report, options) => {
  const { kernel, process, call } = context;
  if (idType > P.PGID || !(options & W.EXITED) || (idType === P.PID && (pid | 0) <= 0)) fail("EINVAL");
  const child = call.once(() => {
    const children = [...process.children].filter((each) => idType !== P.PID || each.pid === pid);
    if (children.length === 0) fail("ECHILD");
    const ended = children.find(({ state }) => state === "exited");
    return ended || options & W.NOHANG ? ended : kernel.scheduler.sleep(process, process.children, "child");
  });
  if (report !== 0) copyOutWords(context, report, signalInfo(child));
  if (child && !(options & W.NOWAIT)) kernel.processes.reap(child);
  return 0;
};

/** A siginfo_t: signo, errno, code, pid, uid, status. */
function signalInfo(child: Process | undefined): number[] {
  if (!child) return [0, 0, 0, 0, 0, 0];
  const { signal, exitStatus } = child.record;
  return [
    SIGCHLD,
    0,
    signal ? CLD.KILLED : CLD.EXITED,
    child.pid,
    0,
    signal ? SIGNALS[signal] : (exitStatus ?? 0),
  ];
}

export const execve: Handler = (context, pathAddress, argvAddress, environmentAddress) => {
  const { kernel, process } = context;
  const path = copyInPath(context, pathAddress);
  const room = { bytes: MAX_ARGUMENT_BYTES };
  const argv = copyInStrings(context, argvAddress, room);
  const environment = copyInStrings(context, environmentAddress, room);
  // As on Linux, a program always has an argv[0].
  if (argv.length === 0) argv.push(new Uint8Array(0));
  exec(kernel, process, { ...findProgram(kernel, normalName(path)), argv, environment });
  return 0;
};

function copyInStrings(context: CallContext, address: number, room: { bytes: number }): Uint8Array[] {
  const strings: Uint8Array[] = [];
  while (address !== 0) {
    const pointer = copyInWord(context, address + 4 * strings.length);
    if (pointer === 0) break;
    const text = copyInString(context, pointer, room.bytes - 4, "E2BIG");
    room.bytes -= text.length + 5;
    strings.push(text);
  }
  return strings;
}

/** A file in the store, or else a program that the run began with, or else a shipped one. */
function findProgram(kernel: Kernel, name: string): Pick<Launch, "program" | "file"> {
  const { files, options } = kernel;
  const file = files.byName.get(name);
  if (!file) {
    const program = files.programNamed(name) ?? options.shippedProgram(name) ?? fail("ENOENT");
    return { program, file: files.fileOf(program) };
  }
  if (isOpenForWriting(kernel, file)) fail("ETXTBSY");
  try {
    return { program: file.image?.program ?? options.readProgram(name, contentsOf(kernel, file)), file };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    kernel.log.note("warning", kernel.pid, () => ({
      message: `execve fails with ENOEXEC: ${error.message}`,
    }));
    return fail("ENOEXEC");
  }
}

function isOpenForWriting({ processes }: Kernel, file: File): boolean {
  return processes
    .living()
    .some(
      ({ descriptors, space }) =>
        descriptors.some((open) => open?.kind === "file" && open.file === file && open.writable) ||
        space.regions.all.some(
          (region) => region.source === file && region.shared && region.mayBecomeWritable,
        ),
    );
}
