/**
 * All that the rest of the kernel knows of memory. The kernel keeps processes, regions and the names of
 * files. Whatever implements `Memory` keeps frames, swap slots and entries.
 */

import type { Machine } from "../../hardware/machine.js";
import type { Process } from "../process/process.js";
import type { Asleep, Scheduler } from "../process/scheduler.js";
import type { FaultKind } from "../records/counters.js";
import type { EventLog, PageIdentity } from "../records/events.js";
import type { KernelOptions } from "../records/options.js";
import type { PageTables } from "../tables/page-tables.js";
import type { TlbControl } from "../tables/tlb-control.js";
import type { Access } from "./access-check.js";
import type { AddressSpace, AddressSpaces } from "./address-space.js";
import type { FileStore } from "./file-store.js";
import type { File, PageSource } from "./page-source.js";
import type { Region } from "./regions.js";

/** `address` is from CR2, and `access` from the error code. */
export type Fault = Readonly<{ space: AddressSpace; address: number; access: Access; kind: FaultKind }>;

/** Thrown when waiting cannot help. `kernel.ts` kills the largest process, and the others try again. */
export class OutOfMemory {
  constructor(readonly cause: string) {}
}

/** Thrown when nothing more can be trusted. `kernel.ts` stops the machine as it is, for the debugger to look at. */
export class Halt {
  constructor(readonly reason: string) {}
}

export interface Memory {
  /** How a fault on the page is to be counted. The region allows the access. */
  kindOfFault(space: AddressSpace, region: Region, page: number, access: Access): FaultKind;
  /** Mends the fault, or throws `BadAccess`. If it sleeps, it is called again when the process next runs. */
  handleFault(fault: Fault): Asleep | undefined;
  /** Gives the child the parent's pages. The child has its regions already. Returns how many are now copy-on-write. */
  fork(parent: AddressSpace, child: AddressSpace): number;
  /** Takes the pages away. Their regions are still there. `isLast` says that the whole address space is going. */
  unmap(space: AddressSpace, first: number, end: number, isLast?: boolean): void;
  /** Makes the entries agree with `part`, a piece of a region that has new rights. */
  protect(space: AddressSpace, part: Region): void;

  /** Whether a new stack's pages come with argv in them. If not, the kernel stores it there, through the MMU. */
  readonly fillsInArguments: boolean;
  /** Whether a snapshot taken now would hold all its state. */
  readonly canBeSaved: boolean;

  readonly tables: PageTables;
  readonly filePages: FilePages;
  readonly extras: Extras;
  readonly on: KernelEvents;
  readonly views: MemoryViews;
}

/** The contents of files and of shared memory, which `read`, `write` and mappings all have to agree on. */
export interface FilePages {
  /** Part of one page, or less at the end of the file. These two may sleep. */
  read(process: Process, file: PageSource, offset: number, size: number): Uint8Array;
  write(process: Process, file: PageSource, offset: number, bytes: Uint8Array): void;
  setSize(file: PageSource, size: number): void;
  /** Starts writing a file's dirty pages. Returns the last disk request to wait for, or 0. */
  writePages(file: PageSource, first?: number, end?: number): number;
  /** Throws away the pages from `first` on, which nothing maps any more. */
  discardPages(file: PageSource, first: number): void;
  /** Called when a name, an open file or a mapping of it has gone. */
  freeIfUnused(file: PageSource): void;
  /** At the end of the run: everything goes to the disk, and no frame is kept. */
  flush(): void;
  /** The file as it is now, and whether a mapping has changed it since it was last written. These two cost nothing. */
  contentsOf(file: File): Uint8Array;
  hasDirtyPages(file: File): boolean;
}

export type PageRange = Pick<Region, "first" | "end">;

