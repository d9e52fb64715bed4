import { alignUp, PAGE_SIZE, pageOf } from "../base/page.js";
import { Register } from "../isa/registers.js";
import { USER_END, USER_END_PAGE } from "./abi.js";
import type { File } from "./files/file.js";
import type { Kernel } from "./kernel.js";
import { mapProgram } from "./loader.js";
import { AddressSpace, type InitialStack } from "./memory/address-space.js";
import { addRegion, destroySpace } from "./memory/ranges.js";
import { anonymousRegion } from "./memory/regions.js";
import type { Program } from "./options.js";
import { Process } from "./process.js";

/** Of argv and the environment together, pointers included. */
export const MAX_ARGUMENT_BYTES = 128 * 1024;

export interface Launch {
  readonly program: Program;
  readonly file: File;
  readonly argv: readonly Uint8Array[];
  readonly environment: readonly Uint8Array[];
}

/** Starts a process with no parent. */
export function spawn(kernel: Kernel, launch: Launch): Process {
  const { processes, scheduler } = kernel;
  const process = new Process(processes.nextPid, undefined, createSpace(kernel, processes.nextPid, launch));
  process.descriptors = [{ kind: "stdin" }, { kind: "stdout" }, { kind: "stderr" }];
  process.record.program = launch.program.name;
  process.registers[Register.sp] = process.space.initialStack.pointer;
  process.pc = launch.program.executable.entry;
  processes.add(process);
  scheduler.makeReady(process);
  return process;
}

/** The running process becomes another program. Nothing here can fail. */
export function exec(kernel: Kernel, process: Process, launch: Launch): void {
  const { cpu } = kernel.machine;
  destroySpace(kernel, process.space);
  process.space = createSpace(kernel, process.pid, launch);
  process.record.program = launch.program.name;
  kernel.tlb.activate(process.space);
  cpu.registers.fill(0);
  cpu.registers[Register.sp] = process.space.initialStack.pointer;
  cpu.pc = launch.program.executable.entry;
  kernel.log.note("exec", process.pid, () => ({ program: launch.program.name }));
}

function createSpace(kernel: Kernel, pid: number, launch: Launch): AddressSpace {
  const space = new AddressSpace(pid, launch.program, launch.file, initialStack(launch));
  kernel.tables.create(space);
  mapProgram(kernel, space);
  addRegion(space, anonymousRegion("stack", pageOf(space.initialStack.pointer), USER_END_PAGE));
  return space;
}

const AT_PAGESZ = 6;

//  0xc0000000 ┬ the strings
//             │ AT_PAGESZ, 4096, AT_NULL, 0
//             │ envp[0] …, 0
//             │ argv[0] …, 0
//        sp ─▶┴ argc
function initialStack({ argv, environment }: Launch): InitialStack {
  const strings = [...argv, ...environment];
  const firstString = USER_END - strings.reduce((size, text) => size + text.length + 1, 0);
  let next = firstString;
  const addresses = strings.map((text) => {
    next += text.length + 1;
    return next - text.length - 1;
  });
  const words = [argv.length, ...addresses.toSpliced(argv.length, 0, 0), 0, AT_PAGESZ, PAGE_SIZE, 0, 0];
  const pointer = USER_END - alignUp(USER_END - firstString + 4 * words.length, 16);
  const base = pageOf(pointer) * PAGE_SIZE;

  const bytes = new Uint8Array(USER_END - base);
  const view = new DataView(bytes.buffer);
  for (const [index, word] of words.entries()) view.setUint32(pointer - base + 4 * index, word, true);
  for (const [index, text] of strings.entries()) bytes.set(text, (addresses[index] ?? 0) - base);
  return Object.freeze({ pointer, bytes });
}
