/** The page-fault handler. */
import { PAGE_SIZE, pageOf } from "../base/page.js";
import { COPY_ON_WRITE, FAULT_USER, FAULT_WRITE, PRESENT } from "../hardware/mmu/entry.js";
import { fail } from "./abi.js";
import type { FaultKind } from "./counters.js";
import { kill } from "./exit.js";
import type { Kernel } from "./kernel.js";
import { checkAccess, Violation } from "./memory/access-check.js";
import { copyPage } from "./memory/copy-on-write.js";
import type { Frame } from "./memory/frame.js";
import { isShared, map } from "./memory/mappings.js";
import { findPage, loadPage } from "./memory/page-in.js";
import { reclaimSlots } from "./memory/page-out.js";
import type { Region } from "./memory/regions.js";
import type { Fault, Process } from "./process.js";
import { SWITCH_AWAY } from "./scheduler.js";
import { describeTranslation, locate } from "./translation.js";

/**
 * Puts a fault right. Steps 2 to 4 may sleep, and the handler then starts again from step 1, since
 * anything may have changed meanwhile. Each step finds its work done if it is.
 */
export function serviceFault(kernel: Kernel, process: Process, fault: Fault): void {
  const { frames, tables, scheduler } = kernel;
  const { space } = process;
  const page = pageOf(fault.address);

  // 1. Is the access allowed at all?
  const region = checkAccess(space, fault.address, fault.write);
  if (region instanceof Violation) refuse(kernel, process, fault, region);
  checkReserves(kernel);

  // 2. If the page table itself is in swap, bring that back. The page will then fault by itself.
  if (fault.kind === "table" || tables.isPagedOut(space, page)) {
    if (fault.kind === "table") tables.pageIn(process, page, fault);
    restart(kernel, process, fault);
    return;
  }

  // 3. Find the page in memory, or get a frame and fill it with zeros or from the disk.
  const where = findPage(kernel, space, region, page);
  let frame = where.frame ?? loadPage(kernel, process, where, page);
  frames.hold(process, frame);
  if (!where.frame && where.block) kernel.prepager.readAhead(process, region, page);
  scheduler.awaitDisk(process, frame.readRequest, "read");

  // 4. A store must not be seen by those who only share the page until one of them writes it.
  if (fault.write && !region.shared && isShared(kernel, frame))
    frame = copyPage(kernel, process, page, frame);
  else if (fault.kind === "cow") kernel.log.note("reuse", process.pid, () => ({ frame: frame.number }));

  // 5. Point the entry at the frame, and 6. run the instruction again.
  install(kernel, process, region, page, frame);
  restart(kernel, process, fault);
}

/** The trap: reads CR2 and the error code, and keeps the books. */
export function pageFault(kernel: Kernel, process: Process): void {
  const { cr2: address, errorCode, walk, options } = kernel.machine.mmu;
  const write = (errorCode & FAULT_WRITE) !== 0;
  const inKernel = !(errorCode & FAULT_USER);
  const region = checkAccess(process.space, address, write);
  const kind =
    region instanceof Violation ? "fatal" : classify(kernel, process, region, pageOf(address), write);

  kernel.counters.faults[kind]++;
  process.record.faults[kind]++;
  const name =
    (region instanceof Violation ? process.space.regions.at(pageOf(address)) : region)?.name ?? null;
  const details = () => ({ kind, errorCode, region: name, ...describeTranslation(kernel, process) });
  // Its trap has just been charged, unless the kernel's own walk is what found it.
  kernel.log.note(
    "fault",
    process.pid,
    details,
    walk && options.softwareWalker ? 0 : kernel.machine.activities.fault.cycles,
  );
  if (!(region instanceof Violation)) prepare(kernel, process, region, address, kind, inKernel);
  process.fault = { address, write, kind, inKernel, tableRequest: 0 };
  serviceFault(kernel, process, process.fault);
}

function classify(
  kernel: Kernel,
  { space }: Process,
  region: Region,
  page: number,
  write: boolean,
): FaultKind {
  if (kernel.tables.isPagedOut(space, page)) return "table";
  const entry = kernel.tables.read(space, page);
  if (write && entry & PRESENT && entry & COPY_ON_WRITE) return "cow";
  const { frame, source, block } = findPage(kernel, space, region, page);
  if (frame) return "minor";
  if (source?.kind === "file") return "file";
  return block ? "swapIn" : "zeroFill";
}

/** What is done once for each fault that is not fatal, however often its handler has to start again. */
function prepare(
  kernel: Kernel,
  process: Process,
  region: Region,
  address: number,
  kind: FaultKind,
  inKernel: boolean,
): void {
  const { machine, log, counters } = kernel;
  const { space, needs, pid } = process;
  const page = pageOf(address);
  if (!space.regions.at(page)) {
    space.regions.put(region);
    log.note("grow-stack", pid, () => ({ address: page * PAGE_SIZE, pages: region.end - region.first }));
  }

  needs.add(page);
  if (!inKernel) needs.add(pageOf(machine.cpu.pc)).add(pageOf(machine.cpu.parts[0].virtual));
  kernel.pins.noteSetback(process);
  kernel.loadControl.noteUse(space, page);

  const { frame, source, index } = findPage(kernel, space, region, page);
  if (kind === "swapIn" || (kind === "file" && source?.kind === "file" && source.evicted.has(index)))
    counters.refaults++;
  if (kind !== "minor" || !frame) return;
  kernel.prepager.noteUse(frame);
  const inFlight = !machine.disk.isDone(frame.readRequest);
  log.note("found", pid, () => ({ frame: frame.number, page: frame.identity(), inFlight }));
}

/** A user's fault kills the user. A bad buffer only fails the system call. */
function refuse(kernel: Kernel, process: Process, fault: Fault, { signal, reason }: Violation): never {
  process.fault = undefined;
  if (fault.inKernel) fail("EFAULT");
  kill(kernel, process, signal, reason);
  throw SWITCH_AWAY;
}

/** Tables take memory too, and there is no waiting for that. */
function checkReserves(kernel: Kernel): void {
  const { tables, swap, allocator } = kernel;
  if (!tables.hasRoomFor(0, 0)) allocator.outOfMemory("the pool of page tables is used up");
  if (swap.overdrawn) reclaimSlots(kernel);
  if (swap.overdrawn) allocator.outOfMemory("swap has no room for the page tables that were evicted");
}

function install(kernel: Kernel, process: Process, region: Region, page: number, frame: Frame): void {
  const { tables, log } = kernel;
  const invalidated = (tables.read(process.space, page) & PRESENT) !== 0;
  const entry = map(kernel, process.space, page, frame, region);
  log.note("map", process.pid, () => {
    const entryName = tables.entryName(process.space, page);
    return { address: page * PAGE_SIZE, frame: frame.number, entry, entryName, invalidated };
  });
  kernel.tellPolicyAfterRestart(process, frame);
}

/** The faulting instruction changed nothing, not even the PC, so going back to user mode runs it again. */
function restart(kernel: Kernel, process: Process, fault: Fault): void {
  process.fault = undefined;
  kernel.frames.letGo(process);
  if (!fault.inKernel) process.restarting = true;
  else kernel.log.note("restart", process.pid, () => ({ ...locate(kernel, process), mode: "kernel" }));
}
