/** Views of the machine as plain data. Looking sets no A bit, fills no TLB entry and costs no cycle. */
import { InputError } from "../base/input-error.js";
import { hex } from "../base/numbers.js";
import { OFFSET_MASK, PAGE_SIZE, pageOf } from "../base/page.js";
import { ENTRY_BYTES, FAULT_USER, FAULT_WRITE, slotOf } from "../hardware/mmu/entry.js";
import type { TableRead } from "../hardware/mmu/table-formats.js";
import type { Tlb, TlbEntry } from "../hardware/mmu/tlb.js";
import { physicalAddress } from "../hardware/mmu/walk.js";
import type { ActivityName } from "../hardware/timing.js";
import type { AddressSpace } from "../kernel/memory/address-space.js";
import type { Process, ProcessState } from "../kernel/process/process.js";
import { USER_END_PAGE } from "../kernel/records/abi.js";
import type { PageIdentity, SleepReason } from "../kernel/records/events.js";
import { TwoLevelTables } from "../kernel/tables/two-level.js";
import type { System } from "./system.js";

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
  /** Its high word, under PAE. */
  readonly high?: number;
  /** For a huge page, whose entry is in the directory: how many pages it covers. */
  readonly pages?: number;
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
    const [cycle, instructions, { pid }] = [clock.now, cpu.retired, this.system.kernel.scheduler];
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
      const { pid, parent, record, state, sleepReason } = process;
      const { pc, registers } = kernel.scheduler.contextOf(process);
      return {
        pid,
        parent: parent?.pid ?? null,
        program: record.program,
        state,
        waitingFor: state === "sleeping" ? sleepReason : null,
        pc,
        registers: Array.from(registers.subarray(0, 32), (value) => value >>> 0),
        frames: kernel.memory.frames.countOwnedBy(process),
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
      ...(this.system.kernel.memory.hugePages?.startsIn(space, 0, USER_END_PAGE) ?? []),
    ];
    return pages
      .sort((a, b) => a - b)
      .map((page) => pageView(this.system, space, page))
      .filter(({ entry }) => entry !== 0);
  }

  /** The entry as it is in the tables, which the TLB may not agree with. Under PAE, its low word. */
  entry(address: number, pid?: number): number {
    const space = findSpace(this.system, pid);
    if (pageOf(address) < USER_END_PAGE) return pageView(this.system, space, pageOf(address)).entry;
    const last = this.walk(address, pid).reads.at(-1);
    return last?.governs ? last.value : 0;
  }

  /** What a user access would meet. */
  walk(address: number, pid?: number, write = false): WalkView {
    const { kernel, machine } = this.system;
    const space = findSpace(this.system, pid);
    const { reads, errorCode, leaf } = machine.mmu.look(
      space.root,
      address,
      FAULT_USER | (write ? FAULT_WRITE : 0),
    );
    const tag = kernel.memory.tlb.tagOf(space);
    const answers =
      tag === undefined
        ? []
        : machine.mmu.tlbs.flatMap((tlb) => tlb.describe(tlb.find(tag, pageOf(address))) ?? []);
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
      Array.from({ length: ways }, (_, way) => tlb.describe(set * ways + way)),
    );
  }

  /** Those in use, among frames `first` to `end - 1`. */
  frames(first = 0, end = Infinity): FrameView[] {
    const { kernel, machine } = this.system;
    const { policy } = kernel.memory.replacement;
    const inUse = kernel.memory.frames.all.slice(first, end).filter((frame) => frame.inUse);
    return inUse.map((frame) => ({
      frame: frame.number,
      page: frame.identity(),
      accessed: kernel.memory.mappings.isAccessed(frame),
      dirty: kernel.memory.mappings.isDirty(frame),
      slot: frame.slotOnDisk,
      reading: !machine.disk.isDone(frame.readRequest),
      locked: frame.mappings.some((mapping) => kernel.memory.pins.mustStay(mapping)),
      policyState: policy.describe?.(frame.number) ?? "",
      underHand: policy.hand === frame.number,
    }));
  }

  swap(): SlotView[] {
    const { swap, spaces, tables, frames } = this.system.kernel.memory;
    const slots = new Map<
      number,
      { slot: number; pages: SlotView["pages"][number][]; frame: number | null }
    >();
    for (const slot of swap.slots()) slots.set(slot, { slot, pages: [], frame: null });
    for (const frame of frames.all)
      Object.assign(slots.get(frame.slotOnDisk ?? 0) ?? {}, { frame: frame.number });
    for (const [pid, space] of spaces) {
      for (const page of space.pages.keys())
        slots.get(slotOf(tables.read(space, page)))?.pages.push({ pid, address: page * PAGE_SIZE });
      for (const { source, sourceOffset, first, end } of space.regions.all) {
        for (const [index, slot] of source?.kind === "shared" ? source.blocks : []) {
          const page = index - sourceOffset;
          if (page >= first && page < end) slots.get(slot)?.pages.push({ pid, address: page * PAGE_SIZE });
        }
      }
    }
    return [...slots.values()];
  }

  /** What the process would read there, wherever the pages are now. */
  read(address: number, length: number, pid?: number): Uint8Array {
    const space = findSpace(this.system, pid);
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length; ) {
      const page = peekPage(this.system, space, Math.floor((address + done) / PAGE_SIZE));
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
      return ram.readWord(at - (at % ENTRY_BYTES)) >>> (8 * (at % ENTRY_BYTES));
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

export function findSpace(system: System, pid?: number): AddressSpace {
  return system.kernel.memory.spaces.of(findProcess(system, pid));
}

export function peekPage(
  { kernel, machine }: System,
  space: AddressSpace,
  page: number,
): Uint8Array | undefined {
  const region = space.regions.at(page);
  if (!region) return undefined;
  const { hugePages } = kernel.memory;
  const huge = hugePages?.at(space, page);
  if (hugePages && huge?.isFilled) return machine.ram.frame(huge.frame + (page % hugePages.size));
  const { frame, block } = kernel.memory.pageIn.locate(space, region, page);
  if (frame && machine.disk.isDone(frame.readRequest)) return machine.ram.frame(frame.number);
  const bytes = machine.disk.contents(block).slice();
  if (!block && !region.source) bytes.set(space.argumentsOn(page) ?? []);
  return bytes;
}

/** The entry that maps the page, at whichever level. */
export function pageView({ kernel }: System, space: AddressSpace, page: number): PageView {
  const { tables, hugePages } = kernel.memory;
  const [huge, high] = [space.regions.at(page)?.isHuge ? hugePages : undefined, tables.readHigh(space, page)];
  const entry = huge ? huge.tables.readPde(space, page) : tables.read(space, page);
  return {
    address: page * PAGE_SIZE,
    entry,
    ...(high !== undefined && { high }),
    ...(huge && { pages: huge.size }),
  };
}

/** The directory's entries that are not zero, as a walk would read them. Some kinds of table have no directory. */
export function directoryOf(system: System, pid?: number): { page: number; read: TableRead }[] {
  const [{ tables }, space] = [system.kernel.memory, findSpace(system, pid)];
  if (!(tables instanceof TwoLevelTables)) return [];
  return Array.from({ length: 2 ** 20 / tables.span }, (_, index) => index * tables.span).flatMap((page) => {
    const [read] = tables.readPde(space, page)
      ? system.machine.mmu.look(space.root, page * PAGE_SIZE, 0).reads
      : [];
    return read ? { page, read } : [];
  });
}

/** Those that the machine has. */
export function tlbsOf({ machine: { mmu } }: System): [TlbName, Tlb][] {
  return (Object.keys(TLB_NAMES) as TlbName[]).flatMap((name): [TlbName, Tlb][] =>
    mmu[name]?.shape.ways ? [[name, mmu[name]]] : [],
  );
}
