import type { Disk } from "../../hardware/disk.js";
import type { Frame } from "./frame.js";

/** The swap area. After a fork several entries can name one slot, so slots are counted. */
export class Swap {
  /** By slot: how many entries name it. It is 0 when only a frame is keeping the slot, and undefined when it is free. */
  readonly users: (number | undefined)[] = [undefined];
  /** The swap cache, by slot: the frame that holds, or is reading, its page. All its users find it there. */
  readonly frames: (Frame | undefined)[] = [undefined];
  /** The most slots that have been in use at once. */
  peak = 0;
  private readonly freed: number[] = [];

  constructor(
    private readonly disk: Disk,
    readonly capacity: number,
  ) {}

  get used(): number {
    return this.users.length - 1 - this.freed.length;
  }

  get full(): boolean {
    return this.used >= this.capacity;
  }

  /** Paging out a table cannot be refused, so it may take a slot too many. The next fault checks this. */
  get overfull(): boolean {
    return this.used > this.capacity;
  }

  /** Those in use, in order. */
  *slots(): Generator<number> {
    for (const [slot, users] of this.users.entries()) if (users !== undefined) yield slot;
  }

  usersOf(slot: number): number {
    return this.users[slot] ?? 0;
  }

  /** A new slot, with one user. */
  allocate(): number {
    const slot = this.freed.pop() ?? this.users.length;
    this.users[slot] = 1;
    this.frames[slot] = undefined;
    this.peak = Math.max(this.peak, this.used);
    return slot;
  }

  addUser(slot: number): void {
    this.users[slot] = this.usersOf(slot) + 1;
  }

  dropUser(slot: number): void {
    this.users[slot] = this.usersOf(slot) - 1;
    this.freeIfUnused(slot);
  }

  /** The private frame's slot, which it is given now if it has none. */
  ensureSlot(frame: Frame): number {
    if (!frame.slot) {
      this.cache(this.allocate(), frame);
      this.dropUser(frame.slot);
    }
    return frame.slot;
  }

  /** Enters the frame in the swap cache, and takes it out again. */
  cache(slot: number, frame: Frame): void {
    frame.slot = slot;
    this.frames[slot] = frame;
  }

  uncache(frame: Frame): void {
    const { slot } = frame;
    if (!slot) return;
    frame.slot = 0;
    this.frames[slot] = undefined;
    this.freeIfUnused(slot);
  }

  private freeIfUnused(slot: number): void {
    if (this.usersOf(slot) > 0 || this.frames[slot]) return;
    this.users[slot] = undefined;
    this.disk.discard(slot);
    this.freed.push(slot);
  }
}
