import type { Process } from "../process/process.js";
import type { Scheduler } from "../process/scheduler.js";
import { CallFailure, RESTART, SIGNALS, type SignalInfo, signalName } from "../records/abi.js";
import type { SleepReason } from "../records/events.js";

export const SIG_DFL = 0;
export const SIG_IGN = 1;
// biome-ignore format: the flags of `rt_sigaction`
export const SA = {
  NOCLDSTOP: 1, NOCLDWAIT: 2, SIGINFO: 4, RESTORER: 0x04000000, ONSTACK: 0x08000000, RESTART: 0x10000000,
  NODEFER: 0x40000000, RESETHAND: 1 << 31,
};
export const CLD = { EXITED: 1, KILLED: 2, STOPPED: 5, CONTINUED: 6 };
/** The exit status of a process that was killed is this plus the signal's number, as in a shell. */
export const KILLED_STATUS = 128;

/** `handler` is an address, SIG_DFL or SIG_IGN. A mask has bit n - 1 for signal n. */
export type Action = Readonly<{ handler: number; flags: number; mask: bigint }>;

const DEFAULT_ACTION: Action = Object.freeze({ handler: SIG_DFL, flags: 0, mask: 0n });

export const maskOf = (...signals: number[]): bigint =>
  signals.reduce((mask, signal) => mask | (1n << BigInt(signal - 1)), 0n);

const { SIGKILL, SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU, SIGCHLD, SIGCONT, SIGURG, SIGWINCH } = SIGNALS;
export const UNBLOCKABLE = maskOf(SIGKILL, SIGSTOP);
const STOPPING: readonly number[] = [SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU];
const HARMLESS: readonly number[] = [SIGCHLD, SIGCONT, SIGURG, SIGWINCH];
const FIRST_REAL_TIME = 32;
const MAX_PENDING = 1024;

/** SIGCONT and the signals that stop a process cancel each other while they are pending. */
function signalsCancelledBy(signal: number): readonly number[] {
  if (signal === SIGCONT) return STOPPING;
  return STOPPING.includes(signal) ? [SIGCONT] : [];
}

interface Pending extends SignalInfo {
  /** `kill` sends to a process, and `raise` to a thread. The same signal can be pending for both. */
  readonly sentTo: "process" | "thread";
  /** The thread that is to take it. With none, any thread may. */
  readonly tid: number | undefined;
}

/** As on Linux, a thread takes its own signals before its process's, and then the lowest number first. */
function compareSignals(a: Pending, b: Pending): number {
  if (a.sentTo === b.sentTo) return a.signal - b.signal;
  return a.sentTo === "thread" ? -1 : 1;
}

/** An ordinary signal is pending at most once for the process, and once for each thread. Real-time signals queue up. */
function hasRoomFor(pending: readonly Pending[], { signal, sentTo, tid }: Pending): boolean {
  if (signal >= FIRST_REAL_TIME) return pending.length < MAX_PENDING;
  const twins = pending.filter((each) => each.signal === signal && each.sentTo === sentTo);
  return sentTo === "process" ? twins.length === 0 : twins.every((each) => each.tid !== tid);
}

/** What all the threads of a process have in common. */
class SharedSignals {
  actions = new Map<number, Action>();
  pending: Pending[] = [];
  /** The first signal that is sure to kill the process. From then on, none of its threads runs another instruction. */
  fatal: SignalInfo | undefined;
}

/** One thread's. */
export class SignalState {
  /** The mask of the signals that must stay pending for now. */
  blocked = 0n;
  /** The mask to go back to, after `sigsuspend` has replaced it for one signal. */
  savedMask: bigint | undefined;
  /** The stack that `sigaltstack` has given for handlers to run on. */
  altStack: { readonly base: number; readonly size: number; readonly flags: number } | undefined;
  /** A stop or a continue that the process's parent has not waited for yet. */
  change: SignalInfo | undefined;
  /** The mask of the signals that wake the process from its present sleep. It is 0 if no signal can. */
  wakesFor = 0n;

  constructor(
    private readonly tid: number,
    readonly shared = new SharedSignals(),
  ) {}

  /** Those that this thread could take. */
  get pending(): Pending[] {
    return this.shared.pending.filter(({ tid }) => tid === undefined || tid === this.tid);
  }

  actionFor(signal: number): Action {
    return this.shared.actions.get(signal) ?? DEFAULT_ACTION;
  }

  ignores(signal: number): boolean {
    const { handler } = this.actionFor(signal);
    return handler === SIG_IGN || (handler === SIG_DFL && HARMLESS.includes(signal));
  }

