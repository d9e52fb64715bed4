/** The calls that send signals, block them, wait for them, and say what they do. */
import { type Action, maskOf, SA, SIG_IGN, UNBLOCKABLE } from "../../lifecycle/signals.js";
import type { Process } from "../../process/process.js";
import { fail, LAST_SIGNAL } from "../../records/abi.js";
import type { Handlers, Parts } from "../handler.js";
import type { Caller } from "../user-memory.js";
import { infoWords, mapReturnPage, maskFromWords, maskWords } from "./signal-frame.js";
import { deadlineAt } from "./time.js";

const SI = { USER: 0, TKILL: -6 };
const MASK_BYTES = 8;
const SIG = { BLOCK: 0, UNBLOCK: 1, SETMASK: 2 };

function changedMask(old: bigint, how: number, mask: bigint): bigint {
  if (how === SIG.BLOCK) return old | mask;
  if (how === SIG.UNBLOCK) return old & ~mask;
  return how === SIG.SETMASK ? mask : fail("EINVAL");
}

export function signalCalls(parts: Parts): Handlers {
  const { processes, signals, timers, files, user } = parts;

  function copyInMask(caller: Caller, address: number, size: number): bigint {
    return size === MASK_BYTES ? maskFromWords(user.copyInWords(caller, address, 2)) : fail("EINVAL");
  }

  /**
   * The structure is the handler, the flags, and a mask of two words. musl 1.2.5 puts one more word before the mask,
   * and says so with SA_RESTORER. RISC-V's Linux knows of neither, and so loses the mask. It is read here as it was meant.
   */
  function copyInAction(caller: Caller, address: number): Action {
    const size = caller.process.program.executable.usesLibrary ? 5 : 4;
    const [handler = 0, flags = 0, ...rest] = user.copyInWords(caller, address, size);
    const hasRestorer = size === 5 && flags & SA.RESTORER;
    return { handler, flags, mask: maskFromWords(hasRestorer ? rest.slice(1) : rest) };
  }

  function copyOutAction(caller: Caller, address: number, { handler, flags, mask }: Action): void {
    const hasRestorer = caller.process.program.executable.usesLibrary && flags & SA.RESTORER;
    const restorer = hasRestorer ? [0] : [];
    user.copyOutWords(caller, address, [handler, flags, ...restorer, ...maskWords(mask)]);
  }

  /** Signal 0 only asks whether there is such a process. */
  function send(
    { pid }: Process,
    targets: (Process | undefined)[],
    signal: number,
    code: number,
    value: number[] = [],
  ): 0 {
    if (signal > LAST_SIGNAL) fail("EINVAL");
    if (!targets[0]) fail("ESRCH");
    for (const target of targets) {
      const reason = target?.pid === pid ? "it sent that to itself" : `pid ${pid} sent it`;
      const info = { signal, code, fields: [pid, 0, ...value], reason };
      if (!target || signal === 0) continue;
      if (code === SI.TKILL) signals.sendToThread(target, info);
      else signals.send(target, info);
    }
    return 0;
  }

  /** Sleeps until a signal, with another mask until then. */
  function suspend({ process }: Caller, mask: bigint | undefined, deadline: number): 0 {
    const state = signals.of(process);
    if (timers.now >= deadline) return 0;
    if (mask !== undefined) {
      state.savedMask ??= state.blocked;
      state.blocked = mask;
    }
    timers.wakeAt(process, deadline);
    return signals.sleep(process, state, deadline === Infinity ? "signal" : "time", false);
  }

  return {
    /** A pid of 0 or less means a process group, and -1 every other process. */
    kill({ process }, given, signal) {
      const pid = given | 0;
      const isMeant = (each: Process): boolean => {
        if (pid > 0) return each.pid === pid;
        if (pid === -1) return each !== process.leader;
        return each.group === (pid === 0 ? process.leader.group : -pid);
      };
      return send(process, processes.all().filter(isMeant), signal, SI.USER);
    },

    tkill: ({ process }, pid, signal) =>
      (pid | 0) > 0 ? send(process, [processes.thread(pid)], signal, SI.TKILL) : fail("EINVAL"),

    tgkill({ process }, group, pid, signal) {
      if ((group | 0) <= 0 || (pid | 0) <= 0) fail("EINVAL");
      const thread = processes.thread(pid);
      return send(process, [thread?.pid === group ? thread : undefined], signal, SI.TKILL);
    },

    rt_sigqueueinfo(caller, pid, signal, address) {
      const [, , code = 0, , , ...value] = user.copyInWords(caller, address, 6);
      return send(caller.process, [processes.get(pid)], signal, code, value);
    },

    rt_sigaction(caller, signal, address, oldAddress, size) {
      const state = signals.of(caller.process);
      if (size !== MASK_BYTES || signal < 1 || signal > LAST_SIGNAL) fail("EINVAL");
      if (address !== 0 && maskOf(signal) & UNBLOCKABLE) fail("EINVAL");
      const old = state.actionFor(signal);
      const action = address === 0 ? undefined : copyInAction(caller, address);
      if (oldAddress !== 0) copyOutAction(caller, oldAddress, old);
      if (!action) return 0;
      if (action.handler > SIG_IGN) mapReturnPage(files, caller.space);
      state.shared.actions.set(signal, action);
      if (state.ignores(signal)) state.discard((each) => each.signal === signal);
      return 0;
    },

    rt_sigprocmask(caller, how, address, oldAddress, size) {
      const state = signals.of(caller.process);
      if (size !== MASK_BYTES) fail("EINVAL");
      const old = state.blocked;
      const blocked = address === 0 ? old : changedMask(old, how, copyInMask(caller, address, size));
      if (oldAddress !== 0) user.copyOutWords(caller, oldAddress, maskWords(old));
      state.blocked = blocked;
      return 0;
    },

    rt_sigpending(caller, address) {
      const { pending, blocked } = signals.of(caller.process);
      const pendingMask = maskOf(...pending.map(({ signal }) => signal));
      user.copyOutWords(caller, address, maskWords(pendingMask & blocked));
      return 0;
    },

    rt_sigsuspend: (caller, address, size) => suspend(caller, copyInMask(caller, address, size), Infinity),

    /** With no descriptors to watch, this is how a C library writes `pause`. */
    ppoll_time64(caller, _list, count, timeout, maskAddress) {
      if (count > 0 || (timeout !== 0 && maskAddress !== 0))
        fail("ENOSYS", "poll cannot watch descriptors here");
      const mask = maskAddress === 0 ? undefined : copyInMask(caller, maskAddress, caller.call.args[4]);
      return suspend(caller, mask, deadlineAt(parts, caller, timeout));
    },

    pselect6_time64(caller, count, _read, _write, _except, timeout) {
      if (count > 0) fail("ENOSYS", "select cannot watch descriptors here");
      return suspend(caller, undefined, deadlineAt(parts, caller, timeout));
    },

    rt_sigtimedwait_time64(caller, address, infoAddress, timeout, size) {
      const { process, call } = caller;
      const state = signals.of(process);
      const mask = copyInMask(caller, address, size);
      const deadline = deadlineAt(parts, caller, timeout);
      const info = call.once(() => {
        if (!state.firstAmong(mask) && timers.now >= deadline) fail("EAGAIN");
        timers.wakeAt(process, deadline);
        const found = state.firstAmong(mask) ?? signals.sleep(process, state, "signal", false, mask);
        timers.cancelWakeUp(process);
        state.remove(found);
        return found;
      });
      if (infoAddress !== 0) user.copyOutWords(caller, infoAddress, infoWords(info));
      return info.signal;
    },
  };
}
