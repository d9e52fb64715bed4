import { PerProcess } from "../process/per-process.js";
import type { Process } from "../process/process.js";
import type { Scheduler } from "../process/scheduler.js";
import { fail } from "../records/abi.js";
import type { FilePages } from "../spaces/memory.js";
import { hasPages, type OpenFile } from "./open-file.js";

interface Descriptor {
  readonly open: OpenFile;
  closeOnExec: boolean;
}

/** The descriptors of each living process. */
export class Descriptors {
  private readonly tables = new Map<Process, (Descriptor | undefined)[]>();
  /** The open files that each thread's present system call has looked up, by descriptor. */
  private readonly inUseByCall = new PerProcess<Map<number, OpenFile>>();

  constructor(
    private readonly filePages: FilePages,
    private readonly scheduler: Scheduler,
  ) {}

  get allOpenFiles(): OpenFile[] {
    return [...this.tables.values()].flat().flatMap((descriptor) => descriptor?.open ?? []);
  }

  entry(process: Process, number: number): Descriptor {
    return this.tableOf(process)[number] ?? fail("EBADF");
  }

  /** The call keeps the open file until it ends, even if another thread closes the descriptor while it sleeps. */
  lookUp(thread: Process, number: number): OpenFile {
    const inUse = this.inUseByCall.get(thread) ?? new Map<number, OpenFile>();
    const known = inUse.get(number);
    if (known) return known;
    const { open } = this.entry(thread, number);
    this.addReference(open);
    inUse.set(number, open);
    this.inUseByCall.set(thread, inUse);
    return open;
  }

  noteCallEnd(thread: Process): void {
    for (const open of this.inUseByCall.get(thread)?.values() ?? []) this.dropReference(open);
    this.inUseByCall.delete(thread);
  }

  lowestFree(process: Process, from = 0): number {
    let number = from;
    while (this.tableOf(process)[number]) number++;
    return number < process.limitOn("NOFILE") ? number : fail("EMFILE");
  }

  /** Closes whatever had that number before. */
  set(process: Process, number: number, open: OpenFile, closeOnExec = false): number {
    this.addReference(open);
    this.close(process, number);
    this.tableOf(process)[number] = { open, closeOnExec };
    return number;
  }

  close(process: Process, number: number): void {
    const table = this.tableOf(process);
    const open = table[number]?.open;
    table[number] = undefined;
    if (open) this.dropReference(open);
  }

  inherit(parent: Process, child: Process): void {
    for (const [number, each] of this.tableOf(parent).entries())
      if (each) this.set(child, number, each.open, each.closeOnExec);
  }

  closeForExec(process: Process): void {
    for (const [number, each] of this.tableOf(process).entries())
      if (each?.closeOnExec) this.close(process, number);
  }

  closeAll(process: Process): void {
    for (const number of this.tableOf(process).keys()) this.close(process, number);
    this.tables.delete(process);
  }

  private tableOf({ leader }: Process): (Descriptor | undefined)[] {
    const table = this.tables.get(leader) ?? [];
    this.tables.set(leader, table);
    return table;
  }

  private addReference(open: OpenFile): void {
    open.references++;
    if (open.references === 1) this.countUse(open, 1);
  }

  private dropReference(open: OpenFile): void {
    open.references--;
    if (open.references === 0) this.countUse(open, -1);
  }

  private countUse({ target, writable }: OpenFile, change: 1 | -1): void {
    if (hasPages(target)) {
      target.references += change;
      this.filePages.freeIfUnused(target);
    } else if (target.kind === "pipe") {
      target[writable ? "writers" : "readers"] += change;
      // A process at the other end may be waiting for bytes or room, and must learn if this end has closed.
      this.scheduler.wakeAll(target);
    }
  }
}
