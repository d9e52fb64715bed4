/** Every way to write an instruction: the real ones, from the instruction table, and the pseudo-instructions. */
import { hex } from "../base/numbers.js";
import { panic } from "../base/panic.js";
import { encode, type Operands } from "../isa/encoding.js";
import { type Format, INSTRUCTIONS, INSTRUCTIONS_BY_NAME, ORDERINGS } from "../isa/instructions.js";
import { Register } from "../isa/registers.js";
import { type Expression, split } from "./expression.js";
import { Mistake } from "./statement.js";

/** The operands as written: up to three registers, in order, and at most one expression. */
export interface Written {
  readonly a: number;
  readonly b: number;
  readonly c: number;
  readonly value: Expression;
  readonly pc: number;
  /** Room for two words has been set aside, so both must be filled. */
  readonly long: boolean;
}

export interface Form {
  /** One letter an operand: register, expression, or memory as in `8(sp)`. */
  readonly pattern: string;
  readonly expand: (written: Written) => number[];
  /** "varies" for one word or two, by the value. */
  readonly words: 1 | 2 | "varies";
}

export const COUNTERS = INSTRUCTIONS.filter(({ format }) => format === "counter").map(({ name }) =>
  name.slice(2),
);

const { zero, ra, t1 } = Register;
const forms = new Map<string, Form[]>();
export const MNEMONICS: ReadonlyMap<string, readonly Form[]> = forms;

function form(name: string, pattern: string, expand: Form["expand"], words: Form["words"] = 1): void {
  forms.set(name, [...(forms.get(name) ?? []), { pattern, expand, words }]);
}

function single(
  name: string,
  pattern: string,
  real: string,
  operands: (w: Written) => Partial<Operands>,
): void {
  form(name, pattern, (written) => [word(real, operands(written))]);
}

function word(name: string, operands: Partial<Operands>): number {
  return encode(INSTRUCTIONS_BY_NAME.get(name) ?? panic(`no instruction ${name}`), operands);
}

const twelveBits = ({ value }: Written): number => value.within(-2048, 2047, "a 12-bit immediate");
const shiftAmount = ({ value }: Written): number => value.within(0, 31, "a shift amount");

function jumpOffset({ value }: Written, pc: number): number {
  const offset = (value.word() - pc) | 0;
  const target = hex(pc + offset);
  if (offset % 2 !== 0) throw new Mistake(value.place, `the target ${target} is an odd address`);
  if (offset >= -(2 ** 20) && offset < 2 ** 20) return offset;
  throw new Mistake(value.place, `the target ${target} is out of range: a jump reaches 1 MiB each way`);
}

/** `auipc` brings `base` near the address, and `finish` adds the rest. */
function viaPc({ value, pc }: Written, base: number, finish: (imm: number) => number): number[] {
  const { high, low } = split(value.word() - pc);
  return [word("auipc", { rd: base, imm: high }), finish(low)];
}

/** A smaller number is taken for an offset, and is refused if it is too large for one. */
const LOWEST_ADDRESS = 0x10000;

const OPPOSITE_BIT = 1 << 12;

function branch(
  name: string,
  pattern: string,
  real: string,
  sources: (w: Written) => [number, number],
): void {
  const expand = (written: Written): number[] => {
    const [rs1, rs2] = sources(written);
    const imm = jumpOffset(written, written.pc);
    if (!written.long && imm >= -4096 && imm < 4096) return [word(real, { rs1, rs2, imm })];
    // Too far for a branch: take the opposite branch around a jump, as GNU as does.
    const skip = word(real, { rs1, rs2, imm: 8 }) ^ OPPOSITE_BIT;
    return [skip, word("jal", { rd: zero, imm: jumpOffset(written, written.pc + 4) })];
  };
  form(name, pattern, expand, "varies");
}

