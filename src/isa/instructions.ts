/** The instruction set: RV32IMA, `fence.i` and the counter reads. The encoder, decoder and disassembler read this table. */

export enum Op {
  Illegal,
  Lui,
  Auipc,
  Jal,
  Jalr,
  Beq,
  Bne,
  Blt,
  Bge,
  Bltu,
  Bgeu,
  Lb,
  Lh,
  Lw,
  Lbu,
  Lhu,
  Sb,
  Sh,
  Sw,
  Addi,
  Slti,
  Sltiu,
  Xori,
  Ori,
  Andi,
  Slli,
  Srli,
  Srai,
  Add,
  Sub,
  Sll,
  Slt,
  Sltu,
  Xor,
  Srl,
  Sra,
  Or,
  And,
  Mul,
  Mulh,
  Mulhsu,
  Mulhu,
  Div,
  Divu,
  Rem,
  Remu,
  Lr,
  Sc,
  Amoswap,
  Amoadd,
  Amoxor,
  Amoand,
  Amoor,
  Amomin,
  Amomax,
  Amominu,
  Amomaxu,
  Rdcycle,
  Rdcycleh,
  Rdtime,
  Rdtimeh,
  Rdinstret,
  Rdinstreth,
  Fence,
  FenceI,
  Ecall,
  Ebreak,
}

export type Format =
  | "register" // add  rd, rs1, rs2
  | "immediate" // addi rd, rs1, imm
  | "shift" // slli rd, rs1, amount
  | "load" // lw   rd, imm(rs1)
  | "store" // sw   rs2, imm(rs1)
  | "branch" // beq  rs1, rs2, target
  | "upper" // lui  rd, imm
  | "jump" // jal  rd, target
  | "indirect" // jalr rd, imm(rs1)
  | "reserve" // lr.w rd, (rs1)
  | "atomic" // sc.w rd, rs2, (rs1)
  | "counter" // rdcycle rd
  | "fence"
  | "system";

export interface Instruction {
  readonly op: Op;
  readonly name: string;
  readonly format: Format;
  /** The instruction's word with every operand zero. */
  readonly bits: number;
}

//   31      25 24  20 19  15 14    12 11   7 6      0
//  |  funct7  |  rs2 |  rs1 | funct3 |  rd  | opcode |
function row(op: Op, name: string, format: Format, opcode: number, funct3 = 0, funct7 = 0): Instruction {
  return { op, name, format, bits: (funct7 << 25) | (funct3 << 12) | opcode };
}

