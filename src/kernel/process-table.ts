import type { Process, ProcessRecord } from "./process.js";

/** A program that forks without end would otherwise fill the host's memory with records. */
const MAX_RECORDS = 10_000;

export class ProcessTable {
  /** The first processes ever started, for the statistics. */
  readonly records: ProcessRecord[] = [];
  started = 0;
  /** How many have not exited. */
  alive = 0;
  /** It includes those that have exited and not been waited for. */
  private readonly byPid = new Map<number, Process>();

  get size(): number {
    return this.byPid.size;
  }

  get nextPid(): number {
    return this.started + 1;
  }

  get(pid: number): Process | undefined {
    return this.byPid.get(pid);
  }

  all(): Process[] {
    return [...this.byPid.values()];
  }

  living(): Process[] {
    return this.all().filter(({ state }) => state !== "exited");
  }

  add(process: Process): void {
    this.started++;
    this.alive++;
    this.byPid.set(process.pid, process);
    process.parent?.children.add(process);
    if (this.records.length < MAX_RECORDS) this.records.push(process.record);
  }

  reap(process: Process): void {
    process.parent?.children.delete(process);
    this.byPid.delete(process.pid);
  }
}
