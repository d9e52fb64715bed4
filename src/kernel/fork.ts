import { COPY_ON_WRITE, DIRTY, frameOf, PRESENT, slotOf } from "../hardware/mmu/entry.js";
import { Register } from "../isa/registers.js";
import { fail, USER_END_PAGE } from "./abi.js";
import type { Kernel } from "./kernel.js";
import { AddressSpace } from "./memory/address-space.js";
import { collect, map } from "./memory/mappings.js";
import { addRegion } from "./memory/ranges.js";
import type { Region } from "./memory/regions.js";
import { Process } from "./process.js";

/** Copies the entries, and no page. Parent and child share every frame and slot until one of them writes. */
export function fork(kernel: Kernel, parent: Process): Process {
  const { processes, tables, machine, options } = kernel;
  const from = parent.space;
  if (processes.size >= options.processLimit) fail("EAGAIN");
  if (!tables.hasRoomFor(from.pages.size, new Set([...from.pages].map((page) => page >> 10)).size))
    fail("ENOMEM");

  const space = new AddressSpace(processes.nextPid, from.program, from.programFile, from.initialStack);
  space.heapStart = from.heapStart;
  space.break = from.break;
  tables.create(space);
  const child = new Process(space.pid, parent, space);
  child.registers.set(machine.cpu.registers.subarray(0, 32));
  child.registers[Register.a0] = 0;
  child.pc = machine.cpu.pc;
  child.descriptors = [...parent.descriptors];
  child.nice = parent.nice;
  child.record.program = parent.record.program;
  processes.add(child);

  for (const region of from.regions.all) addRegion(space, region);
  let copyOnWrite = 0;
  for (const page of from.pagesIn(0, USER_END_PAGE)) {
    const region = from.regions.at(page);
    if (region && from.pages.has(page) && sharePage(kernel, from, space, region, page)) copyOnWrite++;
  }
  kernel.scheduler.makeReady(child);
  kernel.log.note("fork", parent.pid, () => ({
    child: child.pid,
    sharedPages: space.pages.size,
    copyOnWrite,
  }));
  return child;
}

/** Says whether the page is now resident and copy-on-write. */
function sharePage(
  kernel: Kernel,
  parent: AddressSpace,
  child: AddressSpace,
  region: Region,
  page: number,
): boolean {
  const { tables, swap, frames } = kernel;
  tables.reserve(parent, page);
  tables.reserve(child, page);
  const entry = tables.read(parent, page);
  if (!(entry & PRESENT)) {
    swap.addUser(slotOf(entry));
    tables.write(child, page, entry);
    return false;
  }
  const frame = frames.at(frameOf(entry));
  if (!(map(kernel, child, page, frame, region) & COPY_ON_WRITE)) return false;
  // The frame now has two users, so mapping it again takes W away from the parent too.
  collect(kernel, frame, { space: parent, page }, DIRTY);
  if (!(entry & COPY_ON_WRITE)) map(kernel, parent, page, frame, region);
  return true;
}
