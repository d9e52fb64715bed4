/** Views of the machine as plain data. Looking sets no A bit, fills no TLB entry and costs no cycle. */

import { InputError } from "../../base/input-error.js";
import { hex } from "../../base/numbers.js";
import { OFFSET_MASK, PAGE_SIZE, pageOf } from "../../base/page.js";
import { FAULT_USER, FAULT_WRITE } from "../../hardware/mmu/entry.js";
import type { Tlb } from "../../hardware/mmu/tlb.js";
import { physicalAddress } from "../../hardware/mmu/walk.js";
import type { RawEntry, TableRead } from "../../hardware/modes/mode.js";
import type { ActivityName } from "../../hardware/timing.js";
import type { Process, ProcessState } from "../../kernel/process/process.js";
import { USER_END_PAGE } from "../../kernel/records/abi.js";
import type { SleepReason } from "../../kernel/records/events.js";
import type { AddressSpace } from "../../kernel/spaces/address-space.js";
import type { FrameView, SlotView } from "../../kernel/spaces/memory.js";
import { peekPage } from "../../kernel/spaces/peek.js";
import type { System } from "../system.js";

const WORD_BYTES = 4;

export const TLB_NAMES = { tlb: "TLB", itlb: "instruction TLB", tlb2: "second-level TLB" } as const;
export type TlbName = keyof typeof TLB_NAMES;

export interface CpuView {
  readonly cycle: number;
  readonly instructions: number;
  /** The process that has the CPU, or 0. */
  readonly pid: number;
  readonly mode: "user" | "kernel";
  /** What the last cycle was spent on, and how many more that will take. */
  readonly activity: ActivityName;
  readonly cyclesLeft: number;
  readonly cr2: number;
  readonly cr3: number;
}

export interface ProcessView {
  readonly pid: number;
  readonly parent: number | null;
  readonly program: string;
  readonly state: ProcessState;
  readonly waitingFor: SleepReason | null;
  readonly pc: number;
  /** x0 to x31, unsigned. */
  readonly registers: readonly number[];
  /** How many frames count against it. */
  readonly frames: number;
}

export interface RegionView {
  readonly start: number;
  readonly end: number;
  readonly name: string;
  readonly readable: boolean;
  readonly writable: boolean;
  readonly shared: boolean;
  readonly file: string | null;
}

export interface PageView {
  readonly address: number;
  readonly entry: number;
  /** Its high word, if it has 64 bits. */
  readonly high?: number;
  /** For a huge page, whose entry is in the directory: how many pages it covers. */
  readonly pages?: number;
}

export interface TlbEntry {
  readonly asid: number;
  readonly page: number;
  /** The PTE as the walk left it, with W and U narrowed by the levels above. */
  readonly entry: number;
  /** Its high word, if it has 64 bits. */
  readonly high?: number;
  /** For a large page: how many pages it covers, from `page` on. */
  readonly pages?: number;
}

export interface WalkView {
  /** What a TLB has for the page: the one for data, or else any other. */
  readonly tlbEntry: number | null;
  readonly reads: readonly TableRead[];
  /** One of these two is null. */
  readonly physical: number | null;
  readonly errorCode: number | null;
}

/** A pid that is left out means the running process, or else the first that is alive. */
export class Inspector {
  constructor(private readonly system: System) {}

  cpu(): CpuView {
    const { clock, cpu, mmu, activity, remaining, inKernel } = this.system.machine;
    const mode = inKernel || activity.name === "idle" ? "kernel" : "user";
    const cycle = clock.now;
    const instructions = cpu.retired;
    const { pid } = this.system.kernel.scheduler;
    return {
      cycle,
      instructions,
      pid,
      mode,
      activity: activity.name,
      cyclesLeft: remaining,
      cr2: mmu.cr2,
      cr3: mmu.cr3,
    };
  }

  processes(): ProcessView[] {
    const { kernel } = this.system;
    return kernel.processes.all().map((process) => {
      const { pid, parent, record } = process;
      const thread = threadToShow(this.system, process);
      const { state, sleepReason } = thread;
      const { pc, registers } = kernel.scheduler.contextOf(thread);
      return {
        pid,
        parent: parent?.pid ?? null,
        program: record.program,
        state,
        waitingFor: state === "sleeping" ? sleepReason : null,
        pc,
        registers: Array.from(registers.subarray(0, 32), (value) => value >>> 0),
        frames: kernel.memory.views.framesOwnedBy(process),
      };
    });
  }

  regions(pid?: number): RegionView[] {
    return findSpace(this.system, pid).regions.all.map(
      ({ first, end, name, readable, writable, shared, source }) => {
        const file = source?.kind === "file" ? source.name : null;
        return { start: first * PAGE_SIZE, end: end * PAGE_SIZE, name, readable, writable, shared, file };
      },
    );
  }

  /** The pages whose entries are not zero. */
  pages(pid?: number): PageView[] {
    const space = findSpace(this.system, pid);
    const pages = [
      ...space.pages.keys(),
      ...(this.system.kernel.memory.extras.hugePages?.startsIn(space, 0, USER_END_PAGE) ?? []),
    ];
    return pages
      .sort((a, b) => a - b)
      .map((page) => pageView(this.system, space, page))
      .filter(({ entry }) => entry !== 0);
  }

  /** The entry as it is in the tables, which the TLB may not agree with. Of 64 bits, it is the low word. */
  entry(address: number, pid?: number): number {
    const space = findSpace(this.system, pid);
    if (pageOf(address) < USER_END_PAGE) return pageView(this.system, space, pageOf(address)).entry;
    const last = this.walk(address, pid).reads.at(-1);
    return last?.governs ? last.value : 0;
  }

