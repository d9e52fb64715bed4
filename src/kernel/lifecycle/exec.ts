import { PAGE_SIZE, pageOf } from "../../base/page.js";
import type { Random } from "../../base/random.js";
import { type Arguments, initialStack } from "../../elf/initial-stack.js";
import { Register } from "../../isa/registers.js";
import type { Descriptors } from "../files/descriptors.js";
import type { Process } from "../process/process.js";
import type { Scheduler } from "../process/scheduler.js";
import { USER_END_PAGE } from "../records/abi.js";
import type { EventLog } from "../records/events.js";
import type { KernelOptions, Program } from "../records/options.js";
import { AddressSpace, type AddressSpaces } from "../spaces/address-space.js";
import type { FileStore } from "../spaces/file-store.js";
import type { Memory } from "../spaces/memory.js";
import type { File } from "../spaces/page-source.js";
import type { Ranges } from "../spaces/ranges.js";
import { anonymousRegion } from "../spaces/regions.js";
import type { TlbControl } from "../tables/tlb-control.js";
import { mapProgram } from "./loader.js";
import type { Signals } from "./signals.js";
import type { Threads } from "./threads.js";

/** The limit on the size of argv and the environment together, pointers included. */
export const MAX_ARGUMENT_BYTES = 128 * 1024;

/** Linux puts this many random bytes on a new stack, for AT_RANDOM. */
const RANDOM_BYTES = 16;

/** Under --aslr, each of these moves by fewer than this many pages. */
const SPREAD = { stack: 1024, heap: 8192, mappings: 256 };

export interface Launch extends Arguments {
  readonly program: Program;
  readonly file: File;
}

interface ExecParts {
  readonly memory: Memory;
  readonly spaces: AddressSpaces;
  readonly ranges: Ranges;
  readonly files: FileStore;
  readonly tlb: TlbControl;
  readonly scheduler: Scheduler;
  readonly descriptors: Descriptors;
  readonly signals: Signals;
  readonly threads: Threads;
  readonly options: Pick<KernelOptions, "aslr">;
  readonly chance: Random;
  readonly log: EventLog;
}

export class Exec {
  constructor(private readonly parts: ExecParts) {}

  /** The running thread's process becomes another program, which its leader runs alone. Nothing here can fail. */
  replaceProgram(caller: Process, launch: Launch): void {
    const { spaces, ranges, tlb, scheduler, descriptors, signals, threads, log } = this.parts;
    const process = caller.leader;
    if (caller !== process) {
      signals.of(process).blocked = signals.of(caller).blocked;
      threads.interrupt(process);
      process.threads.add(process);
      scheduler.makeReady(process);
    }
    threads.endAllButLeader(process);
    process.addressToClear = 0;
    process.startedAt = undefined;
    const old = spaces.leave(process);
    if (old) ranges.destroy(old);
    descriptors.closeForExec(process);
    signals.resetForExec(process);
    // After `vfork`, the parent sleeps on this process.
    scheduler.wakeAll(process);
    tlb.activate(this.load(process, launch));
    log.note("exec", process.pid, () => ({ program: launch.program.name }));
  }

  /** Gives the process a new address space with the program in it, and sets its registers. */
  load(process: Process, launch: Launch): AddressSpace {
    const { memory, spaces, files, scheduler, chance } = this.parts;
    const stackEnd = USER_END_PAGE - this.randomPages(SPREAD.stack);
    const stack = initialStack(
      stackEnd * PAGE_SIZE,
      launch.program.executable,
      launch,
      chance.bytes(RANDOM_BYTES),
    );
    const space = new AddressSpace(process, launch.file, stack);
    process.program = launch.program;
    process.record.program = launch.program.name;
    spaces.join(process, space);
    memory.tables.create(space);
    mapProgram(files, space);
    space.heapStart += this.randomPages(SPREAD.heap) * PAGE_SIZE;
    space.break = space.heapStart;
    space.mappingsStart += this.randomPages(SPREAD.mappings);
    const stackRegion = anonymousRegion("stack", pageOf(stack.pointer), stackEnd);
    for (let page = stackRegion.first; page < stackEnd; page++) space.argumentPages.add(page);
    space.addRegion({ ...stackRegion, growth: "to the stack's limit" });

    process.awaitsArguments = !memory.fillsInArguments;

    const context = scheduler.contextOf(process);
    context.registers.fill(0);
    context.registers[Register.sp] = space.initialStack.pointer;
    context.pc = launch.program.executable.entry;
    return space;
  }

  private randomPages(spread: number): number {
    return this.parts.options.aslr ? this.parts.chance.below(spread) : 0;
  }
}
