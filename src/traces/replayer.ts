import { Random } from "../base/random.js";
import type { OwnFrames, OwnPolicy, PolicyChoice } from "../replacement/policy.js";
import { grown, isWrite, pageIdOf } from "./pages.js";
import { type TlbCounts, TraceTlb, type TraceTlbOptions } from "./trace-tlb.js";

export interface ReplayOptions {
  /** How many references there are between ticks. */
  readonly tick: number;
  readonly seed: number;
  /** How many of the first references only say what is in memory at the start, and are not counted. */
  readonly start?: number;
  /** The A bit of each of those. Otherwise all are set. */
  readonly startAccessed?: readonly boolean[] | undefined;
  readonly tlb?: TraceTlbOptions | undefined;
}

export const DEFAULT_TICK = 10;

export interface ReplayResult {
  readonly policy: string;
  readonly frames: number;
  readonly faults: number;
  readonly hits: number;
  readonly evictions: number;
  /** Evictions of a dirty page. Nothing is flushed at the end. */
  readonly writeBacks: number;
  /** Writes that the policy started by itself, of pages that then stayed. */
  readonly cleanings: number;
  /** Only if there was a TLB. */
  readonly tlb?: TlbCounts;
}

/** A result with what is needed to explain it. */
export interface Outcome extends ReplayResult {
  /** The policy drew random numbers, so another seed may give other counts. */
  readonly usedChance?: true;
}

/** What became of one reference. */
export interface ReplayStep {
  readonly fault: boolean;
  /** The frame that holds the page now. */
  readonly frame: number;
  readonly victim: { readonly page: number; readonly dirty: boolean; readonly reason: string } | undefined;
  /** Undefined if there is no TLB. */
  readonly tlbHit: boolean | undefined;
}

export const NO_PAGE = -1;

/** Memory with no page tables: a policy, its frames, the miss sequence, and perhaps a TLB. */
export class Replayer implements OwnFrames {
  readonly policy: OwnPolicy;
  /** The id of the page in each frame. */
  readonly pages: Int32Array;
  /** How many references are behind it. */
  time = 0;
  private loads = 0;
  private evictions = 0;
  private writeBacks = 0;
  /** Told of each eviction, while the policy can still say why. */
  onEviction: ((frame: number) => void) | undefined;
  private cleanings = 0;
  private filled = 0;
  private readonly start: number;
  private nextTick: number;
  /** By page id: its frame plus 1, or 0. */
  private frameOfPage = new Int32Array(1024);
  private readonly accessedBits: Uint8Array;
  private readonly dirtyBits: Uint8Array;
  private readonly loadedAt: Float64Array;
  private readonly chance: Random;
  private usedChance = false;
  private readonly tlb: TraceTlb | undefined;

  /** `future` is from `nextUses`, for a policy that needs it. */
  constructor(
    private readonly choice: PolicyChoice,
    readonly count: number,
    private readonly options: ReplayOptions,
    private readonly future?: Int32Array,
  ) {
    this.pages = new Int32Array(count).fill(NO_PAGE);
    this.accessedBits = new Uint8Array(count);
    this.dirtyBits = new Uint8Array(count);
    this.loadedAt = new Float64Array(count);
    this.chance = new Random(options.seed);
    this.tlb = options.tlb && new TraceTlb(options.tlb, options.seed);
    this.policy = choice.create(this);
    this.start = options.start ?? 0;
    this.nextTick = this.policy.tick ? this.start + options.tick : Infinity;
  }

  get result(): Outcome {
    const frames = this.count;
    const faults = this.loads - this.start;
    return {
      policy: this.choice.name,
      frames,
      faults,
      hits: this.time - this.loads,
      evictions: this.evictions,
      writeBacks: this.writeBacks,
      cleanings: this.cleanings,
      ...(this.tlb && { tlb: this.tlb.counts }),
      ...(this.usedChance && { usedChance: true }),
    };
  }

