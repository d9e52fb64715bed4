/**
 * Keeps a pager from ending the process that it runs in, or from holding it for ever.
 * This is for mistakes and simple tricks. A script that means harm is kept out only by the sandbox.
 */
import { realpathSync } from "node:fs";
import { isMainThread, Worker } from "node:worker_threads";
import { printable } from "../../base/text.js";
import type { PagerHost, RunningTurn } from "../../lab/loading/host.js";
import { TURNS_IN_A_STAGE, tooSlow } from "../../lab/loading/limits.js";
import { STOPPED } from "../../lab/loading/script.js";
import { placeInStack } from "../../lab/loading/script-text.js";
import { PagerFailure } from "../../lab/source.js";
import { NODE_HOST, shareOfCpuTime } from "./pager-host.js";
import { errorCode } from "./terminal.js";
import { FIELD, type Rescue, type Verdict, type WatchdogBrief, watch } from "./watchdog.js";

export interface GuardedHost extends PagerHost {
  /** From now on, the time of a whole stage is limited too. */
  beginStage(): void;
}

export interface GuardOptions {
  /** Tells of a failure that the pager's run cannot be stopped for in the usual way. The process then ends. */
  report(failure: PagerFailure): void;
  /** Whether the pager could wait for something. Only a script outside the sandbox can. */
  readonly canSleep: boolean;
  /** A checker's child ends when its parent does, and leaves Ctrl-C to it. */
  readonly isChild: boolean;
}

const FAILED = 1;
const RESCUE = "pagewalk$rescue";
const SIGNALS = ["SIGINT", "SIGTERM"] as const;

export const STUCK: Readonly<Record<Verdict, string>> = {
  turnTooSlow: "used more CPU time without returning than the limit allows",
  stageTooSlow: "used more CPU time over this stage than the limit allows",
  asleep: "waited for something, which a pager never needs to do",
};

/** Call it only once in a thread, since it changes `process`. */
export function guardedHost(options: GuardOptions): GuardedHost {
  const state = new Int32Array(new SharedArrayBuffer(4 * Object.keys(FIELD).length));
  const exit: (status: number) => never = process.exit.bind(process);
  let running: RunningTurn | undefined;
  let isEnding = false;
  let restoreSignals: (() => void) | undefined;

  function endWith(failure: PagerFailure): never {
    // This may be deep in the pager's code, and the exit must not be taken for the pager's own.
    isEnding = true;
    try {
      options.report(failure);
    } finally {
      exit(FAILED);
    }
  }

  // What it has left for later, as with a promise, runs outside any turn.
  const isPagers = (error: unknown): boolean =>
    error instanceof Error && placeInStack(String(error.stack)) !== undefined;
  shieldProcess(
    () => !isEnding && (running !== undefined || isPagers(new Error())),
    (deed) => running?.refuse(deed) ?? endWith(new PagerFailure("crash", deed, undefined)),
  );
  process.on("uncaughtExceptionMonitor", (thrown: unknown) => {
    const isOurs =
      thrown instanceof Error &&
      !isPagers(thrown) &&
      thrown !== STOPPED &&
      errorCode(thrown) !== "ERR_UNHANDLED_REJECTION";
    if (isOurs || !isMainThread) return;
    const what =
      thrown instanceof Error && isPagers(thrown)
        ? `threw ${printable(String(thrown).slice(0, 200))}`
        : "failed";
    endWith(new PagerFailure("crash", `${what}, after it had returned`, undefined));
  });

  const rescue: Rescue = {
    allowCtrlC() {
      if (running) restoreSignals ??= stopListeningForSignals();
    },
    giveUp(verdict) {
      const deed = verdict === "turnTooSlow" && running ? tooSlow(running.seconds) : STUCK[verdict];
      endWith(new PagerFailure("timeout", deed, running?.where()));
    },
  };
  Object.defineProperty(globalThis, RESCUE, { value: Object.freeze(rescue) });
  startWatchdog(state, options);

  return {
    ...NODE_HOST,
    beginStage() {
      Atomics.add(state, FIELD.stage, 1);
    },
    beginTurn(turn) {
      running = turn;
      state[FIELD.seconds] = turn.seconds;
      Atomics.add(state, FIELD.turn, 1);
    },
    endTurn() {
      running = undefined;
      Atomics.add(state, FIELD.turn, 1);
      restoreSignals?.();
      restoreSignals = undefined;
    },
  };
}

function shieldProcess(isPagerCalling: () => boolean, refuse: (deed: string) => never): void {
  const replace = (name: string, forPager: () => unknown): void => {
    const real = Reflect.get(process, name);
    const value = (...args: unknown[]): unknown =>
      isPagerCalling() ? forPager() : real?.apply(process, args);
    const set = (): void => {
      if (isPagerCalling()) refuse(`replaced process.${name}`);
    };
    Object.defineProperty(process, name, { get: () => value, set, configurable: false });
  };
  for (const name of ["exit", "reallyExit", "abort"])
    replace(name, () => refuse(`ended the process, or tried to, with process.${name}`));
  for (const name of ["kill", "send"])
    replace(name, () => refuse(`called process.${name}, which a pager may not`));
  // One that listened for the exit could change its status. `once` goes through these too.
  for (const name of ["on", "addListener", "prependListener"]) replace(name, () => process);
}

/** A listener cannot run while the pager does. With none, Ctrl-C ends the process at once. Gives the way to undo this. */
function stopListeningForSignals(): () => void {
  const listeners = SIGNALS.map((signal) => ({ signal, all: process.listeners(signal) }));
  for (const signal of SIGNALS) process.removeAllListeners(signal);
  return () => {
    for (const { signal, all } of listeners) for (const listener of all) process.on(signal, listener);
  };
}

function startWatchdog(state: Int32Array, { canSleep, isChild }: GuardOptions): void {
  const line = (verdict: Verdict): string => `stopped: timeout. The pager ${STUCK[verdict]}.\n`;
  const workerData: WatchdogBrief = {
    state,
    field: FIELD,
    shareOfCpuTime: shareOfCpuTime(),
    turnsInAStage: TURNS_IN_A_STAGE,
    statusFile: statusFileOfThread(),
    canSleep,
    parent: isChild ? process.ppid : undefined,
    rescue: RESCUE,
    lastWords: {
      turnTooSlow: line("turnTooSlow"),
      stageTooSlow: line("stageTooSlow"),
      asleep: line("asleep"),
    },
  };
  const code = `(${watch})(process.getBuiltinModule("node:worker_threads").workerData)`;
  new Worker(code, { eval: true, workerData, execArgv: [] }).unref();
}

function statusFileOfThread(): string | undefined {
  try {
    return realpathSync("/proc/thread-self/stat");
  } catch {
    return undefined;
  }
}
