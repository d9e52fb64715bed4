/**
 * A thread that notices a pager which is stuck between two steps, as in an endless regular expression, or is asleep.
 * It counts CPU time, and the times that it finds the pager asleep. A busy machine or Ctrl-Z adds to neither.
 * The thread is given the text of `watch`, so that function may use nothing else from this file or any other.
 */

/** What the watched thread tells it, in shared memory. `turn` and `stage` count up, and `turn` is odd during one. */
export const FIELD = { turn: 0, stage: 1, seconds: 2 } as const;

export type Verdict = "turnTooSlow" | "stageTooSlow" | "asleep";

export interface WatchdogBrief {
  readonly state: Int32Array;
  readonly field: typeof FIELD;
  readonly shareOfCpuTime: number;
  readonly turnsInAStage: number;
  /** Only a script outside the sandbox can. */
  readonly canSleep: boolean;
  /** Where Linux tells whether the watched thread is asleep. */
  readonly statusFile: string | undefined;
  /** It is given for a checker's child, which ends if this is no longer its parent. */
  readonly parent: number | undefined;
  /** The name of the main thread's global that has the `Rescue`. */
  readonly rescue: string;
  /** What to write on stderr, if the main thread cannot even be interrupted. */
  readonly lastWords: Readonly<Record<Verdict, string>>;
}

/** What the main thread can be made to do, in the middle of a pager's code. */
export interface Rescue {
  allowCtrlC(): void;
  giveUp(verdict: Verdict): void;
}

export function watch(brief: WatchdogBrief): void {
  const TICK_MS = 100;
  const MAX_TICKS_ASLEEP_IN_A_TURN = 100;
  const MAX_TICKS_ASLEEP_IN_A_STAGE = 1200;
  const TICKS_TO_GIVE_UP = 50;
  /** A pager that takes steps is stopped by its own thread, which needs a moment to notice. */
  const SECONDS_OF_GRACE = 1;
  /** In a tick. The watchdog's own work stays far below it. */
  const MOST_SECONDS_WHILE_ASLEEP = 0.02;
  const { readFileSync, writeSync } = process.getBuiltinModule("node:fs");
  const { state, field, statusFile } = brief;

  function cpuSeconds(): number {
    const { user, system } = process.cpuUsage();
    return ((user + system) / 1e6) * brief.shareOfCpuTime;
  }

  /** A thread that only waits for a core is not asleep. Elsewhere than on Linux, it is one that gets almost no time. */
  function isAsleep(seconds: number): boolean {
    if (statusFile === undefined) return seconds < MOST_SECONDS_WHILE_ASLEEP / 10;
    return seconds < MOST_SECONDS_WHILE_ASLEEP && /\) S [^)]*$/.test(readFileSync(statusFile, "latin1"));
  }

  /** The inspector is the one way to run code on a thread that is busy. */
  function interrupt(call: string): void {
    try {
      const session = new (process.getBuiltinModule("node:inspector").Session)();
      session.connectToMainThread();
      session.post("Runtime.evaluate", { expression: `${brief.rescue}.${call}` });
      session.disconnect();
    } catch {
      // This Node has no inspector, so all that is left is to end the process.
    }
  }

  let turn = { number: 0, ticks: 0, seconds: 0, ticksAsleep: 0 };
  let stage = { number: 0, seconds: 0, ticksAsleep: 0 };
  let lastSeconds = cpuSeconds();

  function judge(): Verdict | undefined {
    const seconds = cpuSeconds() - lastSeconds;
    lastSeconds += seconds;
    const stageNumber = Atomics.load(state, field.stage);
    const turnNumber = Atomics.load(state, field.turn);
    const allowed = Atomics.load(state, field.seconds);
    const isInTurn = turnNumber % 2 !== 0;
    const ticksAsleep = isInTurn && brief.canSleep && isAsleep(seconds) ? 1 : 0;

    if (stageNumber !== stage.number) stage = { number: stageNumber, seconds: 0, ticksAsleep: 0 };
    else if (stageNumber > 0) {
      stage.seconds += seconds;
      stage.ticksAsleep += ticksAsleep;
    }
    if (turnNumber !== turn.number) turn = { number: turnNumber, ticks: 0, seconds: 0, ticksAsleep: 0 };
    else if (isInTurn) {
      turn.ticks++;
      turn.seconds += seconds;
      turn.ticksAsleep += ticksAsleep;
      if (turn.ticks === 1 && brief.parent === undefined) interrupt("allowCtrlC()");
    }

    if (turn.seconds > allowed + SECONDS_OF_GRACE) return "turnTooSlow";
    if (allowed > 0 && stage.seconds > allowed * brief.turnsInAStage) return "stageTooSlow";
    if (turn.ticksAsleep > MAX_TICKS_ASLEEP_IN_A_TURN) return "asleep";
    return stage.ticksAsleep > MAX_TICKS_ASLEEP_IN_A_STAGE ? "asleep" : undefined;
  }

  let verdict: Verdict | undefined;
  let ticksSinceVerdict = 0;
  setInterval(() => {
    if (brief.parent !== undefined && process.ppid !== brief.parent) process.kill(process.pid, "SIGKILL");
    if (verdict === undefined) {
      verdict = judge();
      if (verdict) interrupt(`giveUp("${verdict}")`);
    } else if (++ticksSinceVerdict === TICKS_TO_GIVE_UP) {
      try {
        writeSync(2, brief.lastWords[verdict]);
      } finally {
        process.kill(process.pid, "SIGKILL");
      }
    }
  }, TICK_MS);
}
