import { Register } from "../../isa/registers.js";
import type { Exit } from "../lifecycle/exit.js";
import type { Fork } from "../lifecycle/fork.js";
import type { Process } from "../process/process.js";
import type { ProcessTable } from "../process/process-table.js";
import type { Scheduler } from "../process/scheduler.js";
import { fail, SIGCHLD, SIGNALS } from "../records/abi.js";
import type { Handlers } from "./handler.js";
import type { UserMemory } from "./user-memory.js";

const CLONE = { SIGNAL: 0xff, VFORK: 0x4100 };
const P = { ALL: 0, PID: 1, PGID: 2 };
const W = { NOHANG: 1, EXITED: 4, NOWAIT: 0x1000000 };
const CLD = { EXITED: 1, KILLED: 2 };

export function processCalls(
  processes: ProcessTable,
  scheduler: Scheduler,
  fork: Fork,
  exit: Exit,
  user: UserMemory,
): Handlers {
  return {
    exit: ({ process }, status) => exit.withStatus(process, status & 0xff),
    exit_group: ({ process }, status) => exit.withStatus(process, status & 0xff),
    getpid: ({ process }) => process.pid,

    sched_yield() {
      scheduler.rotate();
      return 0;
    },

    /** Niceness matters only to `--allocation priority`. The CPU goes round robin regardless. */
    setpriority({ process }, which, pid, nice) {
      if (which !== 0) fail("EINVAL");
      const target = pid === 0 ? process : (processes.get(pid) ?? fail("ESRCH"));
      target.nice = Math.max(-20, Math.min(19, nice | 0));
      return 0;
    },

    /** There are no threads. `vfork` is allowed to be a plain fork. */
    clone({ process }, flags, stack) {
      if (![0, CLONE.VFORK].includes(flags & ~CLONE.SIGNAL)) fail("EINVAL");
      const child = fork.makeChild(process);
      if (stack !== 0) child.registers[Register.sp] = stack;
      return child.pid;
    },

    waitid(caller, idType, pid, report, options) {
      const { process, call } = caller;
      if (idType > P.PGID || !(options & W.EXITED) || (idType === P.PID && (pid | 0) <= 0)) fail("EINVAL");
      const child = call.once(() => {
        const children = [...process.children].filter((each) => idType !== P.PID || each.pid === pid);
        if (children.length === 0) fail("ECHILD");
        const ended = children.find(({ state }) => state === "exited");
        return ended || options & W.NOHANG ? ended : scheduler.sleep(process, process.children, "child");
      });
      if (report !== 0) user.copyOutWords(caller, report, child ? signalInfo(child) : [0, 0, 0, 0, 0, 0]);
      if (child && !(options & W.NOWAIT)) processes.reap(child);
      return 0;
    },
  };
}

/** A siginfo_t: signo, errno, code, pid, uid, status. */
function signalInfo({ pid, record: { signal, exitStatus } }: Process): number[] {
  return [SIGCHLD, 0, signal ? CLD.KILLED : CLD.EXITED, pid, 0, signal ? SIGNALS[signal] : (exitStatus ?? 0)];
}
