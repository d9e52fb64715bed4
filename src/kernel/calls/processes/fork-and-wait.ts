/** The calls that start a process, end one, and wait for one. */

import { pageOf } from "../../../base/page.js";
import { Register } from "../../../isa/registers.js";
import { CLD, endOf } from "../../lifecycle/signals.js";
import { Call } from "../../process/call.js";
import type { Process } from "../../process/process.js";
import { checkFlags, fail, LAST_SIGNAL, SIGNALS, type SignalInfo } from "../../records/abi.js";
import { regionAllowing } from "../../spaces/access-check.js";
import type { Handlers, Parts } from "../handler.js";
import { wakeFutex, wordAt } from "./futex.js";
import { usageWords } from "./resources.js";

// biome-ignore format: the flags of `clone`
const CLONE = {
  SIGNAL: 0xff, VM: 0x100, FILES: 0x400, SIGHAND: 0x800, VFORK: 0x4000, THREAD: 0x10000, SETTLS: 0x80000,
  PARENT_SETTID: 0x100000, CHILD_CLEARTID: 0x200000, CHILD_SETTID: 0x1000000,
  /** These share or tell of things that are not here, such as a working folder or a tracer. */
  WITHOUT_EFFECT: 0x200 | 0x2000 | 0x40000 | 0x400000 | 0x800000 | 0x80000000,
};
/** A thread shares all of these, and a child of `fork` or `vfork` no more than VM. */
const SHARED_BY_THREADS = CLONE.VM | CLONE.FILES | CLONE.SIGHAND | CLONE.THREAD;
const CLONE_FLAGS = Object.values(CLONE).reduce((all, flag) => all | flag);
const P = { ALL: 0, PID: 1, PGID: 2 };
const W = {
  NOHANG: 1,
  STOPPED: 2,
  EXITED: 4,
  CONTINUED: 8,
  NOWAIT: 0x1000000,
  NOTHREAD: 0x20000000,
  ALL: 0x40000000,
  CLONE: 1 << 31,
};
const WAIT_FLAGS = Object.values(W).reduce((all, flag) => all | flag);

export function forkAndWaitCalls(parts: Parts): Handlers {
  const { processes, scheduler, spaces, signals, fork, exit, threads, user } = parts;

  /** What has happened to the child that the options ask about. */
  function newsOf(child: Process, options: number): SignalInfo | undefined {
    if (child.state === "exited") return options & W.EXITED ? endOf(child) : undefined;
    const { change } = signals.of(child);
    if (!change) return undefined;
    const option = change.code === CLD.STOPPED ? W.STOPPED : W.CONTINUED;
    return options & option ? change : undefined;
  }

  return {
    /** Ends one thread, or the process with its last. */
    exit(caller, status) {
      const { process, space } = caller;
      const address = process.addressToClear;
      const isLast = process.threads.size === 1;
      if (isLast) return exit.withStatus(process, status & 0xff);
      if (address % 4 === 0 && regionAllowing(space, address, "write")) {
        user.copyOutWords(caller, address, [0]);
        wakeFutex(scheduler, wordAt(space, address, false), 1);
      }
      threads.end(process);
      return undefined;
    },
    exit_group: ({ process }, status) => exit.withStatus(process, status & 0xff),

    /** With CLONE_VFORK the parent sleeps until its child exits or calls `execve`. */
    clone(caller, flags, stack) {
      const { process, call } = caller;
      const [, , parentTid, threadPointer, childTid] = call.args;
      const sharing = flags & (SHARED_BY_THREADS | CLONE.VFORK);
      const isThread = sharing === SHARED_BY_THREADS;
      const isChild = [0, CLONE.VFORK, CLONE.VFORK | CLONE.VM].includes(sharing);
      if (flags & ~CLONE_FLAGS || !(isThread || isChild))
        fail("EINVAL", "clone can fork, vfork, or make a thread that shares all that pthread_create's does");
      if ((flags & CLONE.SIGNAL) > LAST_SIGNAL) fail("EINVAL");
      const { child, firstSpace } = call.once(() => {
        // The new thread may run as soon as this call sleeps, and by then its id has to be in place.
        if (isThread && flags & CLONE.PARENT_SETTID) user.touch(caller, parentTid, true, 4);
        const child = isThread ? threads.start(process) : fork.makeChild(process, (flags & CLONE.VM) !== 0);
        if (isThread)
          child.startedAt = process.program.ownPc(scheduler.pcOf(process), scheduler.stateOf(process));
        if (flags & CLONE.CHILD_CLEARTID) child.addressToClear = childTid;
        child.exitSignal = flags & CLONE.SIGNAL;
        if (stack !== 0) {
          child.registers[Register.sp] = stack;
          child.stackTopPage = pageOf(stack - 1);
        }
        if (flags & CLONE.SETTLS) child.registers[Register.tp] = threadPointer;
        if (flags & CLONE.CHILD_SETTID)
          child.call = new Call("store own pid", "kernel", [childTid, 0, 0, 0, 0, 0]);
        return { child, firstSpace: flags & CLONE.VFORK ? spaces.of(child) : undefined };
      });
      if (firstSpace && spaces.get(child.pid) === firstSpace)
        signals.sleepUnlessKilled(process, child, "child");
      if (flags & CLONE.PARENT_SETTID) user.copyOutWords(caller, parentTid, [child.tid]);
      return child.tid;
    },

    "store own pid": (caller, address) => void user.copyOutWords(caller, address, [caller.process.tid]),

    waitid(caller, idType, id, report, options) {
      const { process, call } = caller;
      checkFlags(options, WAIT_FLAGS);
      if (idType > P.PGID || !(options & (W.EXITED | W.STOPPED | W.CONTINUED))) fail("EINVAL");
      if (idType === P.PID && (id | 0) <= 0) fail("EINVAL");
      if (idType === P.PGID && (id | 0) < 0) fail("EINVAL");
      const onlyClones = (options & (W.CLONE | W.ALL)) === W.CLONE;
      const isMeant = ({ pid, group, exitSignal, state }: Process): boolean => {
        // A child that has exited will never stop or continue.
        if (state === "exited" && !(options & W.EXITED)) return false;
        if (onlyClones && exitSignal === SIGNALS.SIGCHLD) return false;
        if (idType === P.PID) return pid === id;
        if (idType === P.PGID) return group === (id || process.leader.group);
        return true;
      };
      const { child, news } = call.once(() => {
        const children = [...process.children].filter(isMeant);
        if (children.length === 0) fail("ECHILD");
        const child = children.find((each) => newsOf(each, options));
        if (!child && !(options & W.NOHANG)) signals.sleep(process, process.children, "child", true);
        return { child, news: child && newsOf(child, options) };
      });
      // The start of a siginfo_t: the signal, an error, the code, the pid, the user and the status.
      const info = news ? [news.signal, 0, news.code, ...news.fields] : [0, 0, 0, 0, 0, 0];
      if (report !== 0) user.copyOutWords(caller, report, info);
      const usageAddress = call.args[4];
      if (child && usageAddress !== 0)
        user.copyOutWords(caller, usageAddress, usageWords(child.totalUsage, child.childUsage));
      if (!child || options & W.NOWAIT) return 0;
      if (news?.code === CLD.EXITED || news?.code === CLD.KILLED) processes.reap(child);
      else if (child.state !== "exited") signals.of(child).change = undefined;
      return 0;
    },
  };
}
