import { Heap } from "../../base/heap.js";
import { panic } from "../../base/panic.js";
import type { Disk } from "../../hardware/disk.js";
import { ACCESSED, DIRTY } from "../../hardware/mmu/entry.js";
import type { OwnPolicy } from "../../replacement/policy.js";
import { PerProcess } from "../process/per-process.js";
import type { Process } from "../process/process.js";
import { Frame, type Mapping } from "./frame.js";
import type { Hooks } from "./hooks.js";
import type { Swap } from "./swap.js";

/** Every frame, which of them are free, and who has a claim on the others. */
export class FrameTable {
  /** The ordinary frames, by number. The list grows as frames are first used. */
  readonly all: Frame[] = [];
  /** Told when a frame gains or loses its page, and when its A or D changes. */
  policy: Pick<OwnPolicy, "loaded" | "freed" | "changed"> = {};
  /** The page that each process is waiting for, or about to copy. It cannot be evicted meanwhile. */
  readonly held = new PerProcess<Frame>();
  /** The frame that is set aside for each process, which it can use once its last page has reached the disk. */
  readonly reserved = new PerProcess<Frame>();
  /** How many frames each process owns. */
  private readonly owned = new Map<Process, number>();
  /** The free list: lowest number first, but those that are still being written come last. */
  private readonly freed: Heap;
  /** The last `loadOrder` and `ownedSince` that were given to a frame. */
  private loads = 0;
  private ownings = 0;

  constructor(
    readonly count: number,
    private readonly disk: Disk,
    private readonly swap: Swap,
    private readonly hooks: Hooks,
  ) {
    this.freed = new Heap(count);
  }

  get free(): number {
    return this.count - this.all.length + this.freed.size;
  }

  at(number: number): Frame {
    return this.all[number] ?? panic(`frame ${number} has never been used`);
  }

  /** Whether it is one of those that --frames counts. */
  isOrdinary(frame: Frame): boolean {
    return frame.number < this.count;
  }

  takeFree(): Frame | undefined {
    const number = this.freed.least();
    const isIdle = number !== undefined && this.disk.isDone(this.at(number).lastRequest);
    if (!isIdle && this.all.length < this.count) {
      const unused = new Frame(this.all.length);
      this.all.push(unused);
      return unused;
    }
    if (number === undefined) return undefined;
    this.freed.delete(number);
    return this.at(number);
  }

  putFree(frame: Frame): void {
    this.freed.set(frame.number, this.disk.isDone(frame.lastRequest) ? 0 : frame.lastRequest, frame.number);
  }

  /** Marks the frame as holding a page. The caller says which page. */
  occupy(frame: Frame, owner: Process): void {
    frame.inUse = true;
    frame.accessed = true;
    frame.loadOrder = ++this.loads;
    this.setOwner(frame, owner);
    this.policy.loaded?.(frame.number);
  }

  /** One more entry points at the frame. */
  addMapping(frame: Frame, mapping: Mapping): void {
    const { space } = mapping;
    frame.mappings.push(mapping);
    space.residentPages++;
    if (!frame.owner) this.setOwner(frame, space.process);
  }

  /** One entry less points at the frame. `entry` is what it held. */
  removeMapping(frame: Frame, mapping: Mapping, entry: number): void {
    const { space } = mapping;
    frame.forget(mapping);
    space.residentPages--;
    this.saveBits(frame, mapping, entry);
    const [next] = frame.mappings;
    if (next && frame.owner === space.process.leader) this.setOwner(frame, next.space.process);
    this.freeIfUnused(frame);
  }

  /** Keeps what an entry's A and D said, before they are lost. */
  saveBits(frame: Frame, mapping: Mapping, bits: number): void {
    if (bits & DIRTY) frame.dirty = true;
    if (!(bits & ACCESSED)) return;
    frame.accessed = true;
    this.hooks.frameUsed?.(frame);
    this.hooks.pageUsed?.(mapping);
  }

  /** Sets or clears the kernel's own copy of A or D. */
  mark(frame: Frame, bit: "accessed" | "dirty", isSet = true): void {
    frame[bit] = isSet;
    this.policy.changed?.(frame.number);
  }

  /** Empties a frame that nothing maps. The caller reuses it, or puts it on the free list. */
  vacate(frame: Frame): void {
    this.policy.freed?.(frame.number);
    this.hooks.frameEmptied?.(frame);
    frame.source?.frames.delete(frame.index);
    this.swap.uncache(frame);
    this.setOwner(frame, undefined);
    frame.source = undefined;
    frame.inUse = false;
    frame.accessed = false;
    frame.dirty = false;
    frame.readRequest = 0;
  }

  /** A private page is freed with the last entry that leads to it. Any other stays in the page cache. */
  freeIfUnused(frame: Frame): void {
    if (!frame.inUse || frame.source) return;
    if (frame.holds > 0 || this.usersOf(frame) > 0) return;
    this.vacate(frame);
    this.putFree(frame);
  }

  /** How many entries lead to the page, whether by its frame or by its slot. */
  usersOf(frame: Frame): number {
    return frame.mappings.length + this.swap.usersOf(frame.slot);
  }

  /** Whether a store to the frame would be seen by a file, or through another entry. */
  hasOtherUsers(frame: Frame): boolean {
    return frame.source !== undefined || this.usersOf(frame) > 1;
  }

  /** Whether all the frames in use belong to one process. */
  get haveOneOwner(): boolean {
    const inUse = this.count - this.free - this.reserved.size;
    for (const count of this.owned.values()) if (count > 0) return count === inUse;
    return true;
  }

  countOwnedBy(process: Process): number {
    return this.owned.get(process.leader) ?? 0;
  }

  /** In the order in which it came to own them. */
  ownedBy(process: Process): Frame[] {
    if (this.countOwnedBy(process) === 0) return [];
    return this.all
      .filter(({ owner }) => owner === process.leader)
      .sort((a, b) => a.ownedSince - b.ownedSince);
  }

  setOwner(frame: Frame, thread: Process | undefined): void {
    const owner = thread?.leader;
    if (frame.owner) this.owned.set(frame.owner, this.countOwnedBy(frame.owner) - 1);
    frame.owner = owner;
    frame.ownedSince = ++this.ownings;
    if (owner) this.owned.set(owner, this.countOwnedBy(owner) + 1);
  }

  /** The process has exited. Its pages that are still in the cache now belong to nobody. */
  disown(process: Process): void {
    for (const frame of this.ownedBy(process)) frame.owner = undefined;
    this.owned.delete(process);
  }

  /** Keeps the page from eviction. A process holds one frame at most, so this ends any hold that it had. */
  hold(process: Process, frame: Frame): void {
    frame.holds++;
    this.endHold(process);
    this.held.set(process, frame);
  }

  endHold(process: Process): void {
    const frame = this.held.get(process);
    if (!frame) return;
    this.held.delete(process);
    frame.holds--;
    this.freeIfUnused(frame);
  }

  /** Ends the process's hold, and frees any frame that was reserved for it. */
  release(process: Process): void {
    const reserved = this.reserved.get(process);
    if (reserved) {
      this.reserved.delete(process);
      this.putFree(reserved);
    }
    this.endHold(process);
  }
}
