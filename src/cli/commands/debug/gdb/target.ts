/** The first process as gdb expects to find it: threads that stop between instructions, going forward or backward. */
import { InputError } from "../../../../base/input-error.js";
import { pageOf } from "../../../../base/page.js";
import { FAULT_USER } from "../../../../hardware/mmu/entry.js";
import type { MachineEvent } from "../../../../kernel/records/events.js";
import { listen } from "../../../../system/inspection/progress.js";
import {
  type FollowedThread,
  followThread,
  livingPids,
  programOf,
  runningPid,
  runningTid,
  type ThreadView,
  threadToShow,
  threadView,
} from "../../../../system/inspection/threads.js";
import type { Debugger } from "../../../../system/rewind/debugger.js";
import { canHoldBack, holdBack } from "../../../../system/rewind/hold-back.js";
import type { Limits } from "../../../../system/system.js";

/** As a CPU's debug registers do, it sees the program's own accesses, and not the kernel's. */
export type GdbWatchpoint = Readonly<{ access: "store" | "load" | "any"; address: number; length: number }>;

/** A thread is about to run an instruction. */
interface Moment {
  /** How many instructions the machine has retired, and how many of them were this process's. */
  readonly retired: number;
  readonly ownRetired: number;
  readonly tid: number;
  readonly pc: number;
}

type Hit = Moment &
  ({ readonly reason: "step" | "breakpoint" } | { readonly reason: "watch"; readonly watch: GdbWatchpoint });

export type GdbStop =
  | Hit
  | { readonly reason: "here" | "start" | "end" | "interrupt" | "exit" }
  | { readonly reason: "signal"; readonly death: MachineEvent<"signal"> };

export interface Motion {
  /** The thread that is to go by one instruction. */
  readonly stepping?: number | undefined;
  /** gdb has let only this thread go, as it does to pass a breakpoint, and believes that the others stand still. */
  readonly only?: number | undefined;
}

/** Lets the host attend to other things, and says whether to give up. */
type Pause = () => Promise<boolean>;

export class GdbTarget {
  readonly breakpoints = new Set<number>();
  watches: GdbWatchpoint[] = [];
  readonly pid: number;
  /** The process's first thread, which stands for the whole, even after it has exited. */
  readonly leader: FollowedThread;

  constructor(readonly debug: Debugger) {
    const [first] = livingPids(debug.system);
    if (first === undefined) throw new InputError("there is no program to run");
    this.pid = first;
    this.leader = followThread(debug.system, first);
    while (debug.history.runBriefly({ instruction: 0 }) === "pause");
  }

  get hasExited(): boolean {
    return this.leader().state === "exited";
  }

  /** The one with that number, or else the one that is running. */
  thread(tid?: number): ThreadView {
    const { system } = this.debug;
    const leader = this.leader();
    if (leader.state === "exited") return leader;
    const named = tid !== undefined && leader.tids.includes(tid) ? threadView(system, tid) : undefined;
    return named ?? threadToShow(system, this.pid);
  }

  async forward(motion: Motion, pause: Pause): Promise<GdbStop> {
    const { system, history } = this.debug;
    const { machine } = system;
    const startCycle = system.cycle;
    const from = motion.stepping === undefined ? undefined : this.momentOf(this.thread(motion.stepping));
    let stop: GdbStop | undefined;
    const stopFor = (reason: GdbStop): boolean => {
      stop ??= reason;
      machine.probes.stopRequested = true;
      return true;
    };
    const hasMoved = ({ pc, ownRetired }: Moment): boolean => pc !== from?.pc || ownRetired > from.ownRetired;
    const hear = (event: MachineEvent): void => {
      if (event.pid !== this.pid) return;
      // gdb is shown a death before it happens. Going on from there lets it happen.
      if (event.type === "signal" && system.cycle !== startCycle) stopFor({ reason: "signal", death: event });
      if (event.type === "exit") stopFor({ reason: "exit" });
    };

    const detachers = [
      this.attach(motion, (hit) => (hit.reason !== "step" || hasMoved(hit)) && stopFor(hit)),
      listen(system, hear, ["signal", "exit"]),
    ];
    const limits = { instruction: system.setup.lastInstruction ?? Infinity };
    const isInterrupted = await this.runHoldingOthers(motion, limits, pause, () => stop !== undefined);
    for (const detach of detachers) detach();

    if (stop?.reason === "signal") history.goToCycle(system.cycle);
    // On RISC-V gdb expects to stop in front of a watched access. It then steps over it, and compares.
    if (stop?.reason === "watch") this.goTo(stop);
    if (stop) return stop;
    if (!isInterrupted) return { reason: "end" };
    history.goToInstruction(machine.cpu.retired);
    return { reason: "interrupt" };
  }

