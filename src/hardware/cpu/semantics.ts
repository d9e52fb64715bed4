/** What each instruction does. `execute.ts` calls these, and the compiler translates them. */
import { Op } from "../../isa/instructions.js";

/** Indexed by `Op`. Operands are signed 32-bit numbers, and a result is cut to 32 bits as it is stored. */
type Table<Meaning> = readonly Meaning[];

function table<Meaning>(rows: readonly (readonly [ops: readonly Op[], meaning: Meaning])[]): Table<Meaning> {
  const meanings: Meaning[] = [];
  for (const [ops, meaning] of rows) for (const op of ops) meanings[op] = meaning;
  return meanings;
}

/** rd, from rs1 and then rs2 or the immediate. `lui` and `auipc` are given the PC in place of rs1. */
export const RESULTS = table<(a: number, b: number) => number>([
  [[Op.Lui], (_, b) => b],
  [[Op.Add, Op.Addi, Op.Auipc], (a, b) => (a + b) | 0],
  [[Op.Sub], (a, b) => (a - b) | 0],
  [[Op.Slt, Op.Slti], (a, b) => (a < b ? 1 : 0)],
  [[Op.Sltu, Op.Sltiu], (a, b) => (a >>> 0 < b >>> 0 ? 1 : 0)],
  [[Op.Xor, Op.Xori], (a, b) => a ^ b],
  [[Op.Or, Op.Ori], (a, b) => a | b],
  [[Op.And, Op.Andi], (a, b) => a & b],
  [[Op.Sll, Op.Slli], (a, b) => a << b],
  [[Op.Srl, Op.Srli], (a, b) => (a >>> b) | 0],
  [[Op.Sra, Op.Srai], (a, b) => a >> b],
  [[Op.Mul], (a, b) => Math.imul(a, b)],
  [[Op.Mulh], (a, b) => highWord(a, true, b, true)],
  [[Op.Mulhsu], (a, b) => highWord(a, true, b, false)],
  [[Op.Mulhu], (a, b) => highWord(a, false, b, false)],
  // Division never traps. -2^31 / -1 wraps round, which is what RISC-V asks.
  [[Op.Div], (a, b) => (b === 0 ? -1 : (a / b) | 0)],
  [[Op.Divu], (a, b) => (b === 0 ? -1 : ((a >>> 0) / (b >>> 0)) | 0)],
  [[Op.Rem], (a, b) => (b === 0 ? a : (a % b) | 0)],
  [[Op.Remu], (a, b) => (b === 0 ? a : ((a >>> 0) % (b >>> 0)) | 0)],
]);

/** Whether a branch is taken. */
export const CONDITIONS = table<(a: number, b: number) => boolean>([
  [[Op.Beq], (a, b) => a === b],
  [[Op.Bne], (a, b) => a !== b],
  [[Op.Blt], (a, b) => a < b],
  [[Op.Bge], (a, b) => a >= b],
  [[Op.Bltu], (a, b) => a >>> 0 < b >>> 0],
  [[Op.Bgeu], (a, b) => a >>> 0 >= b >>> 0],
]);

export const LOADS = table<(memory: DataView, physical: number) => number>([
  [[Op.Lb], (memory, physical) => memory.getInt8(physical)],
  [[Op.Lh], (memory, physical) => memory.getInt16(physical, true)],
  [[Op.Lw], (memory, physical) => memory.getInt32(physical, true)],
  [[Op.Lbu], (memory, physical) => memory.getUint8(physical)],
  [[Op.Lhu], (memory, physical) => memory.getUint16(physical, true)],
]);

export const STORES = table<(memory: DataView, physical: number, value: number) => void>([
  [[Op.Sb], (memory, physical, value) => memory.setInt8(physical, value)],
  [[Op.Sh], (memory, physical, value) => memory.setInt16(physical, value, true)],
  [[Op.Sw], (memory, physical, value) => memory.setInt32(physical, value, true)],
]);

/** What an atomic instruction works on. `reservation` is the physical address of the last `lr.w`. */
export interface Reserver {
  readonly memory: DataView;
  reservation: number;
}

export const NO_RESERVATION = -1;

type Atomic = (core: Reserver, physical: number, b: number) => number;

/** Stores a value made from the old one, and gives the old one. */
function readModifyWrite(combine: (old: number, b: number) => number): Atomic {
  return ({ memory }, physical, b) => {
    const old = memory.getInt32(physical, true);
    memory.setInt32(physical, combine(old, b), true);
    return old;
  };
}

const loadReserved: Atomic = (core, physical) => {
  core.reservation = physical;
  return core.memory.getInt32(physical, true);
};

/** Gives 0 if it stored, and 1 if the reservation was lost. */
const storeConditional: Atomic = (core, physical, b) => {
  const isReserved = core.reservation === physical;
  core.reservation = NO_RESERVATION;
  if (isReserved) core.memory.setInt32(physical, b, true);
  return isReserved ? 0 : 1;
};

/** rd, from the word at rs1 and from rs2. */
export const ATOMICS = table<Atomic>([
  [[Op.Lr], loadReserved],
  [[Op.Sc], storeConditional],
  [[Op.Amoswap], readModifyWrite((_, b) => b)],
  [[Op.Amoadd], readModifyWrite((old, b) => old + b)],
  [[Op.Amoxor], readModifyWrite((old, b) => old ^ b)],
  [[Op.Amoand], readModifyWrite((old, b) => old & b)],
  [[Op.Amoor], readModifyWrite((old, b) => old | b)],
  [[Op.Amomin], readModifyWrite(Math.min)],
  [[Op.Amomax], readModifyWrite(Math.max)],
  [[Op.Amominu], readModifyWrite((old, b) => Math.min(old >>> 0, b >>> 0))],
  [[Op.Amomaxu], readModifyWrite((old, b) => Math.max(old >>> 0, b >>> 0))],
]);

/** rd. The clock is 1 GHz, so the time in nanoseconds is the count of cycles. */
export const COUNTERS = table<(cycles: number, retired: number) => number>([
  [[Op.Rdcycle, Op.Rdtime], (cycles) => cycles | 0],
  [[Op.Rdcycleh, Op.Rdtimeh], (cycles) => (cycles / 2 ** 32) | 0],
  [[Op.Rdinstret], (_, retired) => retired | 0],
  [[Op.Rdinstreth], (_, retired) => (retired / 2 ** 32) | 0],
]);

/** Where `jalr` goes. */
export const indirectTarget = (base: number, offset: number): number => (base + offset) & ~1;

/** The top 32 bits of the 64-bit product, by halves, since a double holds only 53. */
function highWord(a: number, aIsSigned: boolean, b: number, bIsSigned: boolean): number {
  const aHigh = a >>> 16;
  const aLow = a & 0xffff;
  const bHigh = b >>> 16;
  const bLow = b & 0xffff;
  const middle = aHigh * bLow + aLow * bHigh + ((aLow * bLow) >>> 16);
  const unsigned = aHigh * bHigh + Math.floor(middle / 0x10000);
  // A negative operand is its unsigned reading less 2^32, which takes the other operand off the high word.
  return (unsigned - (aIsSigned && a < 0 ? b : 0) - (bIsSigned && b < 0 ? a : 0)) | 0;
}
