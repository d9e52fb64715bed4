import { Random } from "../../base/random.js";
import type { AccessCounter } from "../../hardware/cpu/cpu.js";
import type { Frames, Policy } from "../../replacement/policy.js";
import type { EvictionCause } from "../events.js";
import type { Kernel } from "../kernel.js";
import type { Frame } from "./frame.js";
import { clearAccessed, isAccessed, isDirty } from "./mappings.js";
import { canBeSaved, clean, evict } from "./page-out.js";

/** Which frames a choice is made among. */
export type Reach = (frame: Frame) => boolean;

const EVERYWHERE: Reach = () => true;

/** Shows the replacement policy the real frames, and the real A and D bits behind them. */
export class Replacement implements Frames, AccessCounter {
  readonly count: number;
  readonly policy: Policy;
  private readonly chance: Random;
  private reach = EVERYWHERE;
  /** Where the last search for an evictable frame ended, which is a good place to begin the next. */
  private lastEvictable = 0;

  constructor(private readonly kernel: Kernel) {
    const { frames, seed, policy } = kernel.options;
    this.count = frames;
    this.chance = new Random(seed);
    this.policy = policy.create(this);
  }

  hasVictim(reach = EVERYWHERE): boolean {
    const { all } = this.kernel.frames;
    for (let step = 0; step < all.length; step++) {
      const frame = all[(this.lastEvictable + step) % all.length];
      if (!frame || !reach(frame) || !this.isEvictable(frame)) continue;
      this.lastEvictable = frame.number;
      return true;
    }
    return false;
  }

  /** Evicts the policy's choice and returns its frame, if there is anything to choose from. */
  evictOne(cause: EvictionCause, reach = EVERYWHERE): Frame | undefined {
    if (!this.hasVictim(reach)) return undefined;
    this.reach = reach;
    const frame = this.kernel.frames.at(this.policy.victim());
    this.reach = EVERYWHERE;
    evict(this.kernel, frame, cause, this.policy.reason?.() ?? "");
    return frame;
  }

  isEvictable(frame: Frame): boolean {
    const { machine, pins } = this.kernel;
    if (!frame.inUse || frame.holds > 0 || !machine.disk.isDone(frame.readRequest)) return false;
    return !frame.mappings.some((mapping) => pins.keeps(mapping)) && canBeSaved(this.kernel, frame);
  }

  noteAccess(frame: number): void {
    this.policy.used?.(frame);
  }

  canEvict(number: number): boolean {
    const frame = this.occupied(number);
    return frame !== undefined && this.reach(frame) && this.isEvictable(frame);
  }

  accessed(number: number): boolean {
    const frame = this.occupied(number);
    return frame !== undefined && isAccessed(this.kernel, frame);
  }

  clearAccessed(number: number): void {
    const frame = this.occupied(number);
    if (frame) clearAccessed(this.kernel, frame);
  }

  dirty(number: number): boolean {
    const frame = this.occupied(number);
    return frame !== undefined && isDirty(this.kernel, frame);
  }

  startWriteBack(number: number): void {
    clean(this.kernel, this.kernel.frames.at(number));
  }

  loadOrder(number: number): number {
    return this.occupied(number)?.loadOrder ?? 0;
  }

  /** A cached page whose owner has gone ages with the whole machine. */
  virtualTime(number: number): number {
    return this.occupied(number)?.owner?.record.instructions ?? this.kernel.machine.cpu.retired;
  }

  nextUse(number: number): number {
    const { options, machine } = this.kernel;
    let next = Infinity;
    for (const { page } of this.occupied(number)?.mappings ?? []) {
      next = Math.min(next, options.nextUse(page, machine.cpu.retired));
    }
    return next;
  }

  random(limit: number): number {
    return this.chance.below(limit);
  }

  private occupied(number: number): Frame | undefined {
    const frame = this.kernel.frames.all[number];
    return frame?.inUse ? frame : undefined;
  }
}
