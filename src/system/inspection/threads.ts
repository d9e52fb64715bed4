/** Who is running, and where each thread is. A process's first thread has the pid for its number, and stands for the process. */
import { panic } from "../../base/panic.js";
import type { Process, ProcessState } from "../../kernel/process/process.js";
import type { Signal } from "../../kernel/records/abi.js";
import type { SleepReason } from "../../kernel/records/events.js";
import type { CodeLocation, ThreadState } from "../../kernel/records/options.js";
import { LoadedProgram } from "../programs/program.js";
import type { System } from "../system.js";
import { findProcess, findThread, findThreadToShow } from "./kernel-objects.js";

const REGISTER_COUNT = 32;

/** One thread, at the moment when the view was made. */
export interface ThreadView {
  readonly tid: number;
  readonly pid: number;
  readonly state: ProcessState;
  readonly waitingFor: SleepReason | null;
  readonly program: LoadedProgram;
  /** During a system call, this is already past the `ecall`. */
  readonly pc: number;
  readonly isInCall: boolean;
  /** x0 to x31, unsigned. */
  readonly registers: readonly number[];
  /** The rest are about its whole process. */
  readonly programName: string;
  /** The threads that have not ended, the oldest first. */
  readonly tids: readonly number[];
  readonly instructions: number;
  /** Null until the process has exited, or has been killed. */
  readonly exitStatus: number | null;
  readonly signal: Signal | null;
}

/** Makes a new view of one thread at each call. */
export type FollowedThread = () => ThreadView;

/** The process that has the CPU, or 0. */
export function runningPid({ kernel }: System): number {
  return kernel.scheduler.pid;
}

/** The thread that has the CPU, or 0. */
export function runningTid({ kernel }: System): number {
  return kernel.scheduler.current?.tid ?? 0;
}

/** It refuses a pid that no living process has. With no pid, it gives the running process, or else the first that is alive. */
export function livingPid(system: System, pid?: number): number {
  return findProcess(system, pid).pid;
}

export function livingPids({ kernel }: System): number[] {
  return kernel.processes.living().map(({ pid }) => pid);
}

export function runningThread(system: System): ThreadView | undefined {
  const { current } = system.kernel.scheduler;
  return current && viewOf(system, current);
}

/** A process's first thread is found until its parent has waited for it. Any other is found until it ends. */
export function threadView(system: System, tid: number): ThreadView | undefined {
  const thread = system.kernel.processes.thread(tid);
  return thread && viewOf(system, thread);
}

/** The process's thread that is running, or else its oldest. */
export function threadToShow(system: System, pid: number): ThreadView {
  return viewOf(system, findThreadToShow(system, findThread(system, pid)));
}

/** By process, the oldest first. */
export function livingThreads(system: System): ThreadView[] {
  return system.kernel.processes.livingThreads().map((thread) => viewOf(system, thread));
}

/** Unlike `threadView`, this still answers after the kernel has forgotten the thread. */
export function followThread(system: System, tid: number): FollowedThread {
  const thread = findThread(system, tid);
  return () => viewOf(system, thread);
}

/** Much quicker than a whole view. */
export function programOf({ kernel }: System, tid: number): LoadedProgram | undefined {
  const thread = kernel.processes.thread(tid);
  return thread && loadedProgramOf(thread);
}

/** The place in the source that the thread is at. */
export function locateThread(system: System, tid: number): CodeLocation {
  return system.kernel.scheduler.locate(findThread(system, tid));
}

/** What unwinding the thread's stack needs. During a system call, `pc` is that of the `ecall`. */
export function stackOf(system: System, tid: number): ThreadState & { readonly pc: number } {
  const { scheduler } = system.kernel;
  const thread = findThread(system, tid);
  const state = scheduler.stateOf(thread);
  return { ...state, registers: unsignedRegisters(state.registers), pc: scheduler.pcOf(thread) };
}

function viewOf({ kernel: { scheduler } }: System, thread: Process): ThreadView {
  const { tid, pid, state, record } = thread;
  const { pc, registers } = scheduler.contextOf(thread);
  return {
    tid,
    pid,
    state,
    waitingFor: state === "sleeping" ? thread.sleepReason : null,
    program: loadedProgramOf(thread),
    pc,
    isInCall: thread.call !== undefined,
    registers: unsignedRegisters(registers),
    programName: record.program,
    tids: Array.from(thread.threads, (each) => each.tid),
    instructions: scheduler.instructionsOf(thread),
    exitStatus: record.exitStatus,
    signal: record.signal,
  };
}

/** The kernel knows only a part of a program. `System` gave it the whole. */
function loadedProgramOf({ program }: Process): LoadedProgram {
  return program instanceof LoadedProgram ? program : panic(`${program.name} was not loaded by the system`);
}

function unsignedRegisters(registers: ArrayLike<number>): number[] {
  const copy = new Array<number>(REGISTER_COUNT);
  for (let number = 0; number < REGISTER_COUNT; number++) copy[number] = (registers[number] ?? 0) >>> 0;
  return copy;
}
