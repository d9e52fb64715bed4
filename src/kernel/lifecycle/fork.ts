import { Register } from "../../isa/registers.js";
import type { Descriptors } from "../files/descriptors.js";
import { AddressSpace } from "../memory/address-space.js";
import type { MemoryParts } from "../memory/memory.js";
import type { Process } from "../process/process.js";
import type { ProcessTable } from "../process/process-table.js";
import type { Scheduler } from "../process/scheduler.js";
import { fail } from "../records/abi.js";
import type { EventLog } from "../records/events.js";
import type { Signals } from "./signals.js";

export class Fork {
  constructor(
    private readonly memory: MemoryParts<"spaces" | "tables" | "ranges" | "hugePages">,
    private readonly processes: ProcessTable,
    private readonly scheduler: Scheduler,
    private readonly descriptors: Descriptors,
    private readonly signals: Signals,
    private readonly log: EventLog,
  ) {}

  /** Parent and child share every frame and slot until one of them writes. After `vfork` they share the entries too. */
  makeChild(parent: Process, borrowsMemory: boolean): Process {
    const from = this.memory.spaces.of(parent);
    if (this.processes.isFull) fail("EAGAIN");
    const tablesNeeded = new Set(Array.from(from.pages.keys(), (page) => page >> 10)).size;
    if (!borrowsMemory && !this.memory.tables.hasRoomFor(from.pages.size, tablesNeeded)) fail("ENOMEM");

    const child = this.processes.create(parent, parent.program);
    const { registers, pc } = this.scheduler.contextOf(parent);
    child.registers.set(registers.subarray(0, 32));
    child.registers[Register.a0] = 0;
    child.pc = pc;
    this.descriptors.inherit(parent, child);
    this.signals.inherit(parent, child);

    const copyOnWrite = borrowsMemory ? this.lend(from, child) : this.copyEntries(from, child);
    this.scheduler.makeReady(child);
    const space = this.memory.spaces.of(child);
    const sharedPages = space.pages.size + (this.memory.hugePages?.startsIn(space, 0, Infinity).length ?? 0);
    this.log.note("fork", parent.pid, () => ({ child: child.pid, sharedPages, copyOnWrite }));
    return child;
  }

  /** Returns how many pages are now copy-on-write. */
  private copyEntries(from: AddressSpace, child: Process): number {
    const space = new AddressSpace(child, from.programFile, from.initialStack);
    [space.heapStart, space.break, space.ownsBreak] = [from.heapStart, from.break, from.ownsBreak];
    this.memory.spaces.set(child.pid, space);
    this.memory.tables.create(space);
    return this.memory.ranges.shareAll(from, space);
  }

  private lend(space: AddressSpace, child: Process): 0 {
    space.lenders.push(space.process);
    space.process = child;
    this.memory.spaces.set(child.pid, space);
    return 0;
  }
}
