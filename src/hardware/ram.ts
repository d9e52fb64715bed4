import { OFFSET_MASK, PAGE_BITS, PAGE_SIZE, pageOf } from "../base/page.js";
import type { Bus } from "./bus.js";

type Contents = ReadonlyMap<number, Uint8Array>;

/** Told of each write. It is no part of the machine. */
export interface RamWatcher {
  stored(physical: number, size: number): void;
  /** Any of the frame's bytes may have changed. */
  rewritten(frame: number): void;
}

/**
 * Physical memory. User pages, the page cache and any huge pages live in the low frames. Page tables live in the
 * pool above them, whose frames take room on the host only once they are written.
 *
 *   0                userFrames
 *  |  user frames  |  pool: the kernel's page, directories, tables ...
 */
export class Ram {
  /** The user frames. */
  readonly bytes: Uint8Array;
  readonly view: DataView;
  watcher: RamWatcher | undefined;
  /** The physical address of the pool's first frame. */
  readonly poolStart: number;
  /** Rises at each change to the pool. */
  poolWrites = 0;
  /** How many frames `save` has copied, ever. */
  framesSaved = 0;
  /** The words of each frame in the pool. Index 0 is frame `userFrames`. */
  private readonly pool: (Int32Array | undefined)[] = [];
  /** The frames that may differ from their last save, as a list and as a mark on each. */
  private changed: number[] = [];
  private readonly isChanged = new Uint8Array(2 ** (32 - PAGE_BITS));
  private lastSaved: Contents = new Map();

  constructor(
    readonly userFrames: number,
    private readonly bus: Bus,
  ) {
    this.poolStart = userFrames * PAGE_SIZE;
    this.bytes = new Uint8Array(this.poolStart);
    this.view = new DataView(this.bytes.buffer);
  }

  /** `physical` is a multiple of 4. */
  readWord(physical: number): number {
    if (physical < this.poolStart) return this.view.getUint32(physical, true);
    const words = this.pool[pageOf(physical) - this.userFrames];
    return (words?.[(physical & OFFSET_MASK) >> 2] ?? 0) >>> 0;
  }

  writeWord(physical: number, value: number): void {
    if (physical < this.poolStart) {
      this.noteStore(physical, 4);
      this.view.setInt32(physical, value, true);
    } else {
      this.noteChange(pageOf(physical));
      this.poolFrame(pageOf(physical))[(physical & OFFSET_MASK) >> 2] = value;
    }
  }

  /** Some bytes of one user frame, not a copy. For reading only. */
  read(physical: number, size: number): Uint8Array {
    return this.bytes.subarray(physical, physical + size);
  }

  /** Writes some bytes of one user frame. */
  store(physical: number, bytes: Uint8Array): void {
    this.noteStore(physical, bytes.length);
    this.bytes.set(bytes, physical);
  }

  /** The frame's own bytes, not a copy. For reading only. */
  frame(frame: number): Uint8Array {
    if (frame < this.userFrames) return this.bytes.subarray(frame << PAGE_BITS, (frame + 1) << PAGE_BITS);
    const words = this.pool[frame - this.userFrames];
    return words ? new Uint8Array(words.buffer) : new Uint8Array(PAGE_SIZE);
  }

  write(frame: number, bytes: Uint8Array, offset = 0): void {
    this.noteChange(frame);
    this.watcher?.rewritten(frame);
    if (frame < this.userFrames) this.bytes.set(bytes, frame * PAGE_SIZE + offset);
    else new Uint8Array(this.poolFrame(frame).buffer).set(bytes, offset);
  }

  /** A write by DMA or by the kernel's copying. It does not go over the bus, which has to be told. */
  overwrite(frame: number, bytes: Uint8Array, offset = 0): void {
    this.write(frame, bytes, offset);
    this.bus.noteOverwrite(frame);
  }

  zero(frame: number): void {
    this.clear(frame);
    this.bus.noteOverwrite(frame);
  }

  private clear(frame: number): void {
    if (frame < this.userFrames) {
      this.noteChange(frame);
      this.watcher?.rewritten(frame);
      this.bytes.fill(0, frame << PAGE_BITS, (frame + 1) << PAGE_BITS);
    } else if (this.pool[frame - this.userFrames]) {
      this.pool[frame - this.userFrames] = undefined;
      this.poolWrites++;
      this.noteChange(frame);
    }
  }

  hasChanged(frame: number): boolean {
    return this.isChanged[frame] === 1;
  }

  /** Must be called for each store that goes straight to `view`. The store lies within one frame. */
  noteStore(physical: number, size: number): void {
    this.noteChange(pageOf(physical));
    this.watcher?.stored(physical, size);
  }

  /** Copies only the frames that have changed, and shares the rest with the save before. */
  save(): Contents {
    const contents = new Map(this.lastSaved);
    for (const frame of this.changed) {
      if (frame < this.userFrames || this.pool[frame - this.userFrames])
        contents.set(frame, this.frame(frame).slice());
      else contents.delete(frame);
    }
    this.framesSaved += this.changed.length;
    this.forgetChanges();
    this.lastSaved = contents;
    return contents;
  }

  restore(contents: Contents): void {
    for (const frame of new Set([...this.changed, ...this.lastSaved.keys(), ...contents.keys()])) {
      const bytes = contents.get(frame);
      if (!this.hasChanged(frame) && bytes === this.lastSaved.get(frame)) continue;
      if (bytes) this.write(frame, bytes);
      else this.clear(frame);
    }
    this.forgetChanges();
    this.lastSaved = contents;
  }

  private noteChange(frame: number): void {
    if (this.hasChanged(frame)) return;
    this.isChanged[frame] = 1;
    this.changed.push(frame);
  }

  private forgetChanges(): void {
    for (const frame of this.changed) this.isChanged[frame] = 0;
    this.changed = [];
  }

  /** The words of a frame in the pool, for writing. They are allocated at the first write. */
  private poolFrame(frame: number): Int32Array {
    this.poolWrites++;
    this.pool[frame - this.userFrames] ??= new Int32Array(PAGE_SIZE / 4);
    return this.pool[frame - this.userFrames] as Int32Array;
  }
}
