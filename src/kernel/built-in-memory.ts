import { COPY_ON_WRITE, isPresent } from "../hardware/mmu/entry.js";
import { FaultHandler } from "./fault.js";
import { BuiltInExtras } from "./memory/extras.js";
import { FETCHED_TABLE } from "./memory/fault-preparation.js";
import { buildParts, type MemoryParts } from "./memory/parts.js";
import { BuiltInViews } from "./memory/views.js";
import { startDaemon } from "./pressure/daemon.js";
import { LoadControl } from "./pressure/load-control.js";
import { Prepager } from "./pressure/prepager.js";
import { Shares } from "./pressure/shares.js";
import { ASLEEP, type Asleep } from "./process/scheduler.js";
import type { FaultKind } from "./records/counters.js";
import type { Access } from "./spaces/access-check.js";
import type { AddressSpace } from "./spaces/address-space.js";
// biome-ignore format: one import
import type {
  Extras, Fault, FilePages, KernelEvents, KernelParts, Memory, MemoryViews,
} from "./spaces/memory.js";
import { isHuge, type Region } from "./spaces/regions.js";
import type { PageTables } from "./tables/page-tables.js";

/** The kernel's own `Memory`. It only passes each request on to the parts in `memory/`. */
export class BuiltInMemory implements Memory {
  readonly fillsInArguments = true;
  readonly canBeSaved = true;
  readonly parts: MemoryParts;
  readonly tables: PageTables;
  readonly filePages: FilePages;
  readonly extras: Extras;
  readonly views: MemoryViews;
  readonly on: KernelEvents;
  private readonly handler: FaultHandler;
  /** Kept here so that a snapshot reaches their state. */
  private readonly pressure: object[] = [];

  constructor(kernel: KernelParts) {
    const parts = buildParts(kernel);
    this.parts = parts;
    this.tables = parts.tables;
    this.filePages = parts.cache;
    this.extras = new BuiltInExtras(parts);
    this.views = new BuiltInViews(parts);
    this.on = listenTo(kernel, parts);
    this.handler = new FaultHandler(
      parts.preparation,
      parts.pageIn,
      parts.copyOnWrite,
      parts.mappings,
      kernel.log,
    );
    this.addPressure(kernel);
  }

  kindOfFault(space: AddressSpace, region: Region, page: number, access: Access): FaultKind {
    const { tables, pageIn, hugePages } = this.parts;
    if (isHuge(region) && hugePages?.lacksPageFor(space, region, page, access)) return "fatal";
    if (tables.isPagedOut(space, page)) return "table";
    const entry = tables.read(space, page);
    const { frame, source, block } = pageIn.locate(space, region, page, access);
    if (frame && access === "write" && isPresent(entry) && entry & COPY_ON_WRITE) return "cow";
    if (frame) return "minor";
    if (source?.kind === "file") return "file";
    return block === 0 ? "zeroFill" : "swapIn";
  }

  handleFault(fault: Fault): Asleep | undefined {
    const { replacement, frames, preparation } = this.parts;
    const { process } = fault.space;
    const frame = this.handler.handle(fault);
    if (frame === ASLEEP) return ASLEEP;
    if (frame !== FETCHED_TABLE) replacement.noteLoaded(process, frame);
    preparation.forget(process);
    frames.release(process);
    return undefined;
  }

  fork(parent: AddressSpace, child: AddressSpace): number {
    const { hugePages } = this.parts;
    let copyOnWrite = 0;
    for (const region of child.regions.all.filter(isHuge))
      copyOnWrite += hugePages?.share(parent, child, region) ?? 0;
    copyOnWrite += this.parts.copyOnWrite.shareAll(parent, child);
    return copyOnWrite;
  }

  unmap(space: AddressSpace, first: number, end: number): void {
    const { hugePages, mappings, hooks } = this.parts;
    space.forgetArguments(first, end);
    hugePages?.unmap(space, first, end);
    for (const page of space.pagesIn(first, end)) {
      mappings.unmap(space, page);
      hooks.pageUnmapped?.({ space, page });
    }
  }

  protect(space: AddressSpace, part: Region): void {
    const { hugePages, mappings } = this.parts;
    const hugeStarts = hugePages?.startsIn(space, part.first, part.end) ?? [];
    for (const page of [...hugeStarts, ...space.pagesIn(part.first, part.end)]) {
      const frame = mappings.frameAt({ space, page });
      if (frame) mappings.map(space, page, frame, part);
    }
  }

  /** Each of these plugs itself into the hooks, if its setting is on. Memory is complete without them. */
  private addPressure({ options, scheduler, log }: KernelParts): void {
    const { parts, pressure } = this;
    const shares = new Shares(parts, options, log);
    startDaemon(parts, options, log);
    if (options.prepage > 0) pressure.push(new Prepager(parts, options.prepage, shares, log));
    if (options.loadControl) pressure.push(new LoadControl(parts, options.workingSetWindow, scheduler, log));
  }
}

function listenTo({ scheduler }: KernelParts, parts: MemoryParts): KernelEvents {
  const { frames, pins, replacement, allocator, preparation, hooks } = parts;
  return {
    instructionsRetired(process) {
      pins.noteProgress(process);
      replacement.noteRetired(process);
    },
    callProgressed: (process) => pins.noteProgress(process),
    callEnded(process) {
      frames.release(process);
      pins.noteProgress(process);
    },
    processExited: (process) => frames.disown(process),
    threadEnded(process) {
      replacement.noteExit(process);
      preparation.forget(process);
    },
    timerTicked(process) {
      hooks.timerTicked?.(process);
      replacement.policy.tick?.();
    },
    diskFinished: (request) => hooks.diskFinished?.(request),
    suspendInstead(process) {
      if (hooks.suspendInstead?.(process)) return true;
      if (pins.mustGiveWay(process)) scheduler.rotate();
      return scheduler.current !== process;
    },
    restarting: (process) => replacement.noteRestart(process),
    workFinished: (process) => hooks.workFinished?.(process),
    leavingKernel() {
      allocator.wakeWaiter();
      if (!scheduler.current) hooks.nothingRunning?.();
    },
  };
}
