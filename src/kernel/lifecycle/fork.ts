import { Register } from "../../isa/registers.js";
import type { Descriptors } from "../files/descriptors.js";
import type { Process } from "../process/process.js";
import type { ProcessTable } from "../process/process-table.js";
import type { Scheduler } from "../process/scheduler.js";
import { fail } from "../records/abi.js";
import type { EventLog } from "../records/events.js";
import { AddressSpace, type AddressSpaces } from "../spaces/address-space.js";
import type { Memory } from "../spaces/memory.js";
import type { Signals } from "./signals.js";

interface ForkParts {
  readonly memory: Memory;
  readonly spaces: AddressSpaces;
  readonly processes: ProcessTable;
  readonly scheduler: Scheduler;
  readonly descriptors: Descriptors;
  readonly signals: Signals;
  readonly log: EventLog;
}

export class Fork {
  constructor(private readonly parts: ForkParts) {}

  /** Parent and child share every frame and slot until one of them writes. After `vfork` they share the entries too. */
  makeChild(parent: Process, borrowsMemory: boolean): Process {
    const { memory, spaces, processes, scheduler, descriptors, signals, log } = this.parts;
    const from = spaces.of(parent);
    if (processes.isFull) fail("EAGAIN");
    if (!borrowsMemory && !memory.tables.hasRoomFor(from.pages.size, from.pages.keys())) fail("ENOMEM");

    // The child has only the thread that forks.
    const child = processes.create(parent.leader, parent.program);
    child.startedAt = parent.startedAt;
    copyRegisters(scheduler, parent, child);
    descriptors.inherit(parent, child);
    signals.inherit(parent, child);

    const space = borrowsMemory ? from : this.copyRegions(from, child);
    spaces.join(child, space);
    const copyOnWrite = borrowsMemory ? 0 : memory.fork(from, space);
    scheduler.makeReady(child);
    const hugePages = memory.extras.hugePages?.startsIn(space, 0, Infinity) ?? [];
    const sharedPages = space.pages.size + hugePages.length;
    log.note("fork", parent.pid, () => ({ child: child.pid, sharedPages, copyOnWrite }));
    return child;
  }

  /** A new address space with the same regions, and as yet no entries. */
  private copyRegions(from: AddressSpace, child: Process): AddressSpace {
    const space = new AddressSpace(child, from.programFile, from.initialStack);
    space.heapStart = from.heapStart;
    space.break = from.break;
    space.ownsBreak = from.ownsBreak;
    space.breakSeen = typeof from.breakSeen === "object" ? { ...from.breakSeen } : from.breakSeen;
    space.mappingsStart = from.mappingsStart;
    space.argumentPages = new Set(from.argumentPages);
    this.parts.memory.tables.create(space);
    for (const region of from.regions.all) if (region.onFork !== "omit") space.addRegion(region);
    return space;
  }
}

/** The new one goes on from the same `clone`, which gives it 0. */
export function copyRegisters(scheduler: Scheduler, from: Process, to: Process): void {
  const { registers, pc } = scheduler.contextOf(from);
  to.registers.set(registers.subarray(0, 32));
  to.registers[Register.a0] = 0;
  to.pc = pc;
}