const FORMS_OF_FORMAT: Record<Format, (name: string) => void> = {
  register: (name) => single(name, "rrr", name, ({ a, b, c }) => ({ rd: a, rs1: b, rs2: c })),
  immediate: (name) => immediate(name, name),
  shift: (name) => shift(name, name),
  branch: (name) => branch(name, "rre", name, ({ a, b }) => [a, b]),
  upper: (name) =>
    single(name, "re", name, ({ a, value }) => ({
      rd: a,
      imm: value.within(0, 0xfffff, "a 20-bit immediate") << 12,
    })),
  load: (name) => {
    single(name, "rm", name, (w) => ({ rd: w.a, rs1: w.b, imm: twelveBits(w) }));
    form(name, "re", (w) => viaPc(w, w.a, (imm) => word(name, { rd: w.a, rs1: w.a, imm })), 2);
    single(name, "rer", name, (w) => ({ rd: w.a, rs1: w.b, imm: twelveBits(w) }));
  },
  store: (name) => {
    single(name, "rm", name, (w) => ({ rs2: w.a, rs1: w.b, imm: twelveBits(w) }));
    // `sw t1 8 sp` has an offset and a base. `sw t1, label, t2` has an address and a spare register.
    const expand = (w: Written): number[] => {
      const store = (imm: number): number => word(name, { rs2: w.a, rs1: w.b, imm });
      return Math.abs(w.value.word()) < LOWEST_ADDRESS ? [store(twelveBits(w))] : viaPc(w, w.b, store);
    };
    form(name, "rer", expand, "varies");
  },
  jump: (name) => {
    single(name, "re", name, (w) => ({ rd: w.a, imm: jumpOffset(w, w.pc) }));
    single(name, "e", name, (w) => ({ rd: ra, imm: jumpOffset(w, w.pc) }));
  },
  indirect: (name) => {
    for (const pattern of ["rm", "rr", "rre"]) {
      single(name, pattern, name, (w) => ({ rd: w.a, rs1: w.b, imm: twelveBits(w) }));
    }
    jumpToRegister(name, ra);
  },
  reserve: (name) => atomic(name, "rm", ({ a, b }) => ({ rd: a, rs1: b })),
  atomic: (name) => atomic(name, "rrm", ({ a, b, c }) => ({ rd: a, rs2: b, rs1: c })),
  counter: (name) => single(name, "r", name, ({ a }) => ({ rd: a })),
  fence: (name) => single(name, "", name, () => ({ imm: name === "fence" ? 0xff : 0 })),
  system: (name) => single(name, "", name, () => ({})),
};

function immediate(name: string, real: string): void {
  single(name, "rre", real, (w) => ({ rd: w.a, rs1: w.b, imm: twelveBits(w) }));
}

function atomic(name: string, pattern: string, registers: (w: Written) => Partial<Operands>): void {
  for (const [imm, suffix] of ORDERINGS.entries()) {
    single(name + suffix, pattern, name, (w) => {
      w.value.within(0, 0, "an atomic instruction's offset");
      return { ...registers(w), imm };
    });
  }
}

function shift(name: string, real: string): void {
  single(name, "rre", real, (w) => ({ rd: w.a, rs1: w.b, imm: shiftAmount(w) }));
}

function jumpToRegister(name: string, rd: number): void {
  for (const pattern of ["r", "m", "re"])
    single(name, pattern, "jalr", (w) => ({ rd, rs1: w.a, imm: twelveBits(w) }));
}

function loadImmediate({ a: rd, value, long }: Written): number[] {
  const { high, low } = split(value.word());
  if (!long && high === 0) return [word("addi", { rd, rs1: zero, imm: low })];
  if (!long && low === 0) return [word("lui", { rd, imm: high })];
  return [word("lui", { rd, imm: high }), word("addi", { rd, rs1: rd, imm: low })];
}

function farJump(
  name: string,
  pattern: string,
  registers: (w: Written) => [link: number, base: number],
): void {
  const expand = (written: Written): number[] => {
    const [rd, rs1] = registers(written);
    return viaPc(written, rs1, (imm) => word("jalr", { rd, rs1, imm }));
  };
  form(name, pattern, expand, 2);
}

