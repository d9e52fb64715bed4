/** Why the CPU could not run an instruction, in words. */
import { hex } from "../base/numbers.js";

const NO_COMPRESSED = ". If it was built with compressed instructions, build it with -march=rv32im";

export function whyIllegal(word: number): string {
  // A 16-bit instruction of the C extension does not end in two 1 bits. Sixteen zeros are never one.
  const looksCompressed = (word & 3) !== 3 && (word & 0xffff) !== 0;
  return `${hex(word)} is not an RV32IMA instruction${looksCompressed ? NO_COMPRESSED : ""}`;
}

export function whyMisaligned(pc: number): string {
  return `it jumped to ${hex(pc)}, which is not a multiple of 4${NO_COMPRESSED}`;
}
