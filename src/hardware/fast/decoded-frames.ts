import { OFFSET_MASK, PAGE_SIZE } from "../../base/page.js";
import { decode } from "../../isa/encoding.js";
import { accessSize, type Format, Op } from "../../isa/instructions.js";

export interface DecodedInstruction {
  readonly op: Op;
  readonly format: Format;
  /** A result meant for x0 goes to a 33rd register, which nothing reads. */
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

export const DISCARD = 32;
export const WORDS_PER_PAGE = PAGE_SIZE / 4;

const ILLEGAL: DecodedInstruction = {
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

/**
 * The instructions decoded so far, by word. Code that is evicted and read back again and again is
 * decoded only once.
 */
const known = new Map<number, DecodedInstruction>();
const MAX_KNOWN = 2 ** 16;

export function decodeWord(word: number): DecodedInstruction {
  let result = known.get(word);
  if (result) return result;
  const decoded = decode(word);
  if (!decoded) return ILLEGAL;
  const { instruction, rd, rs1, rs2, imm } = decoded;
  const { op, format } = instruction;
  const writes = format === "store" || format === "atomic";
  const isAtomic = format === "reserve" || format === "atomic";
  result = {
    op,
    format,
    rd: rd || DISCARD,
    rs1,
    rs2,
    imm: isAtomic ? 0 : imm,
    size: accessSize(op),
    writes,
    isAtomic,
  };
  if (known.size === MAX_KNOWN) known.clear();
  known.set(word, result);
  return result;
}

/**
 * What is known about the code in one frame, by word. Like the shortcuts, it belongs to the
 * simulator and not to the machine. It is dropped when the frame is written or reused.
 */
export class DecodedFrame {
  private readonly instructions = new Array<DecodedInstruction | undefined>(WORDS_PER_PAGE);
  /** How often a jump has arrived at each word, and the unit of `hardware/fast` that starts there. */
  arrivals: Uint16Array | undefined;
  entrances: (object | undefined)[] | undefined;

  constructor(
    private readonly memory: DataView,
    private readonly frame: number,
  ) {}

  at(index: number): DecodedInstruction {
    let instruction = this.instructions[index];
    if (!instruction) {
      instruction = decodeWord(this.memory.getInt32(this.frame * PAGE_SIZE + 4 * index, true));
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
