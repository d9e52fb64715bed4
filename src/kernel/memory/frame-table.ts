import { Heap } from "../../base/heap.js";
import { panic } from "../../base/panic.js";
import type { Kernel } from "../kernel.js";
import type { Process } from "../process.js";
import { Frame } from "./frame.js";

/** Every frame, which of them are free, and who has a claim on the others. */
export class FrameTable {
  /** It grows as frames are first used. */
  readonly all: Frame[] = [];
  /** The processes that hold a page or a spare frame. Each will let go when it next runs. */
  readonly holders = new Set<Process>();
  /** Lowest number first, but those that are still being written come last. */
  private readonly freed: Heap;
  private loads = 0;

  constructor(
    private readonly kernel: Kernel,
    readonly count: number,
  ) {
    this.freed = new Heap(count);
  }

  get free(): number {
    return this.count - this.all.length + this.freed.size;
  }

  at(number: number): Frame {
    return this.all[number] ?? panic(`frame ${number} has never been used`);
  }

  takeFree(): Frame | undefined {
    const number = this.freed.least();
    const { disk } = this.kernel.machine;
    const isIdle = number !== undefined && disk.isDone(this.at(number).lastRequest);
    if (!isIdle && this.all.length < this.count)
      return this.at(this.all.push(new Frame(this.all.length)) - 1);
    if (number === undefined) return undefined;
    this.freed.delete(number);
    return this.at(number);
  }

  putFree(frame: Frame): void {
    const busyUntil = this.kernel.machine.disk.isDone(frame.lastRequest) ? 0 : frame.lastRequest;
    this.freed.set(frame.number, busyUntil, frame.number);
  }

  /** The frame has been given a page. The caller says which. */
  occupy(frame: Frame, owner: Process): void {
    frame.inUse = true;
    frame.accessed = true;
    frame.loadOrder = ++this.loads;
    this.setOwner(frame, owner);
    this.kernel.replacement.policy.loaded?.(frame.number);
  }

  /** The frame forgets its page, which nothing maps. The caller reuses it or puts it on the free list. */
  vacate(frame: Frame): void {
    const { swap, counters, replacement } = this.kernel;
    replacement.policy.freed?.(frame.number);
    frame.source?.frames.delete(frame.index);
    swap.uncache(frame);
    if (frame.prefetched) counters.prepage.wasted++;
    this.setOwner(frame, undefined);
    frame.source = undefined;
    frame.inUse = frame.accessed = frame.dirty = frame.prefetched = false;
    frame.readRequest = 0;
  }

  /** A private page dies with the last entry that leads to it. Any other stays in the page cache. */
  freeIfUnused(frame: Frame): void {
    if (!frame.inUse || frame.source || frame.holds > 0 || this.usersOf(frame) > 0) return;
    this.vacate(frame);
    this.putFree(frame);
  }

  /** How many entries lead to the page, whether by its frame or by its slot. */
  usersOf(frame: Frame): number {
    return frame.mappings.length + this.kernel.swap.usersOf(frame.slot);
  }

  setOwner(frame: Frame, owner: Process | undefined): void {
    frame.owner?.frames.delete(frame);
    frame.owner = owner;
    owner?.frames.add(frame);
  }

  /** Keeps the page from eviction, in place of any that the process held before. */
  hold(process: Process, frame: Frame | undefined): void {
    const before = process.held;
    process.held = frame;
    if (frame) frame.holds++;
    this.noteClaims(process);
    if (!before) return;
    before.holds--;
    this.freeIfUnused(before);
  }

  setSpare(process: Process, frame: Frame | undefined): void {
    process.spare = frame;
    this.noteClaims(process);
  }

  letGo(process: Process): void {
    if (process.spare) this.putFree(process.spare);
    process.spare = undefined;
    this.hold(process, undefined);
  }

  private noteClaims(process: Process): void {
    if (process.held || process.spare) this.holders.add(process);
    else this.holders.delete(process);
  }
}
