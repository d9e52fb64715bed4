import { removeAll } from "../base/lists.js";
import { PAGE_SIZE } from "../base/page.js";
import { panic } from "../base/panic.js";
import type { Clock } from "./clock.js";
import type { Ram } from "./ram.js";

/** One page of bytes. It is frozen, so that snapshots share it and do not copy it. */
type Block = Readonly<{ bytes: Uint8Array; era: number }>;

/**
 * The era rises at each snapshot. No snapshot has a block of the present era, so such a block can be
 * written in place.
 */
class Era {
  number = 0;

  save(): void {
    this.number++;
  }

  restore(): void {
    this.number++;
  }
}

export interface DiskRequest {
  /** Counts from 1, in the order of service. */
  readonly id: number;
  readonly write: boolean;
  readonly block: number;
  /** The frame that DMA fills or empties. Null for a page table, which goes through a kernel buffer. */
  readonly frame: number | null;
  readonly starts: number;
  readonly ends: number;
}

const ZEROS = new Uint8Array(PAGE_SIZE);
/** Served requests are dropped from a busy queue when they are half of it, and this many more. */
const SERVED_SLACK = 64;

/** Moves one page at a time, first come, first served, and interrupts after each. */
export class Disk {
  reads = 0;
  writes = 0;
  /** How many blocks have been stored, ever. */
  blocksStored = 0;
  /** The id of the last request that is done. */
  private completed = 0;
  private readonly era = new Era();
  /**
   * The requests, of which the first `served` are done. Taking each off the front would cost as much as
   * the queue is long.
   */
  private readonly queue: DiskRequest[] = [];
  private served = 0;
  private readonly blocks = new Map<number, Block>();

  constructor(
    private readonly clock: Clock,
    private readonly ram: Ram,
    readonly latency: number,
  ) {}

  get requests(): readonly DiskRequest[] {
    return this.queue.slice(this.served);
  }

  get isBusy(): boolean {
    return this.queue.length > 0;
  }

  get blocksInUse(): number {
    return this.blocks.size;
  }

  /** Request 0 stands for none, and is always done. */
  isDone(request: number): boolean {
    return request <= this.completed;
  }

  /** The bytes reach the frame when the request completes. */
  read(block: number, frame: number | null, at: number): DiskRequest {
    this.reads++;
    return this.submit(false, block, frame, at);
  }

  /** What is written is what the frame holds now. */
  write(block: number, frame: number | null, at: number): DiskRequest {
    this.writes++;
    if (frame !== null) this.store(block, this.ram.frame(frame));
    return this.submit(true, block, frame, at);
  }

  /** `Machine` calls this when the clock says that the request at the head of the queue is over. */
  complete(): DiskRequest {
    const request = this.queue[this.served] ?? panic("the disk interrupted with nothing to do");
    this.served++;
    if (!request.write && request.frame !== null)
      this.ram.overwrite(request.frame, this.contents(request.block));
    this.completed = request.id;
    const next = this.queue[this.served];
    if (next) this.clock.schedule("disk", next.ends);
    if (!next || this.served > SERVED_SLACK + this.queue.length / 2) this.dropServed();
    return request;
  }

  /** The block's own bytes, which a later write may change. A block that was never written holds zeros. */
  contents(block: number): Uint8Array {
    return this.blocks.get(block)?.bytes ?? ZEROS;
  }

  /** Puts bytes on the disk at no cost, as when it is prepared before the machine starts. */
  store(block: number, source: Uint8Array): void {
    let stored = this.blocks.get(block);
    if (stored?.era !== this.era.number) {
      stored = Object.freeze({ bytes: new Uint8Array(PAGE_SIZE), era: this.era.number });
      this.blocks.set(block, stored);
    }
    stored.bytes.set(source);
    if (source.length < PAGE_SIZE) stored.bytes.fill(0, source.length);
    this.blocksStored++;
  }

  discard(block: number): void {
    this.blocks.delete(block);
  }

  private dropServed(): void {
    if (this.served === this.queue.length) removeAll(this.queue);
    else this.queue.splice(0, this.served);
    this.served = 0;
  }

  private submit(write: boolean, block: number, frame: number | null, at: number): DiskRequest {
    const starts = Math.max(at, this.queue.at(-1)?.ends ?? 0);
    const id = this.completed + this.queue.length - this.served + 1;
    const request = { id, write, block, frame, starts, ends: starts + this.latency };
    const wasIdle = this.queue.length === 0;
    this.queue.push(request);
    if (wasIdle) this.clock.schedule("disk", request.ends);
    return request;
  }
}
