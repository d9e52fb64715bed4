/** The library's `system.inspect`, which is promised for good. Looking sets no A bit, fills no TLB entry and costs no cycle. */

import { InputError } from "../../base/input-error.js";
import { hex } from "../../base/numbers.js";
import { OFFSET_MASK, PAGE_SIZE, pageOf } from "../../base/page.js";
import { FAULT_USER, FAULT_WRITE } from "../../hardware/mmu/entry.js";
import { physicalAddress } from "../../hardware/mmu/walk.js";
import type { TableRead } from "../../hardware/modes/mode.js";
import type { ActivityName } from "../../hardware/timing.js";
import type { ProcessState } from "../../kernel/process/process.js";
import { USER_END_PAGE } from "../../kernel/records/abi.js";
import type { SleepReason } from "../../kernel/records/events.js";
import type { FrameView, SlotView } from "../../kernel/spaces/memory.js";
import { peekPage } from "../../kernel/spaces/peek.js";
import type { System } from "../system.js";
import { type PageView, pagesWithEntries, pageView } from "./entries.js";
import { findSpace } from "./kernel-objects.js";
import { spaceOf } from "./spaces.js";
import { livingPid, threadToShow } from "./threads.js";
import { type TlbEntry, type TlbName, tlbEntriesFor, tlbEntryAt } from "./tlbs.js";

const WORD_BYTES = 4;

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
      const { state, waitingFor, pc, registers } = threadToShow(this.system, pid);
      return {
        pid,
        parent: parent?.pid ?? null,
        program: record.program,
        state,
        waitingFor,
        pc,
        registers,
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
    const process = livingPid(this.system, pid);
    const { ordinary, huge } = pagesWithEntries(this.system, process);
    return [...ordinary, ...huge]
      .sort((a, b) => a - b)
      .map((page) => pageView(this.system, process, page))
      .filter(({ entry }) => entry !== 0);
  }

  /** The entry as it is in the tables, which the TLB may not agree with. Of 64 bits, it is the low word. */
  entry(address: number, pid?: number): number {
    const process = livingPid(this.system, pid);
    if (pageOf(address) < USER_END_PAGE) return pageView(this.system, process, pageOf(address)).entry;
    const last = this.walk(address, pid).reads.at(-1);
    return last?.governs ? last.value : 0;
  }

  /** What a user access would meet. */
  walk(address: number, pid?: number, write = false): WalkView {
    const { machine } = this.system;
    const space = spaceOf(this.system, livingPid(this.system, pid));
    const { reads, errorCode, leaf } = machine.mmu.look(
      space.root,
      address,
      FAULT_USER | (write ? FAULT_WRITE : 0),
    );
    const answers = tlbEntriesFor(this.system, space.pid, pageOf(address));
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