  /** Replays ever longer stretches of the past, until one has a reason to stop in it. The last such is the answer. */
  async backward(motion: Motion, pause: Pause): Promise<GdbStop> {
    const { history } = this.debug;
    const now = this.momentOf(this.thread());
    let end = now.retired;
    for (let length = 1; end > 0; length *= 4) {
      const start = Math.max(0, end - length);
      history.goToInstruction(start);
      let last: Hit | undefined;
      const detach = this.attach(motion, (hit) => {
        // An instruction that has faulted, and is still to be run, is not in the past.
        if (hit.ownRetired < now.ownRetired) last = hit;
        return false;
      });
      const isInterrupted = await this.run({ instruction: end }, pause);
      detach();
      if (isInterrupted) {
        history.goToInstruction(end);
        return { reason: "interrupt" };
      }
      if (last) return this.arriveFromFuture(last);
      end = start;
    }
    history.goToInstruction(0);
    return { reason: "start" };
  }

  /** Seen from the future, in front of a watched access is just after it. */
  private arriveFromFuture(hit: Hit): Hit {
    const { history, system } = this.debug;
    this.goTo(hit);
    while (hit.reason === "watch" && system.machine.cpu.retired === hit.retired)
      history.runBriefly({ instruction: hit.retired + 1 });
    return hit;
  }

  private goTo({ retired, tid, pc }: Moment): void {
    const { history, system } = this.debug;
    const { machine, instruments } = system;
    history.goToInstruction(retired);
    // Another thread may have had the first try at the next instruction, and have faulted.
    const breaksHere = (): boolean => runningTid(system) === tid && machine.cpu.pc === pc;
    const detach = instruments.attach({ everyStep: true, breaksHere });
    while (history.runBriefly({ instruction: retired + 1 }) === "pause");
    detach();
  }

  /** As `run`. Each time that a thread which gdb has left stopped is about to run, it is made to wait. */
  private async runHoldingOthers(
    { only }: Motion,
    limits: Limits,
    pause: Pause,
    hasStopped: () => boolean,
  ): Promise<boolean> {
    if (only === undefined || this.leader().tids.length === 1) return this.run(limits, pause);
    const { system, history } = this.debug;
    let mustHold = false;
    const breaksHere = (): boolean => {
      mustHold = canHoldBack(system, only);
      return mustHold;
    };
    const detach = system.instruments.attach({ everyStep: true, breaksHere });
    let isInterrupted = await this.run(limits, pause);
    while (mustHold && !isInterrupted && !hasStopped()) {
      mustHold = false;
      // This changes the order of the threads, so a replay has to do it too.
      history.edit(() => holdBack(system, only));
      isInterrupted = (await pause()) || (await this.run(limits, pause));
    }
    detach();
    return isInterrupted;
  }

  /** Says whether it was interrupted. */
  private async run(limits: Limits, pause: Pause): Promise<boolean> {
    while (this.debug.history.runBriefly(limits) === "pause") if (await pause()) return true;
    return false;
  }

  private momentOf({ tid, pc, instructions }: ThreadView): Moment {
    return { retired: this.debug.system.machine.cpu.retired, ownRetired: instructions, tid, pc };
  }

  /** `onHit` says whether to stop there. Returns the way to detach it. */
  private attach({ stepping, only }: Motion, onHit: (hit: Hit) => boolean): () => void {
    const { system } = this.debug;
    const { machine, instruments, setup } = system;
    const { cpu, mmu } = machine;
    const isFollowed = (): boolean => {
      if (runningPid(system) !== this.pid) return false;
      const tid = runningTid(system);
      // After `execve`, gdb's addresses mean nothing.
      if (programOf(system, tid) !== setup.programs[0]?.program) return false;
      const isLeftOut = only !== undefined && only !== tid && this.leader().tids.includes(only);
      return !isLeftOut;
    };
    const now = (): Moment => this.momentOf(this.thread());
    const breaksHere = (): boolean => {
      if (!isFollowed()) return false;
      if (this.breakpoints.has(cpu.pc)) return onHit({ ...now(), reason: "breakpoint" });
      return runningTid(system) === stepping && onHit({ ...now(), reason: "step" });
    };
    const isTouched = ({ access, address, length }: GdbWatchpoint): boolean =>
      (access === "any" || access === cpu.kind) &&
      cpu.parts.some(
        ({ virtual, size }) => size > 0 && virtual < address + length && address < virtual + size,
      );
    const onTranslation = (): void => {
      const isData = (mmu.access & FAULT_USER) !== 0 && cpu.kind !== "fetch" && mmu.phase === "translated";
      const watch = isData && isFollowed() ? this.watches.find(isTouched) : undefined;
      if (watch) onHit({ ...now(), reason: "watch", watch });
    };
    const pages = [...Array.from(this.breakpoints, pageOf), ...this.watches.flatMap(pagesUnder)];
    return instruments.attach({ everyStep: stepping !== undefined, pages, breaksHere, onTranslation });
  }
}

function pagesUnder({ address, length }: GdbWatchpoint): number[] {
  const first = pageOf(address);
  return Array.from({ length: pageOf(address + length - 1) - first + 1 }, (_, index) => first + index);
}
