import { fail } from "../records/abi.js";
import type { Program } from "../records/options.js";
import { Process, type ProcessRecord } from "./process.js";

/** A program that forks without end would otherwise fill the host's memory with records. */
const MAX_RECORDS = 10_000;
/** In all processes together, beside their leaders. */
const MAX_THREADS = 2048;

export class ProcessTable {
  /** The first processes ever started, for the statistics. */
  readonly records: ProcessRecord[] = [];
  /** How many processes there have ever been. */
  started = 0;
  /** Pids and the ids of threads come from one count. */
  private lastId = 0;
  private readonly threadsById = new Map<number, Process>();
  /** How many processes have not exited. */
  alive = 0;
  /** Every process, including those that have exited and not been waited for. */
  private readonly byPid = new Map<number, Process>();

  constructor(private readonly limit: number) {}

  get isFull(): boolean {
    return this.byPid.size >= this.limit;
  }

  get(pid: number): Process | undefined {
    return this.byPid.get(pid);
  }

  /** In a system call, pid 0 means the caller. */
  meantBy(caller: Process, pid: number): Process {
    return pid === 0 ? caller.leader : (this.thread(pid)?.leader ?? fail("ESRCH"));
  }

  all(): Process[] {
    return [...this.byPid.values()];
  }

  living(): Process[] {
    return this.all().filter(({ state }) => state !== "exited");
  }

  create(parent: Process | undefined, program: Program): Process {
    this.started++;
    const process = new Process(++this.lastId, parent, program);
    this.alive++;
    this.byPid.set(process.pid, process);
    process.parent?.children.add(process);
    if (this.records.length < MAX_RECORDS) this.records.push(process.record);
    return process;
  }

  /** A leader is found even if it has ended. */
  thread(tid: number): Process | undefined {
    return this.byPid.get(tid) ?? this.threadsById.get(tid);
  }

  livingThreads(): Process[] {
    return this.living().flatMap(({ threads }) => [...threads]);
  }

  createThread({ pid, program, leader }: Process): Process {
    if (this.threadsById.size >= MAX_THREADS) fail("EAGAIN", `there may be at most ${MAX_THREADS} threads`);
    const thread = new Process(pid, undefined, program, ++this.lastId, leader);
    this.threadsById.set(thread.tid, thread);
    return thread;
  }

  removeThread(thread: Process): void {
    thread.threads.delete(thread);
    this.threadsById.delete(thread.tid);
    if (thread !== thread.leader) thread.leader.endedThreadsUsage.add(thread.usage);
  }

  /** Forgets a process that has exited. */
  reap(process: Process): void {
    for (const usage of [process.totalUsage, process.childUsage]) process.parent?.childUsage.add(usage);
    process.parent?.children.delete(process);
    this.byPid.delete(process.pid);
  }
}