  /** What a user access would meet. */
  walk(address: number, pid?: number, write = false): WalkView {
    const { machine } = this.system;
    const space = findSpace(this.system, pid);
    const { reads, errorCode, leaf } = machine.mmu.look(
      space.root,
      address,
      FAULT_USER | (write ? FAULT_WRITE : 0),
    );
    const answers = tlbEntriesFor(this.system, space, pageOf(address));
    return {
      tlbEntry: answers[0]?.entry ?? null,
      reads,
      physical: leaf ? physicalAddress(leaf, address) : null,
      errorCode,
    };
  }

  /** Sets of ways. */
  tlb(which: TlbName = "tlb"): (TlbEntry | null)[][] {
    const tlb = this.system.machine.mmu[which];
    if (!tlb) return [];
    const { sets, ways } = tlb.shape;
    return Array.from({ length: ways && sets }, (_, set) =>
      Array.from({ length: ways }, (_, way) => tlbEntryAt(tlb, set * ways + way)),
    );
  }

  /** Those in use, among frames `first` to `end - 1`. */
  frames(first = 0, end = Infinity): FrameView[] {
    const { views } = this.system.kernel.memory;
    const numbers = Array.from({ length: views.usage().framesEverUsed }, (_, number) => number);
    return numbers.slice(first, end).flatMap((number) => views.frame(number) ?? []);
  }

  swap(): SlotView[] {
    return this.system.kernel.memory.views.slots();
  }

  /** What the process would read there, wherever the pages are now. */
  read(address: number, length: number, pid?: number): Uint8Array {
    const space = findSpace(this.system, pid);
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length; ) {
      const page = peekPage(
        this.system.machine,
        this.system.kernel.memory.views,
        space,
        Math.floor((address + done) / PAGE_SIZE),
      );
      if (!page) throw new InputError(`${hex(address + done)} is in no region of pid ${space.pid}`);
      const offset = (address + done) & OFFSET_MASK;
      const piece = page.subarray(offset, offset + length - done);
      bytes.set(piece, done);
      done += piece.length;
    }
    return bytes;
  }

  readPhysical(address: number, length: number): Uint8Array {
    const { ram } = this.system.machine;
    return Uint8Array.from({ length }, (_, index) => {
      const at = (address + index) >>> 0;
      return ram.readWord(at - (at % WORD_BYTES)) >>> (8 * (at % WORD_BYTES));
    });
  }
}

export function findProcess({ kernel }: System, pid?: number): Process {
  const process =
    pid === undefined
      ? (kernel.scheduler.current ?? kernel.processes.living()[0])
      : kernel.processes.get(pid);
  if (process && process.state !== "exited") return process;
  throw new InputError(
    pid === undefined ? "every process has exited" : `there is no living process with pid ${pid}`,
  );
}

/** The process's thread that is running, or else its oldest. */
export function threadToShow({ kernel: { scheduler } }: System, process: Process): Process {
  if (scheduler.current?.pid === process.pid) return scheduler.current;
  const [oldest = process] = process.threads;
  return oldest;
}

export function findSpace(system: System, pid?: number): AddressSpace {
  return system.kernel.spaces.of(findProcess(system, pid));
}

/** The entry that maps the page, at whichever level. */
export function pageView({ kernel }: System, space: AddressSpace, page: number): PageView {
  const { value: entry, ...high } = kernel.memory.tables.readRaw(space, page);
  const pages = space.regions.at(page)?.pagesPerEntry ?? 1;
  return { address: page * PAGE_SIZE, entry, ...high, ...(pages > 1 && { pages }) };
}

/** The entry that a view or an event has, as it lies in RAM. */
export function rawEntryOf({
  entry,
  high,
}: {
  readonly entry: number;
  readonly high?: number | undefined;
}): RawEntry {
  return high === undefined ? { value: entry } : { value: entry, high };
}

function tlbEntryAt(tlb: Tlb, slot: number): TlbEntry | null {
  const cached = tlb.describe(slot);
  if (!cached) return null;
  const { asid, page, leaf } = cached;
  const { value: entry, high } = leaf.raw;
  return {
    asid,
    page,
    entry,
    ...(high !== undefined && { high }),
    ...(leaf.largeBits > 0 && { pages: 1 << leaf.largeBits }),
  };
}

/** What the TLBs have for the page, with the one for data first. */
export function tlbEntriesFor({ kernel, machine }: System, space: AddressSpace, page: number): TlbEntry[] {
  const tag = kernel.tlb.tagOf(space);
  if (tag === undefined) return [];
  return machine.mmu.tlbs.flatMap((tlb) => tlbEntryAt(tlb, tlb.find(tag, page)) ?? []);
}

/** The entries above the last level that are not zero, as walks would read them, each with the first page under it. */
export function upperEntriesOf(
  system: System,
  pid?: number,
): { page: number; depth: number; read: TableRead }[] {
  const space = findSpace(system, pid);
  const lastLevel = system.mode.levels.at(-1)?.name;
  const byAddress = new Map<number, { page: number; depth: number; read: TableRead }>();
  for (const page of system.kernel.memory.tables.spansInUse(space)) {
    const { reads } = system.machine.mmu.look(space.root, page * PAGE_SIZE, 0);
    for (const [depth, read] of reads.entries()) {
      if (read.level !== lastLevel && !byAddress.has(read.address))
        byAddress.set(read.address, { page, depth, read });
    }
  }
  return [...byAddress.values()];
}

/** Those that the machine has. */
export function tlbsOf({ machine: { mmu } }: System): [TlbName, Tlb][] {
  return (Object.keys(TLB_NAMES) as TlbName[]).flatMap((name): [TlbName, Tlb][] =>
    mmu[name]?.shape.ways ? [[name, mmu[name]]] : [],
  );
}
