import { PAGE_SIZE } from "../../base/page.js";
import { PerProcess } from "../process/per-process.js";
import type { Process } from "../process/process.js";
import type { EventLog } from "../records/events.js";
import type { AddressSpaces } from "../spaces/address-space.js";
import type { PagedSpace } from "../tables/page-tables.js";
import type { Mapping } from "./frame.js";

/** An instruction can need its own page and the two that its access straddles. */
export const PAGES_PER_INSTRUCTION = 3;

/** An instruction that can finish with no pins does so well before this many faults. */
const FAULTS_BEFORE_GIVING_WAY = 32;

const NO_PAGES: readonly number[] = [];

/**
 * Why every program finishes. With few frames, bringing in one of an instruction's pages can evict
 * another, for ever. So an instruction that has faulted more often than it has pages gets them pinned
 * until it retires. One thread has pins at a time, or two could each wait for the other's frames.
 *
 * So the thread with the pins always retires its instruction, if it gets three things:
 *
 *   its pages   A pin is on a page of an address space, and holds against everyone who runs in that space.
 *   frames      `Allocator` serves it first.
 *   the CPU     The timer ends no turn before an instruction has retired. So a thread that has no pins,
 *               and faults again and again without sleeping, has to give way.
 */
export class Pins {
  /** For each process whose present instruction has faulted: how often, and the pages that it needs. */
  private readonly stalls = new PerProcess<{ faults: number; readonly pages: number[] }>();
  /** The processes that have faulted too often. The first of them has the pins. */
  private readonly queue = new Set<Process>();
  /** The thread that faulted last, and how often it has since anyone else faulted or made progress. */
  private lastToFault: Process | undefined;
  private faultsInARow = 0;

  constructor(
    private readonly spaces: AddressSpaces,
    private readonly log: EventLog,
    /** Pinning sooner than this would change the textbook's fault counts. */
    private readonly faultsBeforePinning: number,
  ) {}

  /** The process whose pages are pinned, if there is one. */
  get process(): Process | undefined {
    return this.queue.size === 0 ? undefined : this.queue.values().next().value;
  }

  /** Being refused a frame counts as a fault too. */
  countFaultWithoutProgress(process: Process, neededPages: readonly number[]): void {
    const stall = this.stalls.get(process) ?? { faults: 0, pages: [] };
    this.stalls.set(process, stall);
    for (const page of neededPages) if (!stall.pages.includes(page)) stall.pages.push(page);
    stall.faults++;
    this.faultsInARow = process === this.lastToFault ? this.faultsInARow + 1 : 1;
    this.lastToFault = process;
    if (stall.faults <= this.faultsBeforePinning || this.queue.has(process)) return;
    this.queue.add(process);
    if (this.faultsBeforePinning === 0 || stall.pages.length === 0) return;
    const addresses = stall.pages.map((page) => page * PAGE_SIZE);
    this.log.note("pin", process.pid, () => ({ addresses }));
  }

  noteProgress(process: Process): void {
    this.lastToFault = undefined;
    const hadStalled = this.stalls.delete(process);
    if (hadStalled && this.queue.size > 0) this.queue.delete(process);
  }

  /** Whether the thread should leave the CPU before it tries its instruction again. It says so once. */
  mustGiveWay(process: Process): boolean {
    const isLooping = process === this.lastToFault && this.faultsInARow >= FAULTS_BEFORE_GIVING_WAY;
    if (!isLooping || process === this.process) return false;
    this.lastToFault = undefined;
    return true;
  }

  /** The pages of this address space that the process's present instruction needs. */
  pagesNeededBy(process: Process, space: PagedSpace): readonly number[] {
    if (this.spaces.get(process.pid) !== space) return NO_PAGES;
    return this.stalls.get(process)?.pages ?? NO_PAGES;
  }

  /** Whether the entry has to stay present, being pinned or under `mlock`. */
  mustStay({ space, page }: Mapping): boolean {
    return this.pagesPinnedIn(space).includes(page) || (space.locked.size > 0 && space.locked.has(page));
  }

  pagesPinnedIn(space: PagedSpace): readonly number[] {
    const { process } = this;
    return process ? this.pagesNeededBy(process, space) : NO_PAGES;
  }
}