function extension(name: string, shiftRight: string, imm: number): void {
  form(
    name,
    "rr",
    ({ a, b }) => [word("slli", { rd: a, rs1: b, imm }), word(shiftRight, { rd: a, rs1: a, imm })],
    2,
  );
}

for (const { name, format } of INSTRUCTIONS) FORMS_OF_FORMAT[format](name);

for (const name of ["add", "and", "or", "xor", "slt"]) immediate(name, `${name}i`);
immediate("sltu", "sltiu");
for (const name of ["sll", "srl", "sra"]) shift(name, `${name}i`);

form("li", "re", loadImmediate, "varies");
for (const name of ["la", "lla"]) {
  form(name, "re", (w) => viaPc(w, w.a, (imm) => word("addi", { rd: w.a, rs1: w.a, imm })), 2);
}

single("nop", "", "addi", () => ({}));
for (const name of ["mv", "move"]) single(name, "rr", "addi", ({ a, b }) => ({ rd: a, rs1: b }));
single("not", "rr", "xori", ({ a, b }) => ({ rd: a, rs1: b, imm: -1 }));
single("neg", "rr", "sub", ({ a, b }) => ({ rd: a, rs2: b }));
single("seqz", "rr", "sltiu", ({ a, b }) => ({ rd: a, rs1: b, imm: 1 }));
single("snez", "rr", "sltu", ({ a, b }) => ({ rd: a, rs2: b }));
single("sltz", "rr", "slt", ({ a, b }) => ({ rd: a, rs1: b }));
single("sgtz", "rr", "slt", ({ a, b }) => ({ rd: a, rs2: b }));
single("sgt", "rrr", "slt", ({ a, b, c }) => ({ rd: a, rs1: c, rs2: b }));
single("sgtu", "rrr", "sltu", ({ a, b, c }) => ({ rd: a, rs1: c, rs2: b }));
single("zext.b", "rr", "andi", ({ a, b }) => ({ rd: a, rs1: b, imm: 0xff }));
extension("zext.h", "srli", 16);
extension("sext.b", "srai", 24);
extension("sext.h", "srai", 16);

for (const real of ["beq", "bne", "blt", "bge"]) branch(`${real}z`, "re", real, ({ a }) => [a, zero]);
for (const [name, real] of Object.entries({ bgt: "blt", ble: "bge" })) {
  branch(name, "rre", real, ({ a, b }) => [b, a]);
  branch(`${name}u`, "rre", `${real}u`, ({ a, b }) => [b, a]);
  branch(`${name}z`, "re", real, ({ a }) => [zero, a]);
}

for (const name of ["j", "b"]) single(name, "e", "jal", (w) => ({ rd: zero, imm: jumpOffset(w, w.pc) }));
jumpToRegister("jr", zero);
single("ret", "", "jalr", () => ({ rd: zero, rs1: ra }));
farJump("call", "e", () => [ra, ra]);
farJump("call", "re", ({ a }) => [a, t1]);
farJump("tail", "e", () => [zero, t1]);
farJump("jump", "er", ({ a }) => [zero, a]);

// The operands of `fence rw, w` are read as two sets of four bits, and passed as if they were registers.
single("fence", "ff", "fence", ({ a, b }) => ({ imm: (a << 4) | b }));
single("fence.tso", "", "fence", () => ({ imm: 0x833 }));
// `csrr t0, cycle` is another spelling of `rdcycle t0`. The counter's place in COUNTERS is passed as a register.
form("csrr", "rc", ({ a, b }) => [word(`rd${COUNTERS[b]}`, { rd: a })]);
single("scall", "", "ecall", () => ({}));
single("sbreak", "", "ebreak", () => ({}));
// What compilers emit for "cannot happen": a write to a read-only control register, which always traps.
form("unimp", "", () => [0xc0001073]);
