import { PAGE_SIZE } from "../../base/page.js";
import type { Machine } from "../../hardware/machine.js";
import { lasting } from "../../hardware/timing.js";
import type { FileStore } from "../../kernel/spaces/file-store.js";
import type { PageSource } from "../../kernel/spaces/page-source.js";

/** The disk, used with no queue and no interrupt. The CPU waits for each transfer, so its cycles are idle ones. */
export class DirectDisk {
  constructor(
    private readonly machine: Machine,
    private readonly files: FileStore,
  ) {}

  /** The block's own bytes, for use at once. */
  read(block: number): Uint8Array {
    this.machine.disk.reads++;
    this.wait();
    return this.machine.disk.contents(block);
  }

  readFrame(block: number, frame: number): void {
    this.machine.ram.overwrite(frame, this.read(block));
  }

  write(block: number, bytes: Uint8Array): void {
    this.machine.disk.writes++;
    this.wait();
    this.machine.disk.store(block, bytes);
  }

  /** Swap is the pager's, so shared memory has blocks as a file does. What lies past the end is never kept. */
  writeFilePage(file: PageSource, index: number, bytes: Uint8Array): void {
    const block = file.blocks.get(index) ?? this.files.newBlock();
    file.blocks.set(index, block);
    file.changed = true;
    this.write(block, bytes.subarray(0, Math.min(PAGE_SIZE, file.size - index * PAGE_SIZE)));
  }

  private wait(): void {
    const { activities, disk } = this.machine;
    this.machine.charge(lasting(activities.idle, disk.latency));
  }
}
