import { OFFSET_MASK, PAGE_SIZE, pageOf } from "../../base/page.js";
import type { DecodedInstruction } from "../cpu/decode.js";
import type { Ram, RamWatcher } from "../ram.js";
import { decodeWordOnce } from "./known-instructions.js";

export const WORDS_PER_PAGE = PAGE_SIZE / 4;
const MAX_DECODED_FRAMES = 2048;

/** The frames that the fast path has run code from. It watches RAM, so that every write drops what it outdates. */
export class DecodedFrames implements RamWatcher {
  readonly byFrame = new Map<number, DecodedFrame>();

  constructor(private readonly ram: Ram) {
    ram.watcher = this;
  }

  add(frame: number): void {
    if (this.byFrame.size === MAX_DECODED_FRAMES) this.byFrame.clear();
    this.byFrame.set(frame, new DecodedFrame(this.ram.view, frame));
  }

  stored(physical: number, size: number): void {
    this.byFrame.get(pageOf(physical))?.dropBytes(physical, size);
  }

  rewritten(frame: number): void {
    this.byFrame.delete(frame);
  }
}

/**
 * What is known about the code in one frame, by word. Like the shortcuts, it belongs to the
 * simulator and not to the machine. It is dropped when the frame is written or reused.
 */
export class DecodedFrame {
  private readonly instructions = new Array<DecodedInstruction | undefined>(WORDS_PER_PAGE);
  /** How often a jump has arrived at each word, and the compiled unit that starts there. */
  arrivals: Uint16Array | undefined;
  entrances: (object | undefined)[] | undefined;

  constructor(
    private readonly memory: DataView,
    private readonly frame: number,
  ) {}

  at(index: number): DecodedInstruction {
    let instruction = this.instructions[index];
    if (!instruction) {
      instruction = decodeWordOnce(this.memory.getInt32(this.frame * PAGE_SIZE + 4 * index, true));
      this.instructions[index] = instruction;
    }
    return instruction;
  }

  hasRun(index: number): boolean {
    return this.instructions[index] !== undefined;
  }

  /** Those bytes have been written. Only the instructions among them are dropped. */
  dropBytes(physical: number, size: number): void {
    const offset = physical & OFFSET_MASK;
    for (let index = offset >> 2; index < (offset + size + 3) >> 2; index++) {
      if (!this.instructions[index]) continue;
      this.instructions[index] = undefined;
      this.arrivals = undefined;
      this.entrances = undefined;
    }
  }
}