/** What only a few system calls ask for. */
export interface Extras {
  /** `mlock`: all of the pages or none. It says which. */
  lock(space: AddressSpace, ranges: readonly PageRange[]): boolean;
  /** `mremap`: the entries of `old` go to `target`, a new region, if `canMove` has allowed it. No page is copied. */
  canMove(old: PageRange, target: PageRange): boolean;
  move(space: AddressSpace, old: PageRange, target: Region): void;
  /** MADV_WILLNEED, which may sleep; MADV_PAGEOUT; and POSIX_FADV_DONTNEED. */
  readEarly(space: AddressSpace, page: number): void;
  pageOut(space: AddressSpace, part: Region): void;
  dropUnmapped(file: File, first: number, end: number): void;
  /** Undefined without --huge-pages. */
  readonly hugePages: HugePool | undefined;
}

export interface HugePool {
  /** Of one huge page, in ordinary pages. */
  readonly size: number;
  readonly count: number;
  readonly free: number;
  /** Sets a page aside for each part of the region. The caller has seen that enough are free. */
  reserve(space: AddressSpace, region: Region): void;
  /** The first pages of those that the space has in the range. */
  startsIn(space: AddressSpace, first: number, end: number): number[];
  /** How many address spaces have the huge page that this page is in. */
  usersAt(space: AddressSpace, page: number): number;
}

/** What the kernel tells memory as it goes. */
export interface KernelEvents {
  instructionsRetired?(process: Process): void;
  /** A system call has got through one page of its buffer. */
  callProgressed?(process: Process): void;
  /** A system call is over, or the process is about to exit. It needs no frame for now. */
  callEnded?(process: Process): void;
  /** A thread has been taken out of whatever it was doing, for good. That includes a process's only one, at its exit. */
  threadEnded?(thread: Process): void;
  processExited?(process: Process): void;
  timerTicked?(running: Process): void;
  diskFinished?(request: number): void;
  /** The process is about to go back to user mode. Returns true if it has been taken off the CPU instead. */
  suspendInstead?(process: Process): boolean;
  /** The instruction that faulted is about to run again. */
  restarting?(process: Process): void;
  /** The kernel has finished all its work for the running process. */
  workFinished?(process: Process): void;
  leavingKernel?(): void;
}

export interface MemoryUsage {
  readonly frames: number;
  readonly freeFrames: number;
  /** No frame from this one on has ever been used. */
  readonly framesEverUsed: number;
  readonly slots: number;
  readonly usedSlots: number;
  readonly peakSlots: number;
}

export interface PageState {
  /** The frame that holds the page, or that it is being read into, whether or not this entry points there. */
  readonly frame: number | undefined;
  readonly isBeingRead: boolean;
  /** Its block on the disk, or 0 if it is all zeros. */
  readonly block: number;
}

export interface FrameView {
  readonly frame: number;
  readonly page: PageIdentity;
  /** In any of its entries, or as the kernel has gathered them. */
  readonly accessed: boolean;
  readonly dirty: boolean;
  /** Where swap has, or had, a copy. */
  readonly slot: number | null;
  readonly reading: boolean;
  readonly locked: boolean;
  /** What the replacement policy holds on it, and whether a clock's hand points at it. */
  readonly policyState: string;
  readonly underHand: boolean;
}

export interface SlotView {
  readonly slot: number;
  /** The entries that name it. */
  readonly pages: readonly { readonly pid: number; readonly address: number }[];
  /** The frame that also holds its page. */
  readonly frame: number | null;
}

/** For /proc, the statistics and the debugger. Looking changes nothing. */
export interface MemoryViews {
  usage(): MemoryUsage;
  find(space: AddressSpace, region: Region, page: number): PageState;
  /** Undefined if the frame is free. */
  frame(number: number): FrameView | undefined;
  slots(): SlotView[];
  /** How many frames count against the process. */
  framesOwnedBy(process: Process): number;
}

/** What the kernel hands to a `Memory` when it builds one. */
export interface KernelParts {
  readonly machine: Machine;
  readonly options: KernelOptions;
  readonly log: EventLog;
  readonly scheduler: Scheduler;
  readonly spaces: AddressSpaces;
  readonly files: FileStore;
  readonly tlb: TlbControl;
}
