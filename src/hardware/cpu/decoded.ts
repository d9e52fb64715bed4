import { OFFSET_MASK, PAGE_SIZE, pageOf } from "../../base/page.js";
import { decode } from "../../isa/encoding.js";
import { accessSize, Op } from "../../isa/instructions.js";

//  An instruction is decoded once, on first use, into two words:
//
//   31       26 25  20 19  14 13   8 7    0
//  | size - 1  |  rs2 |  rs1 |  rd  |  op  |      | immediate |
export const RD_SHIFT = 8;
export const RS1_SHIFT = 14;
export const RS2_SHIFT = 20;
export const SIZE_SHIFT = 26;

/** Results meant for x0 go to a 33rd register, which nothing reads. */
const DISCARD = 32;

const WORDS_PER_FRAME = (PAGE_SIZE / 4) * 2;
const CACHE_WORDS = 2 ** 21;
export const NOT_CODE = -1;

/** Decoded instructions, by physical frame. Like the shortcuts, it is the simulator's and not the machine's. */
export class DecodedCache {
  readonly words = new Int32Array(CACHE_WORDS);
  /** By frame: where its instructions start in `words`, or NOT_CODE. */
  private readonly starts: Int32Array;
  private used = 0;
  private readonly freed: number[] = [];

  constructor(frames: number) {
    this.starts = new Int32Array(frames).fill(NOT_CODE);
  }

  startOf(frame: number): number {
    return this.starts[frame] ?? NOT_CODE;
  }

  /** Makes room for the frame's instructions, all `Op.Undecoded`. A full cache starts afresh. */
  admit(frame: number): void {
    if (this.freed.length === 0 && this.used === CACHE_WORDS) {
      this.starts.fill(NOT_CODE);
      this.used = 0;
    }
    const start = this.freed.pop() ?? this.used;
    this.used = Math.max(this.used, start + WORDS_PER_FRAME);
    this.words.fill(Op.Undecoded, start, start + WORDS_PER_FRAME);
    this.starts[frame] = start;
  }

  drop(frame: number): void {
    if (this.startOf(frame) !== NOT_CODE) this.freed.push(this.startOf(frame));
    this.starts[frame] = NOT_CODE;
  }

  /** Those bytes, all in one frame, have been written. */
  dropBytes(physical: number, size: number): void {
    const start = this.startOf(pageOf(physical));
    const offset = physical & OFFSET_MASK;
    if (start !== NOT_CODE)
      this.words.fill(Op.Undecoded, start + (offset >> 2) * 2, start + ((offset + size + 3) >> 2) * 2);
  }

  decode(index: number, word: number): void {
    const decoded = decode(word);
    if (!decoded) {
      this.words[index] = Op.Illegal;
      return;
    }
    const { instruction, rd, rs1, rs2, imm } = decoded;
    const registers = ((rd || DISCARD) << RD_SHIFT) | (rs1 << RS1_SHIFT) | (rs2 << RS2_SHIFT);
    this.words[index] =
      instruction.op | registers | (Math.max(0, accessSize(instruction.op) - 1) << SIZE_SHIFT);
    this.words[index + 1] = imm;
  }
}
