import { PAGE_SIZE } from "../../base/page.js";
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
export const DISCARD = 32;

/** Room for one frame's instructions, all `Op.Undecoded`. */
export function emptyCode(): Int32Array {
  return new Int32Array((PAGE_SIZE / 4) * 2);
}

export function decodeInto(code: Int32Array, index: number, word: number): void {
  const decoded = decode(word);
  if (!decoded) {
    code[index] = Op.Illegal;
    return;
  }
  const { instruction, rd, rs1, rs2, imm } = decoded;
  const registers = ((rd || DISCARD) << RD_SHIFT) | (rs1 << RS1_SHIFT) | (rs2 << RS2_SHIFT);
  code[index] = instruction.op | registers | (Math.max(0, accessSize(instruction.op) - 1) << SIZE_SHIFT);
  code[index + 1] = imm;
}
