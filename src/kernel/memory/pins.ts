import { PAGE_SIZE } from "../../base/page.js";
import { PerProcess } from "../process/per-process.js";
import type { Process } from "../process/process.js";
import type { EventLog } from "../records/events.js";
import type { Mapping } from "./frame.js";

/** An instruction can need its own page and the two that its access straddles. */
export const PAGES_PER_INSTRUCTION = 3;

const NO_PAGES: readonly number[] = [];

/**
 * Why every program finishes. With few frames, bringing in one of an instruction's pages can evict
 * another, for ever. So an instruction that has faulted more often than it has pages gets them pinned
 * until it retires. One process has pins at a time, or two could each wait for the other's frames.
 */
export class Pins {
  /** For each process whose present instruction has faulted: how often, and the pages that it needs. */
  private readonly stalls = new PerProcess<{ faults: number; readonly pages: number[] }>();
  /** The processes that have faulted too often. The first of them has the pins. */
  private readonly queue = new Set<Process>();

  constructor(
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
    if (stall.faults <= this.faultsBeforePinning || this.queue.has(process)) return;
    this.queue.add(process);
    if (this.faultsBeforePinning === 0 || stall.pages.length === 0) return;
    const addresses = stall.pages.map((page) => page * PAGE_SIZE);
    this.log.note("pin", process.pid, () => ({ addresses }));
  }

  noteProgress(process: Process): void {
    const hadStalled = this.stalls.delete(process);
    if (hadStalled && this.queue.size > 0) this.queue.delete(process);
  }

  pagesNeededBy(process: Process): readonly number[] {
    return this.stalls.get(process)?.pages ?? [];
  }

  /** Whether the entry has to stay present, being pinned or under `mlock`. */
  mustStay({ space, page }: Mapping): boolean {
    return this.pagesPinnedIn(space).includes(page) || (space.locked.size > 0 && space.locked.has(page));
  }

  pagesPinnedIn(space: Mapping["space"]): readonly number[] {
    const { process } = this;
    return process?.leader === space.process.leader ? this.pagesNeededBy(process) : NO_PAGES;
  }
}
