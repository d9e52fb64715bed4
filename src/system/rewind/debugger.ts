import { pageOf } from "../../base/page.js";
import type { MachineEvent } from "../../kernel/records/events.js";
import { peekWord } from "../../kernel/spaces/peek.js";
import { Inspector } from "../inspection/inspect.js";
import type { FollowedThread } from "../inspection/threads.js";
import type { Limits, System } from "../system.js";
import { History } from "./history.js";
import { Journal } from "./journal.js";

export interface Breakpoint {
  readonly kind: "break";
  readonly address: number;
  /** It holds in every process that runs this program. */
  readonly program: string;
}

/** On the word at an address, or on the entry of its page. */
export interface Watchpoint {
  readonly kind: "word" | "entry";
  readonly address: number;
  readonly pid: number;
}

export type Halt =
  | { readonly reason: "arrived" | "finished" | "input" }
  | { readonly reason: "breakpoint"; readonly id: number }
  | { readonly reason: "watchpoint"; readonly id: number; readonly before: number; readonly after: number }
  | { readonly reason: "fault"; readonly fault: MachineEvent<"fault"> };

export interface Goal extends Limits {
  /** Stop in front of the next fault's trap, while the tables are still as the MMU found them. */
  readonly fault?: boolean;
  /** Stop in front of any of these instructions of the first program. */
  readonly addresses?: ReadonlySet<number>;
  /** Or of this thread's program, and then only in that thread, for as long as it lives. */
  readonly thread?: FollowedThread;
}

/** Moves a system through time, forward to goals and breakpoints or backward. Both front ends drive it. */
export class Debugger {
  readonly journal: Journal;
  readonly history: History;
  readonly inspect: Inspector;
  readonly points = new Map<number, Breakpoint | Watchpoint>();
  private nextId = 1;
  /** The last place where a breakpoint need not fire again: a restart after a fault is the same visit. */
  private visit = "";
  /** The cycles at which it last stopped in front of a fault, and between two instructions. */
  private faultCycle = -1;
  private boundaryCycle = 0;

  constructor(readonly system: System) {
    this.journal = new Journal(system.machine.cpu);
    this.history = new History(system, this.journal);
    this.inspect = new Inspector(system);
  }

  add(point: Breakpoint | Watchpoint): number {
    this.points.set(this.nextId, point);
    return this.nextId++;
  }

  /** To be called if the machine has come between two instructions by way of `history`. */
  noteBoundary(): void {
    this.boundaryCycle = this.system.cycle;
  }

  /** To be called when the user sets off again, so that a breakpoint right here does not stop them. */
  resume(): void {
    if (this.system.cycle > 0 && this.system.cycle === this.boundaryCycle) this.visit = this.presentVisit();
  }

  /** Goes some way toward the goal. Gives undefined if it should be called again. */
  proceed(goal: Goal): Halt | undefined {
    const { system, history } = this;
    const { machine, kernel } = system;
    let halt: Halt | undefined;
    const stopFor = (reason: Halt): void => {
      halt ??= reason;
      machine.probes.stopRequested = true;
    };
    const detachers = [this.attachPoints(stopFor)];
    if (goal.fault) {
      const onFault = (fault: MachineEvent): void => {
        if (fault.type === "fault" && system.cycle !== this.faultCycle) stopFor({ reason: "fault", fault });
      };
      detachers.push(kernel.log.listeners.subscribe(onFault, ["fault"]));
    }
    if (goal.addresses) detachers.push(this.attachGoal(goal.addresses, goal.thread, stopFor));
    const instruction = Math.min(goal.instruction ?? Infinity, system.setup.lastInstruction ?? Infinity);
    const outcome = history.runBriefly({ ...goal, instruction });
    for (const detach of detachers) detach();

    if (halt) return this.settle(halt);
    if (outcome === "limit" && system.cycle !== goal.cycle) this.boundaryCycle = system.cycle;
    if (outcome === "pause" || outcome === "requested") return undefined;
    return { reason: outcome === "limit" ? "arrived" : outcome };
  }

  goToCycle(cycle: number): void {
    this.history.goToCycle(Math.max(0, cycle));
    this.visit = "";
    this.faultCycle = -1;
  }

  goToInstruction(instruction: number): void {
    this.history.goToInstruction(Math.max(0, instruction));
    this.boundaryCycle = this.system.cycle;
    this.visit = "";
    this.faultCycle = -1;
  }

