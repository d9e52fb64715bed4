import { type Format, INSTRUCTIONS, type Instruction } from "./instructions.js";

export interface Operands {
  readonly rd: number;
  readonly rs1: number;
  readonly rs2: number;
  /** Signed. For `lui` and `auipc` it is the whole value, with twelve low zeros. For an atomic, aq and rl. */
  readonly imm: number;
}

export interface Decoded extends Operands {
  readonly instruction: Instruction;
}

/** `width` bits of the immediate, from bit `from`, lie in the word at bit `to`. */
type Slice = readonly [from: number, to: number, width: number];

interface Layout {
  /** The bits that say which instruction this is. */
  readonly mask: number;
  readonly registers: readonly ("rd" | "rs1" | "rs2")[];
  readonly slices: readonly Slice[];
  /** The bit of the immediate that holds its sign. */
  readonly sign: number;
}

const TWELVE_BITS: Layout = { mask: 0x707f, registers: ["rd", "rs1"], slices: [[0, 20, 12]], sign: 11 };

// biome-ignore format: one row a format
const LAYOUTS: Readonly<Record<Format, Layout>> = {
  immediate: TWELVE_BITS,
  load: TWELVE_BITS,
  indirect: TWELVE_BITS,
  fence: TWELVE_BITS,
  register: { mask: 0xfe00707f, registers: ["rd", "rs1", "rs2"], slices: [], sign: 31 },
  shift: { mask: 0xfe00707f, registers: ["rd", "rs1"], slices: [[0, 20, 5]], sign: 31 },
  store: { mask: 0x707f, registers: ["rs1", "rs2"], slices: [[0, 7, 5], [5, 25, 7]], sign: 11 },
  branch: { mask: 0x707f, registers: ["rs1", "rs2"], slices: [[1, 8, 4], [5, 25, 6], [11, 7, 1], [12, 31, 1]], sign: 12 },
  upper: { mask: 0x7f, registers: ["rd"], slices: [[12, 12, 20]], sign: 31 },
  jump: { mask: 0x7f, registers: ["rd"], slices: [[1, 21, 10], [11, 20, 1], [12, 12, 8], [20, 31, 1]], sign: 20 },
  reserve: { mask: 0xf9f0707f, registers: ["rd", "rs1"], slices: [[0, 25, 2]], sign: 31 },
  atomic: { mask: 0xf800707f, registers: ["rd", "rs1", "rs2"], slices: [[0, 25, 2]], sign: 31 },
  counter: { mask: 0xfffff07f, registers: ["rd"], slices: [], sign: 31 },
  system: { mask: 0xffffffff, registers: [], slices: [], sign: 31 },
};

const REGISTER_POSITION = { rd: 7, rs1: 15, rs2: 20 } as const;

function field(value: number, from: number, width: number): number {
  return (value >>> from) & ((1 << width) - 1);
}

/** The caller has checked that the operands fit. */
export function encode(instruction: Instruction, operands: Partial<Operands>): number {
  const { registers, slices } = LAYOUTS[instruction.format];
  let word = instruction.bits;
  for (const register of registers) word |= (operands[register] ?? 0) << REGISTER_POSITION[register];
  for (const [from, to, width] of slices) word |= field(operands.imm ?? 0, from, width) << to;
  return word >>> 0;
}

export function decode(word: number): Decoded | undefined {
  const instruction = INSTRUCTIONS.find(({ format, bits }) => (word & LAYOUTS[format].mask) === bits);
  if (!instruction) return undefined;
  const { registers, slices, sign } = LAYOUTS[instruction.format];
  const decoded = { instruction, rd: 0, rs1: 0, rs2: 0, imm: 0 };
  for (const register of registers) decoded[register] = field(word, REGISTER_POSITION[register], 5);
  for (const [from, to, width] of slices) decoded.imm |= field(word, to, width) << from;
  decoded.imm = (decoded.imm << (31 - sign)) >> (31 - sign);
  return decoded;
}