  /** Whether the signal kills the process at once, if it is sent to this thread now. */
  isKilledBy(signal: number): boolean {
    if (this.blocked & maskOf(signal) || this.actionFor(signal).handler !== SIG_DFL) return false;
    return !HARMLESS.includes(signal) && !STOPPING.includes(signal);
  }

  /** The pending signal to act on first. */
  get deliverable(): SignalInfo | undefined {
    if (this.shared.pending.length === 0) return this.shared.fatal;
    return this.shared.fatal ?? this.firstAmong(~this.blocked);
  }

  firstAmong(mask: bigint): SignalInfo | undefined {
    return this.pending.find(({ signal }) => maskOf(signal) & mask);
  }

  remove(info: SignalInfo): void {
    if (info === this.shared.fatal) this.shared.fatal = undefined;
    this.discard((each) => each === info);
  }

  discard(isUnwanted: (info: Pending) => boolean): void {
    this.shared.pending = this.shared.pending.filter((each) => !isUnwanted(each));
  }
}

const isStopped = ({ state, sleepReason }: Process): boolean =>
  state === "sleeping" && sleepReason === "stopped";

/** A signal is first made pending. It acts when its process is next about to return to user mode. */
export class Signals {
  private readonly states = new Map<Process, SignalState>();

  constructor(private readonly scheduler: Scheduler) {}

  of(process: Process): SignalState {
    const state = this.states.get(process) ?? new SignalState(process.tid);
    this.states.set(process, state);
    return state;
  }

  hasDeliverable(process: Process): boolean {
    return this.states.get(process)?.deliverable !== undefined;
  }

  /** To the process as a whole. */
  send({ leader }: Process, info: SignalInfo): void {
    const thread = this.threadFor(leader, info.signal);
    this.post(leader, thread, { ...info, sentTo: "process", tid: thread?.tid });
  }

  sendToThread(thread: Process, info: SignalInfo): void {
    if (thread.threads.has(thread))
      this.post(thread.leader, thread, { ...info, sentTo: "thread", tid: thread.tid });
  }

  private post(process: Process, thread: Process | undefined, info: Pending): void {
    if (process.state === "exited") return;
    const state = this.of(thread ?? process);
    const { shared } = state;
    const { signal } = info;
    const stopped = [...process.threads].filter(isStopped);
    const cancelled = signalsCancelledBy(signal);
    state.discard((each) => cancelled.includes(each.signal));
    if (stopped.length > 0 && signal === SIGCONT) this.reportChange(process, CLD.CONTINUED, signal);
    if (signal === SIGCONT || signal === SIGKILL) for (const each of stopped) this.scheduler.wake(each);

    // A stopped process goes on waiting for SIGCONT, whatever else it is sent.
    if (thread && state.isKilledBy(signal) && !isStopped(thread)) {
      shared.fatal ??= info;
      for (const each of process.threads) this.wakeFor(each, SIGKILL);
      return;
    }

    const isDropped = thread && state.ignores(signal) && !(state.blocked & maskOf(signal));
    if (isDropped || !hasRoomFor(shared.pending, info)) return;
    shared.pending = [...shared.pending, info].sort(compareSignals);
    if (thread) this.wakeFor(thread, signal);
  }

  private wakeFor(thread: Process, signal: number): void {
    if (thread.state === "sleeping" && this.of(thread).wakesFor & maskOf(signal)) this.scheduler.wake(thread);
  }

  /** For a fault, which cannot wait. Returns false if no handler can take it, and then the process must die. */
  sendToHandler(process: Process, info: SignalInfo): boolean {
    const state = this.of(process);
    const hasHandler = state.actionFor(info.signal).handler > SIG_IGN;
    if (!hasHandler || state.blocked & maskOf(info.signal)) return false;
    state.shared.pending.unshift({ ...info, sentTo: "thread", tid: process.tid });
    return true;
  }

  /** Takes the next signal that calls a handler or kills. On the way it drops ignored ones, and may stop the process. */
  next(process: Process): SignalInfo | undefined {
    const state = this.states.get(process);
    if (!state) return undefined;
    for (let info = state.deliverable; info; info = state.deliverable) {
      state.remove(info);
      if (state.ignores(info.signal)) continue;
      const stops = state.actionFor(info.signal).handler === SIG_DFL && STOPPING.includes(info.signal);
      if (!stops) return info;
      if (![...process.threads].some(isStopped)) this.stopOthers(process, info);
      this.scheduler.putToSleep(process, state, "stopped");
      break;
    }
    if (state.savedMask !== undefined) {
      state.blocked = state.savedMask;
      state.savedMask = undefined;
    }
    return undefined;
  }