  frameOf(page: number): number {
    return (this.frameOfPage[page] ?? 0) - 1;
  }

  play(references: Int32Array): void {
    const { policy, accessedBits, dirtyBits, tlb } = this;
    for (let at = 0; at < references.length; at++) {
      const reference = references[at] as number;
      const page = pageIdOf(reference);
      if (page >= this.frameOfPage.length) this.frameOfPage = grown(this.frameOfPage, page + 1);
      const resident = (this.frameOfPage[page] as number) - 1;
      const frame = resident < 0 ? this.load(page) : resident;
      if (policy.changed && (accessedBits[frame] === 0 || isWrite(reference))) policy.changed(frame);
      accessedBits[frame] = 1;
      (dirtyBits[frame] as number) |= Number(isWrite(reference));
      policy.used?.(frame);
      if (resident < 0) this.finishFault(frame);
      // The TLB starts empty. A page that faults cannot be in it, so that reference is one miss.
      if (tlb && this.time >= this.start) tlb.use(page);
      if (++this.time < this.nextTick) continue;
      this.nextTick += this.options.tick;
      policy.tick?.();
    }
  }

  /** Plays one reference, and says what became of it. */
  step(reference: number): ReplayStep {
    const page = pageIdOf(reference);
    const fault = this.frameOf(page) < 0;
    const hitsBefore = this.tlb?.counts.hits;
    let victim: ReplayStep["victim"];
    this.onEviction = (frame) => {
      victim = {
        page: this.pages[frame] as number,
        dirty: this.dirty(frame),
        reason: this.policy.reason?.() ?? "",
      };
    };
    this.play(Int32Array.of(reference));
    const tlbHit = this.tlb && this.tlb.counts.hits !== hitsBefore;
    return { fault, frame: this.frameOf(page), victim, tlbHit };
  }

  private finishFault(frame: number): void {
    this.policy.restarted?.(frame);
    if (this.options.startAccessed?.[this.time] === false) this.clearAccessed(frame);
  }

  protected frameFor(_page: number): number {
    return this.filled < this.count ? this.filled++ : this.evict();
  }

  private load(page: number): number {
    const frame = this.frameFor(page);
    this.loads++;
    this.pages[frame] = page;
    this.frameOfPage[page] = frame + 1;
    this.loadedAt[frame] = this.time;
    this.policy.loaded?.(frame);
    return frame;
  }

  protected evict(): number {
    const frame = this.policy.victim();
    this.onEviction?.(frame);
    this.policy.freed?.(frame);
    this.tlb?.invalidate(this.pages[frame] as number);
    this.writeBacks += this.dirtyBits[frame] as number;
    this.dirtyBits[frame] = 0;
    this.frameOfPage[this.pages[frame] as number] = 0;
    this.pages[frame] = NO_PAGE;
    this.evictions++;
    return frame;
  }

  canEvict(frame: number): boolean {
    return this.pages[frame] !== NO_PAGE;
  }

  unevictable(): readonly number[] {
    return [];
  }

  haveOneOwner(): boolean {
    return true;
  }

  accessed(frame: number): boolean {
    return this.accessedBits[frame] === 1;
  }

  clearAccessed(frame: number): void {
    this.accessedBits[frame] = 0;
    this.policy.changed?.(frame);
  }

  dirty(frame: number): boolean {
    return this.dirtyBits[frame] === 1;
  }

  startWriteBack(frame: number): void {
    this.dirtyBits[frame] = 0;
    this.policy.changed?.(frame);
    this.cleanings++;
  }

  loadOrder(frame: number): number {
    return this.loadedAt[frame] ?? 0;
  }

  virtualTime(): number {
    return this.time;
  }

  /** It is asked only about the page being referenced. People count references from 1. */
  nextUse(): number {
    const next = this.future?.[this.time] ?? 0;
    return next === 0 ? Infinity : next + 1 - this.start;
  }

  random(limit: number): number {
    if (limit > 1) this.usedChance = true;
    return this.chance.below(limit);
  }
}