export const INSTRUCTIONS: readonly Instruction[] = [
  row(Op.Lui, "lui", "upper", 0x37),
  row(Op.Auipc, "auipc", "upper", 0x17),
  row(Op.Jal, "jal", "jump", 0x6f),
  row(Op.Jalr, "jalr", "indirect", 0x67, 0),
  row(Op.Beq, "beq", "branch", 0x63, 0),
  row(Op.Bne, "bne", "branch", 0x63, 1),
  row(Op.Blt, "blt", "branch", 0x63, 4),
  row(Op.Bge, "bge", "branch", 0x63, 5),
  row(Op.Bltu, "bltu", "branch", 0x63, 6),
  row(Op.Bgeu, "bgeu", "branch", 0x63, 7),
  row(Op.Lb, "lb", "load", 0x03, 0),
  row(Op.Lh, "lh", "load", 0x03, 1),
  row(Op.Lw, "lw", "load", 0x03, 2),
  row(Op.Lbu, "lbu", "load", 0x03, 4),
  row(Op.Lhu, "lhu", "load", 0x03, 5),
  row(Op.Sb, "sb", "store", 0x23, 0),
  row(Op.Sh, "sh", "store", 0x23, 1),
  row(Op.Sw, "sw", "store", 0x23, 2),
  row(Op.Addi, "addi", "immediate", 0x13, 0),
  row(Op.Slti, "slti", "immediate", 0x13, 2),
  row(Op.Sltiu, "sltiu", "immediate", 0x13, 3),
  row(Op.Xori, "xori", "immediate", 0x13, 4),
  row(Op.Ori, "ori", "immediate", 0x13, 6),
  row(Op.Andi, "andi", "immediate", 0x13, 7),
  row(Op.Slli, "slli", "shift", 0x13, 1, 0x00),
  row(Op.Srli, "srli", "shift", 0x13, 5, 0x00),
  row(Op.Srai, "srai", "shift", 0x13, 5, 0x20),
  row(Op.Add, "add", "register", 0x33, 0, 0x00),
  row(Op.Sub, "sub", "register", 0x33, 0, 0x20),
  row(Op.Sll, "sll", "register", 0x33, 1, 0x00),
  row(Op.Slt, "slt", "register", 0x33, 2, 0x00),
  row(Op.Sltu, "sltu", "register", 0x33, 3, 0x00),
  row(Op.Xor, "xor", "register", 0x33, 4, 0x00),
  row(Op.Srl, "srl", "register", 0x33, 5, 0x00),
  row(Op.Sra, "sra", "register", 0x33, 5, 0x20),
  row(Op.Or, "or", "register", 0x33, 6, 0x00),
  row(Op.And, "and", "register", 0x33, 7, 0x00),
  row(Op.Mul, "mul", "register", 0x33, 0, 0x01),
  row(Op.Mulh, "mulh", "register", 0x33, 1, 0x01),
  row(Op.Mulhsu, "mulhsu", "register", 0x33, 2, 0x01),
  row(Op.Mulhu, "mulhu", "register", 0x33, 3, 0x01),
  row(Op.Div, "div", "register", 0x33, 4, 0x01),
  row(Op.Divu, "divu", "register", 0x33, 5, 0x01),
  row(Op.Rem, "rem", "register", 0x33, 6, 0x01),
  row(Op.Remu, "remu", "register", 0x33, 7, 0x01),
  // The low two bits of an atomic instruction's funct7 are aq and rl, which order nothing on one CPU.
  row(Op.Lr, "lr.w", "reserve", 0x2f, 2, 0x08),
  row(Op.Sc, "sc.w", "atomic", 0x2f, 2, 0x0c),
  row(Op.Amoswap, "amoswap.w", "atomic", 0x2f, 2, 0x04),
  row(Op.Amoadd, "amoadd.w", "atomic", 0x2f, 2, 0x00),
  row(Op.Amoxor, "amoxor.w", "atomic", 0x2f, 2, 0x10),
  row(Op.Amoand, "amoand.w", "atomic", 0x2f, 2, 0x30),
  row(Op.Amoor, "amoor.w", "atomic", 0x2f, 2, 0x20),
  row(Op.Amomin, "amomin.w", "atomic", 0x2f, 2, 0x40),
  row(Op.Amomax, "amomax.w", "atomic", 0x2f, 2, 0x50),
  row(Op.Amominu, "amominu.w", "atomic", 0x2f, 2, 0x60),
  row(Op.Amomaxu, "amomaxu.w", "atomic", 0x2f, 2, 0x70),
  // Each of these is `csrrs rd, COUNTER, zero`.
  row(Op.Rdcycle, "rdcycle", "counter", 0x73, 2, 0x60),
  row(Op.Rdcycleh, "rdcycleh", "counter", 0x73, 2, 0x64),
  row(Op.Rdtime, "rdtime", "counter", 0x100073, 2, 0x60),
  row(Op.Rdtimeh, "rdtimeh", "counter", 0x100073, 2, 0x64),
  row(Op.Rdinstret, "rdinstret", "counter", 0x200073, 2, 0x60),
  row(Op.Rdinstreth, "rdinstreth", "counter", 0x200073, 2, 0x64),
  row(Op.Fence, "fence", "fence", 0x0f, 0),
  row(Op.FenceI, "fence.i", "fence", 0x0f, 1),
  row(Op.Ecall, "ecall", "system", 0x73),
  row(Op.Ebreak, "ebreak", "system", 0x100073),
];

export const INSTRUCTIONS_BY_NAME: ReadonlyMap<string, Instruction> = new Map(
  INSTRUCTIONS.map((instruction) => [instruction.name, instruction]),
);

/** The suffix for each value of an atomic instruction's aq and rl bits. */
export const ORDERINGS = ["", ".rl", ".aq", ".aqrl"] as const;

const ACCESS_SIZES = new Uint8Array(Op.Ebreak + 1);
for (const { op, format, bits } of INSTRUCTIONS) {
  if (["load", "store", "reserve", "atomic"].includes(format)) ACCESS_SIZES[op] = 1 << ((bits >> 12) & 3);
}

/** How many bytes a load, store or atomic instruction moves, and 0 for any other instruction. */
export function accessSize(op: Op): number {
  return ACCESS_SIZES[op] ?? 0;
}
