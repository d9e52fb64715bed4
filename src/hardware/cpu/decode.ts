import { decode } from "../../isa/encoding.js";
import { accessSize, type Format, Op } from "../../isa/instructions.js";

/** The fields of an instruction's word, and what it asks of memory. */
export interface DecodedInstruction {
  readonly op: Op;
  readonly format: Format;
  /** A result meant for x0 goes to `DISCARD`. */
  readonly rd: number;
  readonly rs1: number;
  readonly rs2: number;
  readonly imm: number;
  /** How many bytes it loads or stores. */
  readonly size: number;
  /** Whether that access needs the right to write, and whether it must be aligned. */
  readonly writes: boolean;
  readonly isAtomic: boolean;
}

/** A 33rd register, which nothing reads. */
export const DISCARD = 32;

export const ILLEGAL: DecodedInstruction = {
  op: Op.Illegal,
  format: "system",
  rd: DISCARD,
  rs1: 0,
  rs2: 0,
  imm: 0,
  size: 0,
  writes: false,
  isAtomic: false,
};

export function decodeWord(word: number): DecodedInstruction {
  const decoded = decode(word);
  if (!decoded) return ILLEGAL;
  const { instruction, rd, rs1, rs2, imm } = decoded;
  const { op, format } = instruction;
  const writes = format === "store" || format === "atomic";
  const isAtomic = format === "reserve" || format === "atomic";
  return {
    op,
    format,
    rd: rd === 0 ? DISCARD : rd,
    rs1,
    rs2,
    imm: isAtomic ? 0 : imm,
    size: accessSize(op),
    writes,
    isAtomic,
  };
}