  /** A sleep that a signal ends with EINTR. `alsoFor` are blocked signals that the call itself is waiting for. */
  sleep(process: Process, channel: object, reason: SleepReason, mayRestart: boolean, alsoFor = 0n): never {
    const state = this.of(process);
    const signal = state.deliverable?.signal;
    if (signal === undefined) {
      state.wakesFor = ~state.blocked | alsoFor;
      return this.scheduler.sleepInLine(process, channel, reason);
    }
    const { handler, flags } = state.actionFor(signal);
    const hasHandler = handler > SIG_IGN;
    const restarts = !hasHandler || (mayRestart && flags & SA.RESTART);
    throw restarts ? RESTART : new CallFailure("EINTR");
  }

  /** A sleep that only a fatal signal ends. It returns, without sleeping, if there is one. */
  sleepUnlessKilled(process: Process, channel: object, reason: SleepReason): void {
    const state = this.of(process);
    if (state.shared.fatal) return;
    state.wakesFor = maskOf(SIGKILL);
    this.scheduler.sleep(process, channel, reason);
  }

  /** Called when the process's call runs again, since its next sleep may be one that no signal ends. */
  noteAwake(process: Process): void {
    const state = this.states.get(process);
    if (state) state.wakesFor = 0n;
  }

  inherit(parent: Process, child: Process): void {
    if (!this.states.has(parent)) return;
    const { shared, blocked, altStack } = this.of(parent);
    Object.assign(this.of(child), { blocked, altStack });
    this.of(child).shared.actions = new Map(shared.actions);
  }

  /** A new thread has the process's handlers, and starts with its maker's mask. */
  share(maker: Process, thread: Process): void {
    const { shared, blocked } = this.of(maker);
    this.states.set(thread, Object.assign(new SignalState(thread.tid, shared), { blocked }));
  }

  /** A signal that was sent to the process, and that this thread was to take, goes to another thread. */
  noteThreadEnd(thread: Process): void {
    const state = this.of(thread);
    const untaken = state.pending.filter(({ tid, sentTo }) => tid === thread.tid && sentTo === "process");
    state.discard(({ tid }) => tid === thread.tid);
    for (const info of untaken) this.send(thread, info);
    if (thread !== thread.leader) this.states.delete(thread);
  }

  /** The handlers were in the old program. What was ignored stays ignored. */
  resetForExec(process: Process): void {
    const state = this.of(process);
    const { actions } = state.shared;
    for (const [signal, { handler }] of actions) if (handler !== SIG_IGN) actions.delete(signal);
    state.altStack = undefined;
  }

  /** Tells the parent, and forgets the process. Returns whether the parent wants to wait for it. */
  noteExit(process: Process): boolean {
    const { exitSignal } = process;
    this.states.delete(process);
    if (!process.parent) return false;
    if (exitSignal !== 0) this.send(process.parent, { ...endOf(process), signal: exitSignal });
    const { handler, flags } = this.of(process.parent).actionFor(SIGCHLD);
    return handler !== SIG_IGN && !(flags & SA.NOCLDWAIT);
  }

  /** One thread has taken a signal that stops the process, so the others must stop too. */
  private stopOthers(thread: Process, info: SignalInfo): void {
    this.reportChange(thread.leader, CLD.STOPPED, info.signal);
    for (const other of thread.threads)
      if (other !== thread) this.sendToThread(other, { ...info, signal: SIGSTOP });
  }

  /** As on Linux, the leader is preferred. With none, the signal waits for whichever thread first lets it in. */
  private threadFor({ threads }: Process, signal: number): Process | undefined {
    return [...threads].find((thread) => {
      const { blocked, wakesFor } = this.of(thread);
      return (~blocked | wakesFor) & maskOf(signal);
    });
  }

  private reportChange(process: Process, code: number, signal: number): void {
    const { pid, parent } = process;
    const change = {
      signal: SIGCHLD,
      code,
      fields: [pid, 0, signal],
      reason: `its child, pid ${pid}, got ${signalName(signal)}`,
    };
    this.of(process).change = change;
    if (!parent) return;
    if (!(this.of(parent).actionFor(SIGCHLD).flags & SA.NOCLDSTOP)) this.send(parent, change);
    this.scheduler.wakeAll(parent.children);
  }
}

/** How a process ended, as SIGCHLD and `waitid` both say it: the fields are the pid, the user and the status. */
export function endOf({ pid, record: { signal, exitStatus } }: Process): SignalInfo {
  const status = (exitStatus ?? 0) - (signal ? KILLED_STATUS : 0);
  return {
    signal: SIGCHLD,
    code: signal ? CLD.KILLED : CLD.EXITED,
    fields: [pid, 0, status],
    reason: `its child, pid ${pid}, has ended`,
  };
}