  /** From the middle of an instruction, the first step back is to its start. */
  stepBack(count: number): void {
    const { cycle, machine } = this.system;
    const { retired } = machine.cpu;
    if (cycle !== this.boundaryCycle) this.goToInstruction(retired);
    const left = this.system.cycle < cycle ? count - 1 : count;
    if (left > 0) this.goToInstruction(retired - left);
    // The kernel may have work to do before the first instruction.
    if (this.system.cycle >= cycle) this.goToCycle(0);
  }

  /** Counting from 1. The last one that has happened is `history.faults`. */
  goToFault(number: number): MachineEvent<"fault"> | undefined {
    const fault = this.history.goToFault(number);
    this.faultCycle = this.system.cycle;
    this.visit = this.presentVisit();
    return fault;
  }

  private settle(halt: Halt): Halt {
    const { system, history } = this;
    if (halt.reason === "breakpoint" || halt.reason === "arrived") this.boundaryCycle = system.cycle;
    if (halt.reason === "fault") {
      // The kernel has already put it right, so go back to before it did.
      this.faultCycle = system.cycle;
      history.goToCycle(system.cycle);
    }
    // A change takes effect in a cycle, so that cycle is let pass.
    if (halt.reason === "watchpoint") history.goToCycle(system.cycle + 1);
    return halt;
  }

  private presentVisit(): string {
    const { kernel } = this.system;
    const process = kernel.scheduler.current;
    return process ? `${process.tid} ${kernel.scheduler.instructionsOf(process)}` : "";
  }

  private valueOf({ kind, address, pid }: Watchpoint): number | undefined {
    const space = this.system.kernel.spaces.get(pid);
    if (!space) return undefined;
    if (kind === "entry") return this.inspect.entry(address, pid);
    return peekWord(this.system.machine, this.system.kernel.memory.views, space, address - (address % 4));
  }

  private frameOf({ kind, address, pid }: Watchpoint): number | undefined {
    const { spaces, memory } = this.system.kernel;
    const space = spaces.get(pid);
    const region = kind === "word" ? space?.regions.at(pageOf(address)) : undefined;
    return space && region && memory.views.find(space, region, pageOf(address)).frame;
  }

  private attachGoal(
    addresses: ReadonlySet<number>,
    followed: FollowedThread | undefined,
    stopFor: (halt: Halt) => void,
  ): () => void {
    const { instruments, kernel, machine, setup } = this.system;
    const breaksHere = (): boolean => {
      if (!addresses.has(machine.cpu.pc)) return false;
      const { current } = kernel.scheduler;
      const thread = followed?.();
      if (current?.program !== (thread ?? setup.programs[0])?.program) return false;
      const isAlive = thread !== undefined && thread.state !== "exited" && thread.tids.includes(thread.tid);
      if (isAlive && current?.tid !== thread.tid) return false;
      stopFor({ reason: "arrived" });
      return true;
    };
    return instruments.attach({ pages: new Set(Array.from(addresses, pageOf)), breaksHere });
  }

  private attachPoints(stopFor: (halt: Halt) => void): () => void {
    if (this.points.size === 0) return () => {};
    const { instruments, kernel, machine } = this.system;
    const points = [...this.points];
    const watched = points.flatMap(([id, point]) =>
      point.kind === "break" ? [] : { id, point, before: this.valueOf(point) },
    );
    // The word may be stored to through any mapping of its frame, and may move to another frame.
    const frames = (): number[] => watched.flatMap(({ point }) => this.frameOf(point) ?? []);
    const compare = (): void => {
      if (frames().some((frame) => !machine.probes.watchedFrames.has(frame))) instruments.reconnect();
      for (const watch of watched) {
        const { id, point, before } = watch;
        const after = this.valueOf(point);
        watch.before = after;
        if (before !== undefined && after !== undefined && before !== after)
          stopFor({ reason: "watchpoint", id, before, after });
      }
    };
    const breaksHere = (): boolean => {
      const program = kernel.scheduler.current?.program.name;
      const [id] =
        points.find(
          ([, point]) =>
            point.kind === "break" && point.address === machine.cpu.pc && point.program === program,
        ) ?? [];
      if (id === undefined || this.visit === this.presentVisit()) return false;
      this.visit = this.presentVisit();
      stopFor({ reason: "breakpoint", id });
      return true;
    };
    // An entry changes only in a walk that sets a bit, or in the kernel, and neither is ever on the fast path.
    const pages = points.flatMap(([, { kind, address }]) => (kind === "entry" ? [] : pageOf(address)));
    const detachers = [
      instruments.attach({ pages, frames, onActivity: compare, breaksHere }),
      kernel.log.listeners.subscribe(compare, ["map"]),
    ];
    return () => {
      for (const detach of detachers) detach();
    };
  }
}
