import { pageOf } from "../../base/page.js";
import type { Random } from "../../base/random.js";
import { type Arguments, initialStack } from "../../elf/initial-stack.js";
import { Register } from "../../isa/registers.js";
import type { Descriptors } from "../files/descriptors.js";
import { AddressSpace } from "../memory/address-space.js";
import type { MemoryParts } from "../memory/memory.js";
import type { File } from "../memory/page-source.js";
import { anonymousRegion } from "../memory/regions.js";
import type { Process } from "../process/process.js";
import type { Scheduler } from "../process/scheduler.js";
import { USER_END, USER_END_PAGE } from "../records/abi.js";
import type { EventLog } from "../records/events.js";
import type { Program } from "../records/options.js";
import { mapProgram } from "./loader.js";
import type { Signals } from "./signals.js";

/** Of argv and the environment together, pointers included. */
export const MAX_ARGUMENT_BYTES = 128 * 1024;

export interface Launch extends Arguments {
  readonly program: Program;
  readonly file: File;
}

export class Exec {
  constructor(
    private readonly memory: MemoryParts<"spaces" | "files" | "tables" | "tlb" | "ranges">,
    private readonly scheduler: Scheduler,
    private readonly descriptors: Descriptors,
    private readonly signals: Signals,
    private readonly chance: Random,
    private readonly log: EventLog,
  ) {}

  /** The running process becomes another program. Nothing here can fail. */
  replaceProgram(process: Process, launch: Launch): void {
    const space = this.memory.spaces.leave(process);
    if (space) this.memory.ranges.destroy(space);
    this.descriptors.closeForExec(process);
    this.signals.resetForExec(process);
    // After `vfork`, its parent sleeps on it.
    this.scheduler.wakeAll(process);
    this.memory.tlb.activate(this.load(process, launch));
    this.log.note("exec", process.pid, () => ({ program: launch.program.name }));
  }

  /** Gives the process a new address space with the program in it, and sets its registers. */
  load(process: Process, launch: Launch): AddressSpace {
    const stack = initialStack(USER_END, launch.program.executable, launch, this.chance.bytes(16));
    const space = new AddressSpace(process, launch.file, stack);
    process.program = launch.program;
    process.record.program = launch.program.name;
    this.memory.spaces.set(process.pid, space);
    this.memory.tables.create(space);
    mapProgram(this.memory.files, space);
    space.addRegion(anonymousRegion("stack", pageOf(space.initialStack.pointer), USER_END_PAGE));

    const context = this.scheduler.contextOf(process);
    context.registers.fill(0);
    context.registers[Register.sp] = space.initialStack.pointer;
    context.pc = launch.program.executable.entry;
    return space;
  }
}
