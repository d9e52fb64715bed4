import { Random } from "../../base/random.js";
import type { AccessCounter } from "../../hardware/cpu/cpu.js";
import type { Machine } from "../../hardware/machine.js";
import type { OwnFrames, OwnPolicy } from "../../replacement/policy.js";
import { PerProcess } from "../process/per-process.js";
import type { Process } from "../process/process.js";
import type { EvictionCause } from "../records/events.js";
import type { KernelOptions } from "../records/options.js";
import type { AddressSpaces } from "../spaces/address-space.js";
import type { Frame } from "./frame.js";
import type { FrameTable } from "./frame-table.js";
import type { Mappings } from "./mappings.js";
import type { PageOut } from "./page-out.js";
import type { Pins } from "./pins.js";
import type { Swap } from "./swap.js";

/** Says which frames a victim may be chosen from. */
export type FrameFilter = (frame: Frame) => boolean;

const ANY_FRAME: FrameFilter = () => true;

/** Shows the replacement policy the real frames, and the real A and D bits behind them. */
export class Replacement implements OwnFrames, AccessCounter {
  readonly count: number;
  readonly policy: OwnPolicy;
  readonly hears: AccessCounter["hears"];
  private readonly chance: Random;
  /** What the search for a victim that is under way may choose from. */
  private filter = ANY_FRAME;
  /** Where the last search for an evictable frame ended, which is a good place to begin the next. */
  private lastEvictable = 0;
  /** The frames that each process's present instruction has faulted in, if the policy wants to know. */
  private readonly justLoaded = new PerProcess<Frame[]>();

  constructor(
    private readonly options: Pick<KernelOptions, "policy" | "seed" | "nextUse">,
    private readonly machine: Machine,
    private readonly frames: FrameTable,
    private readonly mappings: Mappings,
    private readonly pageOut: PageOut,
    private readonly pins: Pins,
    private readonly spaces: AddressSpaces,
    private readonly swap: Swap,
  ) {
    this.count = frames.count;
    this.chance = new Random(options.seed);
    this.policy = options.policy.create(this);
    frames.policy = this.policy;
    this.hears = this.policy.hears ?? "each";
    if (this.policy.used) machine.cpu.counter = this;
    if (this.policy.changed) machine.mmu.marksListener = this.policy;
  }

  hasVictim(filter = ANY_FRAME): boolean {
    const { all } = this.frames;
    for (let step = 0; step < all.length; step++) {
      const frame = all[(this.lastEvictable + step) % all.length];
      if (!frame || !filter(frame) || !this.isEvictable(frame)) continue;
      this.lastEvictable = frame.number;
      return true;
    }
    return false;
  }

  /** Evicts the policy's choice and returns its frame, if there is anything to choose from. */
  evictOne(cause: EvictionCause, filter = ANY_FRAME): Frame | undefined {
    if (!this.hasVictim(filter)) return undefined;
    this.filter = filter;
    const frame = this.frames.at(this.policy.victim());
    this.filter = ANY_FRAME;
    this.pageOut.evict(frame, cause, this.policy.reason?.() ?? "");
    return frame;
  }

  isEvictable(frame: Frame): boolean {
    if (!frame.inUse || frame.holds > 0 || !this.machine.disk.isDone(frame.readRequest)) return false;
    return !frame.mappings.some((mapping) => this.pins.mustStay(mapping)) && this.pageOut.canBeSaved(frame);
  }

  noteAccess(frame: number, times?: number): void {
    // Huge pages and the zero page lie above the frames, and are never evicted.
    if (frame < this.count) this.policy.used?.(frame, times);
  }

  noteLoaded(process: Process, frame: Frame): void {
    if (!this.policy.restarted || !this.frames.isOrdinary(frame)) return;
    const earlier = this.justLoaded.get(process) ?? [];
    this.justLoaded.set(process, [...earlier, frame]);
  }

  noteExit(process: Process): void {
    this.justLoaded.delete(process);
  }

  /** If the policy wants to know when the restarted instruction is over, asks the machine for a trap then. */
  noteRestart(process: Process): void {
    if (this.justLoaded.has(process)) this.machine.trapAfterRetiring = this.machine.cpu.retired;
  }

  noteRetired(process: Process): void {
    for (const frame of this.justLoaded.get(process) ?? []) this.policy.restarted?.(frame.number);
    this.justLoaded.delete(process);
  }

  // The rest is the policy's view, which `replacement/policy.ts` describes.

  canEvict(number: number): boolean {
    const frame = this.occupied(number);
    return frame !== undefined && this.filter(frame) && this.isEvictable(frame);
  }

  unevictable(): number[] {
    const suspects = this.filter === ANY_FRAME && !this.swap.full ? this.keptFrames() : this.frames.all;
    return suspects
      .filter(({ inUse, number }) => inUse && !this.canEvict(number))
      .map(({ number }) => number);
  }

  haveOneOwner(): boolean {
    return this.frames.haveOneOwner;
  }

  accessed(number: number): boolean {
    const frame = this.occupied(number);
    return frame !== undefined && this.mappings.isAccessed(frame);
  }

  clearAccessed(number: number): void {
    const frame = this.occupied(number);
    if (frame) this.mappings.clearAccessed(frame);
  }

  dirty(number: number): boolean {
    const frame = this.occupied(number);
    return frame !== undefined && this.mappings.isDirty(frame);
  }

  startWriteBack(number: number): void {
    this.pageOut.clean(this.frames.at(number));
  }

  loadOrder(number: number): number {
    return this.occupied(number)?.loadOrder ?? 0;
  }

  /** A cached page whose owner has gone ages with the whole machine. */
  virtualTime(number: number): number {
    return this.occupied(number)?.owner?.record.instructions ?? this.machine.cpu.retired;
  }

  nextUse(number: number): number {
    const pages = this.occupied(number)?.mappings.map(({ page }) => page) ?? [];
    return Math.min(...pages.map((page) => this.options.nextUse(page, this.machine.cpu.retired)));
  }

  random(limit: number): number {
    return this.chance.below(limit);
  }

  /** Those that are held, being read into, pinned or locked. */
  private keptFrames(): Frame[] {
    const { frames, pins, mappings } = this;
    const kept: (Frame | undefined)[] = [...frames.held.values()];
    for (const { write, frame } of this.machine.disk.requests) {
      if (!write && frame !== null) kept.push(frames.all[frame]);
    }
    for (const space of this.spaces.values()) {
      const pinned = pins.pagesPinnedIn(space);
      for (const page of [...space.locked, ...pinned]) kept.push(mappings.frameAt({ space, page }));
    }
    return kept.filter((frame) => frame !== undefined).filter((frame) => frames.isOrdinary(frame));
  }

  private occupied(number: number): Frame | undefined {
    const frame = this.frames.all[number];
    return frame?.inUse ? frame : undefined;
  }
}
