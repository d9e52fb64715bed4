import { Register } from "../../isa/registers.js";
import { AddressSpace } from "../memory/address-space.js";
import type { MemoryParts } from "../memory/memory.js";
import type { Process } from "../process/process.js";
import type { ProcessTable } from "../process/process-table.js";
import type { Scheduler } from "../process/scheduler.js";
import { fail } from "../records/abi.js";
import type { EventLog } from "../records/events.js";
import type { Descriptors } from "./descriptors.js";

export class Fork {
  constructor(
    private readonly memory: MemoryParts<"spaces" | "tables" | "ranges">,
    private readonly processes: ProcessTable,
    private readonly scheduler: Scheduler,
    private readonly descriptors: Descriptors,
    private readonly log: EventLog,
  ) {}

  /** Parent and child share every frame and slot until one of them writes. */
  makeChild(parent: Process): Process {
    const from = this.memory.spaces.of(parent);
    if (this.processes.isFull) fail("EAGAIN");
    const tablesNeeded = new Set([...from.pages].map((page) => page >> 10)).size;
    if (!this.memory.tables.hasRoomFor(from.pages.size, tablesNeeded)) fail("ENOMEM");

    const child = this.processes.create(parent, parent.program);
    const { registers, pc } = this.scheduler.contextOf(parent);
    child.registers.set(registers.subarray(0, 32));
    child.registers[Register.a0] = 0;
    child.pc = pc;
    child.nice = parent.nice;
    this.descriptors.set(child, [...this.descriptors.of(parent)]);

    const space = new AddressSpace(child, from.programFile, from.initialStack);
    [space.heapStart, space.break] = [from.heapStart, from.break];
    this.memory.spaces.set(child.pid, space);
    this.memory.tables.create(space);
    const copyOnWrite = this.memory.ranges.shareAll(from, space);
    this.scheduler.makeReady(child);
    const sharedPages = space.pages.size;
    this.log.note("fork", parent.pid, () => ({ child: child.pid, sharedPages, copyOnWrite }));
    return child;
  }
}
